import { button, complain, element, setPressed, setText, toggle } from "./dom.js";
import { formatCount } from "./ticks.js";

/** @import { Binding } from "./choices.js" */

/**
 * @typedef {object} Behaviour
 * @property {string} [hint] Shown on hover; the place to name a key.
 * @property {() => unknown} [shown] The control is there only while this is truthy.
 * @property {() => unknown} [enabled]
 *
 * @typedef {{value: string, label: string, hint?: string}} Option
 */

/**
 * Makes controls that are bound to a widget's state. Put them anywhere, and `update` keeps them true.
 * Those given to `fill` go in the row above the picture, between the title and the PNG button.
 */
export class Toolbar {
  node = element("div", { class: "tsvis-toolbar", role: "toolbar", "aria-label": "Controls" });
  /** @type {(() => void)[]} */
  #updates = [];

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.signal = signal;
  }

  /** @param {Node[]} controls */
  fill(...controls) {
    this.node.insertBefore(element("span", { class: "tsvis-controls" }, ...controls), this.node.lastChild);
    this.update();
  }

  /**
   * Marks one of the few controls that an explorer keeps in sight. It puts the others in a menu.
   * @template {HTMLElement} Control
   * @param {Control} node
   */
  essential(node) {
    node.dataset.essential = "";
    return node;
  }

  update() {
    for (const update of this.#updates) update();
  }

  /**
   * @param {string | (() => string)} label
   * @param {() => void} act
   * @param {Behaviour} [behaviour]
   */
  button(label, act, behaviour = {}) {
    const text = typeof label === "string" ? () => label : label;
    const node = button(text(), this.#thenUpdate(act), behaviour.hint);
    return this.custom(node, () => setText(node, text()), behaviour);
  }

  /** @type {(label: string, binding: Binding<boolean>, behaviour?: Behaviour) => HTMLElement} */
  toggle(label, { get, set }, behaviour = {}) {
    const node = toggle(label, this.#thenUpdate(set), behaviour.hint);
    return this.custom(node, () => setPressed(node, get()), behaviour);
  }

  /** @type {(label: string, binding: Binding<boolean>, behaviour?: Behaviour) => HTMLElement} */
  checkbox(label, { get, set }, behaviour = {}) {
    const input = element("input", { type: "checkbox" });
    input.addEventListener("change", () => this.#thenUpdate(set)(input.checked));
    const update = () => (input.checked = get());
    return this.custom(element("label", {}, input, label), update, behaviour);
  }

  /** @type {(attributes: Record<string, string | number>, binding: Binding<number>) => HTMLElement} */
  slider(attributes, { get, set }) {
    const input = element("input", { type: "range", ...attributes });
    input.addEventListener("input", () => set(input.valueAsNumber));
    return this.custom(input, () => (input.valueAsNumber = get()));
  }

  /**
   * A drop-down list.
   * @param {string} label
   * @param {Option[] | (() => Option[])} options
   * @param {Binding<any>} binding
   * @param {Behaviour} [behaviour]
   */
  select(label, options, { get, set }, behaviour = {}) {
    const node = element("select", { class: "tsvis-input", "aria-label": label, title: label });
    node.addEventListener("change", () => this.#thenUpdate(set)(node.value));
    let listed = "";
    const update = () => {
      const now = typeof options === "function" ? options() : options;
      if (JSON.stringify(now) !== listed)
        node.replaceChildren(...now.map(({ label, value }) => new Option(label, value)));
      listed = JSON.stringify(now);
      if (node.value !== String(get())) node.value = String(get());
    };
    return this.custom(node, update, behaviour);
  }

  /** @type {(label: string, options: Option[], binding: Binding<any>, behaviour?: Behaviour) => HTMLElement} */
  segmented(label, options, { get, set }, behaviour = {}) {
    const buttons = options.map(({ value, label: text, hint }) =>
      this.toggle(text, { get: () => get() === value, set: () => set(value) }, { hint }),
    );
    return this.group(label, buttons, behaviour);
  }

  /**
   * A labelled whole number. What is typed is brought within its limits, and a sentence then says so.
   * @param {string} label
   * @param {() => [number, number]} limits
   * @param {Binding<number>} binding
   * @param {Behaviour} [behaviour]
   */
  number(label, limits, { get, set }, behaviour = {}) {
    const input = element("input", { type: "number", class: "tsvis-input", "aria-label": label });
    let shown = NaN;
    input.addEventListener("change", () => {
      const [least, most] = limits();
      const typed = input.valueAsNumber;
      const taken = Number.isNaN(typed) ? shown : Math.max(least, Math.min(Math.round(typed), most));
      input.value = String(taken);
      if (!Number.isNaN(typed)) this.#thenUpdate(set)(taken);
      if (taken === typed) return;
      const [from, to, used] = [least, most, taken].map(formatCount);
      complain(input, `${label} takes a whole number from ${from} to ${to}, so it is ${used}.`);
    });
    const update = () => {
      [input.min, input.max] = limits().map(String);
      if (get() === shown) return; // or a stream would undo the typing
      shown = get();
      input.value = String(shown);
      input.style.width = `calc(${Math.max(input.value.length, 2)}ch + 20px)`;
    };
    const node = element("label", { class: "tsvis-field", title: behaviour.hint ?? label }, label, input);
    return this.custom(node, update, behaviour);
  }

  /**
   * Buttons that are joined into one.
   * @type {(label: string, buttons: Node[], behaviour?: Behaviour) => HTMLElement}
   */
  group(label, buttons, behaviour = {}) {
    const attributes = { class: "tsvis-segmented", role: "group", "aria-label": label };
    return this.custom(element("span", attributes, ...buttons), () => {}, behaviour);
  }

  /**
   * A button that opens a list of further controls.
   * @type {(label: string, controls: Node[], behaviour?: Behaviour) => HTMLDetailsElement}
   */
  menu(label, controls, behaviour = {}) {
    const summary = element("summary", { class: "tsvis-button", title: behaviour.hint ?? label }, label);
    // It can take the focus, which a press on its words would otherwise give to the widget around it.
    const list = element("div", { tabindex: -1 }, ...controls);
    const node = element("details", { class: "tsvis-menu" }, summary, list);
    const closeUnlessInside = (/** @type {Event} */ event) => {
      if (!event.composedPath().includes(node)) node.open = false;
    };
    // Not on "focusin": to close it during a press that began inside it crashes Chromium's tab.
    for (const type of ["pointerdown", "keyup"])
      addEventListener(type, closeUnlessInside, { capture: true, signal: this.signal });
    node.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || !node.open) return;
      event.stopPropagation();
      node.open = false;
      summary.focus();
    });
    return this.custom(node, () => {}, behaviour);
  }

  /**
   * Has `update` look after any other element.
   * @template {HTMLElement} Control
   * @param {Control} node
   * @param {() => unknown} update
   * @param {Behaviour} [behaviour]
   */
  custom(node, update, { shown, enabled } = {}) {
    this.#updates.push(() => {
      update();
      if (shown && node.hidden === Boolean(shown())) {
        // Or the focus would fall to the page's body.
        if (node.matches(":focus-within"))
          /** @type {HTMLElement} */ (node.closest(".tsvis")).focus({ preventScroll: true });
        node.hidden = !shown();
      }
      if (enabled) node.toggleAttribute("disabled", !enabled());
    });
    return node;
  }

  /** @type {(act: (value: any) => void) => (value?: any) => void} */
  #thenUpdate(act) {
    return (value) => {
      act(value);
      this.update();
    };
  }
}
