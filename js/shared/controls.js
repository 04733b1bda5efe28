// The labelled controls that toolbars are made of.
import { element } from "./dom.js";

/**
 * @param {string} label
 * @param {(event: MouseEvent) => void} onClick
 * @param {string} [hint] Shown on hover; the place to name a key.
 */
export function button(label, onClick, hint = label) {
  const node = element("button", { type: "button", class: "tsvis-button", title: hint }, label);
  node.addEventListener("click", onClick);
  return node;
}

/**
 * A button that stays pressed. Its owner keeps the state, and shows it with `setPressed`.
 * @param {string} label
 * @param {(pressed: boolean) => void} onChange
 * @param {string} [hint]
 */
export function toggle(label, onChange, hint) {
  const node = button(label, () => onChange(node.getAttribute("aria-pressed") !== "true"), hint);
  setPressed(node, false);
  return node;
}

/**
 * @param {HTMLElement} node
 * @param {boolean} pressed
 */
export function setPressed(node, pressed) {
  if (node.getAttribute("aria-pressed") !== String(pressed))
    node.setAttribute("aria-pressed", String(pressed));
}

/** Pushes the controls after it to the far end of the toolbar. */
export function spacer() {
  return element("span", { class: "tsvis-spacer" });
}
