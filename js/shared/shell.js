import { Connection, KernelError } from "./connection.js";
import { element, setText } from "./dom.js";
import { Emitter } from "./emitter.js";
import { Exports } from "./exports.js";
import { keepFocus, shareKeyboard } from "./keyboard.js";
import { sendLastPicture } from "./last-picture.js";
import { drawStill } from "./png.js";
import { Presence } from "./presence.js";
import { ReadingPanel } from "./reading.js";
import { readTheme, watchTheme } from "./theme.js";
import { Toolbar } from "./toolbar.js";

const NO_KERNEL = "Python is no longer behind this picture. Run its cell again to go on.";

/** What every view of every widget has: a titled toolbar, a body, a status line, a theme and its errors. */
export class Shell extends Emitter {
  body = element("div", { class: "tsvis-body" });
  footer = element("div", { class: "tsvis-footer" });
  /** @type {() => import("./png.js").Still} What the PNG button saves. */
  still = () => ({ node: this.body });
  /** @type {import("./composite.js").Stack | null} Set before the view is made, if it is part of an explorer. */
  stack = null;
  #status = element("div", { class: "tsvis-status" });
  #busy = true;
  #connection;
  #errorText = element("span");
  #error = element("div", { class: "tsvis-error", role: "alert", hidden: "" }, this.#errorText);

