// Shares the keyboard between a widget and its host.

/** While a root has this, JupyterLab runs none of its shortcuts inside it. */
const SUPPRESS = "data-lm-suppress-shortcuts";

/**
 * Keys such as Ctrl+S and Shift+Enter reach the host, unless the widget has used them. Bare letters, digits and
 * arrows do not: in a notebook they would cut, convert or leave the cell.
 * @param {HTMLElement} root
 */
export function shareKeyboard(root) {
  const capture = { capture: true };
  root.setAttribute(SUPPRESS, "");
  root.addEventListener("keydown", (event) => root.toggleAttribute(SUPPRESS, !isForHost(event)), capture);
  root.addEventListener("beforeinput", keepEnter, capture);
  root.addEventListener("keydown", tickOnEnter);
}

/** @param {KeyboardEvent} event */
function isForHost({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  return ctrlKey || metaKey || altKey || (shiftKey && key === "Enter") || /^F\d+$/.test(key);
}

/**
 * JupyterLab cancels this event for Enter inside a cell, and a box then never fires "change".
 * @param {InputEvent} event
 */
function keepEnter(event) {
  if (event.inputType === "insertLineBreak") event.stopPropagation();
}

/** @param {KeyboardEvent} event Browsers tick a box with the space bar only. */
function tickOnEnter(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (event.key !== "Enter" || isForHost(event) || !target.matches("input[type=checkbox]")) return;
  event.stopPropagation(); // or a composite around this widget would tick it again
  target.click();
}

/**
 * When the control that has the focus goes away, the widget takes it. It would otherwise fall to the page's body.
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 */
export function keepFocus(root, signal) {
  /** @type {HTMLElement | null} */
  let focused = null;
  const isGone = (/** @type {HTMLElement} */ node) =>
    !node.isConnected || node.closest("[hidden], :disabled");
  root.addEventListener("focusin", ({ target }) => {
    focused = /** @type {HTMLElement} */ (target);
  });
  root.addEventListener("focusout", () => {
    const left = focused;
    // A control that is being removed loses the focus while it is still in its place.
    queueMicrotask(() => {
      if (left && focused === left && !isGone(left)) focused = null;
    });
  });
  const observer = new MutationObserver(() => {
    if (!focused || !isGone(focused)) return;
    const isTakenElsewhere = ![root.ownerDocument.body, focused].includes(activeElement(root));
    focused = null;
    if (!isTakenElsewhere) root.focus({ preventScroll: true });
  });
  observer.observe(root, { subtree: true, childList: true, attributeFilter: ["hidden", "disabled"] });
  signal.addEventListener("abort", () => observer.disconnect());
}

/** @type {(node: Node) => any} In marimo, the widget lies in a shadow root. */
const activeElement = (node) =>
  /** @type {Document | ShadowRoot} */ (node.getRootNode()).activeElement ??
  node.ownerDocument?.activeElement;
