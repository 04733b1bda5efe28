/**
 * Makes an element. Strings become text nodes, so users' text is never parsed as HTML.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * A dot in a series' or a group's colour.
 * @param {string} color
 */
export function swatch(color) {
  const node = element("span", { class: "tsvis-swatch" });
  node.style.backgroundColor = color;
  return node;
}

/**
 * Sets an element's text only if it differs, which spares a layout on every frame.
 * @param {HTMLElement} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
