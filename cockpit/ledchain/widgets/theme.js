// The page follows the style that is chosen in Cockpit's session menu: light, dark, or the system's.

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** @param {string | null} chosen */
function apply(chosen = localStorage.getItem("shell:style")) {
  const isDark = chosen === "dark" || (chosen !== "light" && systemIsDark.matches);
  document.documentElement.classList.toggle("dark", isDark);
}

export function followTheme() {
  apply();
  addEventListener("storage", () => apply());
  systemIsDark.addEventListener("change", () => apply());
  addEventListener("cockpit-style", (event) => {
    if (event instanceof CustomEvent) apply(event.detail.style);
  });
}
