// Elements are made here and never from markup, so that names and texts stay text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...present(children));
  return element;
}

/** @param {Child[]} children */
function present(children) {
  return /** @type {(Node | string)[]} */ (children.filter(Boolean));
}

/**
 * Give an element these children, and keep each old one that looks the same as its new one.
 * Replacing it would lose a selection or a tap, and have it read out again. So whatever a child's
 * listeners depend on must show in its text or attributes.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  const wanted = [...make("div", {}, ...children).childNodes];
  for (const [index, child] of wanted.entries()) {
    const old = element.childNodes[index];
    if (!old) element.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  }
  while (element.childNodes.length > wanted.length) element.lastChild?.remove();
}

/**
 * @param {string} text
 * @param {() => unknown} action
 * @param {Record<string, string>} attributes
 */
export function button(text, action, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", action);
  return element;
}

/**
 * @param {() => unknown} submit
 * @param {Child[]} children
 */
export function form(submit, ...children) {
  const element = make("form", {}, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}

/** @param {string[]} choices */
export function select(choices) {
  return make("select", {}, ...choices.map((choice) => make("option", { value: choice }, choice)));
}

/**
 * @param {string} label
 * @param {Child[]} controls
 */
export function field(label, ...controls) {
  return make("label", { class: "field" }, make("span", {}, label), ...controls);
}

/**
 * Return a field that takes up the room that is left in its row.
 * @param {string} label
 * @param {Child[]} controls
 */
export function wideField(label, ...controls) {
  const element = field(label, ...controls);
  element.classList.add("wide");
  return element;
}

/**
 * Return a sentence that begins with its tone's sign.
 * @param {Tone} tone
 * @param {string} text
 */
export function note(tone, text) {
  return make("p", { class: `${tone} signed` }, text);
}

/**
 * Each tone has a sign of its own, so that colour is never the only mark.
 * @param {Tone} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return make("span", { class: `badge ${tone}` }, text);
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function section(title, ...children) {
  return make("section", { "aria-label": title }, make("h2", {}, title), ...children);
}