  /**
   * @param {HTMLElement} host
   * @param {Connection} connection
   * @param {{name: string, label: string}} widget
   * @param {AbortSignal} signal Aborts when the view is removed.
   */
  constructor(host, connection, { name, label }, signal) {
    super();
    this.signal = signal;
    this.#connection = connection;
    this.toolbar = new Toolbar(signal);
    this.root = element(
      "div",
      { class: `tsvis tsvis-${name}`, role: "group", "aria-label": label, tabindex: 0 },
      this.toolbar.node,
      this.#error,
      this.body,
      this.footer,
      this.#status,
    );
    shareKeyboard(this.root);
    keepFocus(this.root, signal);
    host.append(this.root);
    signal.addEventListener("abort", () => this.root.remove());

    this.#addTitleAndExports(connection, name);

    const dismiss = element("button", { type: "button", class: "tsvis-button" }, "Dismiss");
    dismiss.addEventListener("click", () => this.#error.toggleAttribute("hidden", true));
    this.#error.append(dismiss);
    connection.on("error", (message) => this.showError(message), signal);

    connection.on("kernel", () => this.#showWaiting(), signal);
    this.root.addEventListener("click", (event) => this.#sayIfKernelIsGone(event));
    connection.on("compiling", (on) => this.#status.classList.toggle("tsvis-compiling", on), signal);
    this.#showWaiting();

    const setHeight = () =>
      this.root.style.setProperty("--tsvis-height", `${connection.model.get("height")}px`);
    connection.watch("height", setHeight, signal);
    setHeight();

    this.theme = readTheme(this.root);
    this.#applyTheme();
    watchTheme(this.root, () => this.refreshTheme(), signal);
  }

  /** @param {boolean} busy From the moment the view needs data until that data is painted. */
  setBusy(busy) {
    if (busy === this.#busy) return;
    this.#busy = busy;
    this.#showWaiting();
  }

  /** @param {string} text */
  setStatus(text) {
    setText(this.#status, text);
  }

  /** @param {unknown} error */
  showError(error) {
    if (error instanceof KernelError) return;
    if (error instanceof Error) console.error(error);
    setText(this.#errorText, String(error));
    this.#error.hidden = false;
  }

  /**
   * Binds keys, by `KeyboardEvent.key`, while the widget has the focus and no control wants them.
   * @param {Record<string, (event: KeyboardEvent) => void>} bindings
   */
  bindKeys(bindings) {
    this.root.addEventListener("keydown", (event) => {
      const target = /** @type {HTMLElement} */ (event.target);
      const presses = target.matches("button") && [" ", "Enter"].includes(event.key);
      const isOurs = target.closest(".tsvis") === this.root && !target.closest("input, select, details");
      if (presses || !isOurs || event.altKey) return;
      const key = event.ctrlKey || event.metaKey ? `Control+${event.key}` : event.key;
      if (!Object.hasOwn(bindings, key)) return;
      event.preventDefault();
      event.stopPropagation();
      bindings[key](event);
    });
  }

  /** Reads the theme again, and emits "theme" if it changed. */
  refreshTheme() {
    const theme = readTheme(this.root);
    if (theme.background === this.theme.background && theme.font === this.theme.font) return;
    this.theme = theme;
    this.#applyTheme();
    this.emit("theme");
  }

  /** @type {(connection: Connection, name: string) => void} */
  #addTitleAndExports(connection, name) {
    const { toolbar, signal } = this;
    const title = () => connection.model.get("title");
    const heading = element("span", { class: "tsvis-title" });
    const draw = () => drawStill(this.still(), { title: title(), theme: this.theme });
    const exports = new Exports(this, connection, { name: () => title() || name, draw });
    toolbar.node.after(exports.panel);
    sendLastPicture(connection, this.root, draw, signal);
    const reading = new ReadingPanel(this, connection);
    toolbar.node.after(reading.node);
    toolbar.node.append(
      toolbar.custom(heading, () => setText(heading, title()), { shown: title }),
      reading.toggle,
      exports.buttons,
    );
    connection.watch("_revision", () => toolbar.update(), signal);
    connection.on("scene", () => toolbar.update(), signal);
    connection.choices.on("change", () => toolbar.update(), signal);
  }

  /** @param {Event} event It has been through its control, whose request may have found the kernel gone. */
  #sayIfKernelIsGone({ target }) {
    const control = /** @type {HTMLElement} */ (target).closest("button, input, select");
    if (this.#connection.hasKernel || !control || this.#error.contains(control)) return;
    if (control.closest(".tsvis") === this.root) this.showError(NO_KERNEL);
  }

  #showWaiting() {
    const { hasKernel } = this.#connection;
    this.root.setAttribute("aria-busy", String(this.#busy && hasKernel));
    this.#status.classList.toggle("tsvis-no-kernel", !hasKernel);
  }

  #applyTheme() {
    this.root.style.colorScheme = this.theme.dark ? "dark" : "light";
    for (const role of /** @type {const} */ (["background", "ink", "muted", "grid", "accent"])) {
      this.root.style.setProperty(`--tsvis-${role}`, this.theme[role]);
    }
  }
}

/**
 * Makes a bundle's default export.
 * @template State
 * @param {object} widget
 * @param {string} widget.name The root's class is `tsvis-${name}`.
 * @param {string} widget.label The root's accessible name.
 * @param {(connection: Connection, signal: AbortSignal) => State} widget.createState Once per widget: caches, clocks.
 * @param {(state: State, shell: Shell) => unknown} widget.createView Once per place that it is displayed.
 * @returns {import("@anywidget/types").AnyWidget}
 */
export function defineWidget(widget) {
  return () => {
    /** @type {Connection} */
    let connection;
    /** @type {State} */
    let state;
    /** @type {Presence} */
    let presence;
    return {
      initialize: withSignal(({ model }, signal) => {
        connection = new Connection(model, signal);
        presence = new Presence(connection, signal);
        state = widget.createState(connection, signal);
      }),
      render: withSignal(({ el }, signal) => {
        presence.addView(signal);
        const shell = new Shell(el, connection, widget, signal);
        try {
          widget.createView(state, shell);
        } catch (error) {
          shell.showError(error);
        }
      }),
    };
  };
}

/**
 * Makes one of a widget's hooks work in every host. Older ones (anywidget 0.9, marimo 0.23) pass no signal,
 * and instead call the function that the hook returns.
 * @template {{signal?: AbortSignal}} Props
 * @param {(props: Props, signal: AbortSignal) => void} hook
 * @returns {(props: Props) => () => void}
 */
export function withSignal(hook) {
  return (props) => {
    const lifetime = new AbortController();
    hook(props, props.signal ?? lifetime.signal);
    return () => lifetime.abort();
  };
}
