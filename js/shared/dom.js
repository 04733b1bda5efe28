// The elements that all widgets are made of: plain ones, buttons, the legend and the tooltip.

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

/**
 * Says under a box what is wrong with its text, until the user next types or presses anywhere.
 * @param {HTMLInputElement} input Its parent is the sentence's place.
 * @param {string} sentence
 */
export function complain(input, sentence) {
  const note = element("span", { class: "tsvis-complaint", role: "alert" }, sentence);
  const shown = new AbortController();
  input.parentElement?.querySelector(".tsvis-complaint")?.remove();
  input.after(note);
  note.scrollIntoView({ block: "nearest" });
  const dismiss = () => {
    note.remove();
    shown.abort();
  };
  for (const type of ["input", "pointerdown", "keydown"])
    addEventListener(type, dismiss, { capture: true, signal: shown.signal });
}

/** Pushes the controls after it to the far end of the toolbar. */
export function spacer() {
  return element("span", { class: "tsvis-spacer" });
}

/** Coloured names. A click hides or shows one; a double click, or Shift, shows it alone. */
export class Legend {
  node = element("div", { class: "tsvis-legend", role: "group", "aria-label": "Legend" });
  #key = "";
  /** @type {boolean[]} */
  #shown = [];

  /** @param {(shown: boolean[]) => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  /** @param {{label: string, color: string, shown: boolean}[]} entries */
  update(entries) {
    this.#shown = entries.map((entry) => entry.shown);
    const key = JSON.stringify(entries.map(({ label, color }) => [label, color]));
    if (key !== this.#key) this.node.replaceChildren(...entries.map((entry, i) => this.#button(entry, i)));
    this.#key = key;
    for (const [i, node] of [...this.node.querySelectorAll("button")].entries())
      setPressed(node, this.#shown[i]);
  }

  /**
   * @param {{label: string, color: string}} entry
   * @param {number} index
   */
  #button({ label, color }, index) {
    const title = `${label}: click to hide or show, double-click to show alone`;
    const node = element("button", { type: "button", title }, swatch(color), element("span", {}, label));
    let before = this.#shown;
    node.addEventListener("click", (event) => {
      if (event.detail < 2) before = this.#shown; // a double click starts with a single one
      const alone = before.every((shown, i) => shown === (i === index));
      const isolate = event.detail === 2 || event.shiftKey;
      this.onChange(before.map((shown, i) => (isolate ? alone || i === index : shown !== (i === index))));
    });
    return node;
  }
}

/** @typedef {{label: string, value: string, color?: string}} TooltipRow */

const GAP = 14;

export class Tooltip {
  node = element("div", { class: "tsvis-tooltip", role: "tooltip", hidden: "" });

  /** @param {HTMLElement} parent The tooltip stays inside it. */
  constructor(parent) {
    this.parent = parent;
    parent.append(this.node);
  }

  /**
   * @param {import("./gestures.js").Point} point Within the parent.
   * @param {string} title
   * @param {TooltipRow[]} rows
   */
  show(point, title, rows) {
    const { x, y } = point.seen ?? point;
    const cells = rows.flatMap(({ label, value, color }) => [
      element("span", {}, ...(color ? [swatch(color)] : []), label),
      element("span", { class: "tsvis-tooltip-value" }, value),
    ]);
    this.node.replaceChildren(element("strong", {}, title), ...cells);
    this.node.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = this.node;
    const left = x + GAP + width > this.parent.clientWidth ? x - GAP - width : x + GAP;
    const top = Math.min(y + GAP, this.parent.clientHeight - height);
    this.node.style.translate = `${Math.round(Math.max(left, 0))}px ${Math.round(Math.max(top, 0))}px`;
  }

  hide() {
    this.node.hidden = true;
  }
}

/**
 * A page that is not served securely, or is refused the clipboard, has only the older way to it.
 * @type {(text: string, root: HTMLElement) => Promise<boolean>} Whether the text was copied.
 */
export const copyText = async (text, root) => {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const area = root.appendChild(element("textarea", { style: "position: absolute; opacity: 0" }, text));
    area.select();
    const isCopied = document.execCommand("copy");
    area.remove();
    root.focus({ preventScroll: true });
    return isCopied;
  }
};
