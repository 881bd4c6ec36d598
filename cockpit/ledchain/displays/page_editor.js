// The page editor is the dialog in which one page of a display is added or changed.

import { openDialog } from "../widgets/dialog.js";
import { field, form, make, note, select, wideField } from "../widgets/dom.js";
import { Outcome } from "../widgets/outcome.js";
import { formatDraft, formatHint, requiredText, textDraft, textRemark } from "./fields.js";
import { Styling } from "./styling.js";

const USUAL_DWELL_MS = 5000;

/**
 * @param {import("./pages.js").PagesPanel} panel
 * @param {SignPage | undefined} page  none for a new page
 */
export function editPage(panel, page) {
  const { session, display } = panel;
  const asked = page?.asked ?? {};
  const name = make("input", { type: "text", required: "", autocapitalize: "off" });
  name.value = page?.name ?? unusedName(panel.pages);
  const kind = select(["text", "clock"]);
  kind.value = page?.effect ?? "text";
  const [text, format, styling] = [textDraft(display), formatDraft(), new Styling(display)];
  text.show(asked.text ?? "");
  format.show(asked.format ?? "");
  styling.show(asked);
  const dwell = make("input", { type: "number", min: 0, step: "any", required: "" });
  dwell.valueAsNumber = (page?.["dwell-ms"] ?? USUAL_DWELL_MS) / 1000;

  const textRow = session.controls(wideField("Text", text.control));
  const formatRow = session.controls(wideField("Format", format.control), formatHint());
  const showKind = () => {
    textRow.hidden = kind.value !== "text";
    formatRow.hidden = kind.value !== "clock";
  };
  kind.addEventListener("change", showKind);
  showKind();

  const save = async () => {
    const pageName = name.value.trim().normalize();
    const present = panel.pages.find((other) => other.name === pageName);
    if (present && !page) throw new Error(`There is a page ${pageName} already. Use another name.`);
    const options = {
      ...styling.textOptions,
      align: asked.align,
      page: pageName,
      "dwell-ms": Math.round(1000 * dwell.valueAsNumber),
      "duration-ms": present?.["remaining-ms"], // A page that was to end still ends then.
    };
    const isText = kind.value === "text";
    const method = isText ? "Display.ShowText" : "Display.ShowClock";
    const content = isText ? requiredText(text) : format.value;
    const reply = await session.paint(method, display.name, options, ["s", content]);
    dialog.close();
    panel.outcome.of(async () => textRemark(reply));
  };
  const outcome = new Outcome(session);
  const fields = form(
    () => outcome.of(save),
    !page && session.controls(wideField("Name", name)),
    session.controls(field("Shows", kind), field("Seconds", dwell)),
    textRow,
    formatRow,
    page?.hours && note("plain", `It shows only ${page.hours}.`),
    session.controls(styling.element, make("button", { class: "primary" }, "Save")),
  );
  const title = page ? `Page ${page.name} of ${display.name}` : `New page of ${display.name}`;
  const dialog = openDialog(title, fields, outcome.element);
}

/** @param {SignPage[]} pages */
function unusedName(pages) {
  const names = new Set(pages.map((page) => page.name));
  let number = pages.length + 1;
  while (names.has(`page-${number}`)) number++;
  return `page-${number}`;
}
