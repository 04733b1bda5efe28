// A widget that shows others under one toolbar. wire/composite.py is the other half.
import { Connection } from "./connection.js";
import { element, spacer } from "./dom.js";
import { Emitter } from "./emitter.js";
import { makeRoomForPanels, Panes, revealPanels, watchRoom } from "./panes.js";
import { defineWidget, Shell } from "./shell.js";

/**
 * @typedef {Parameters<typeof defineWidget<any>>[0]} Definition
 * @typedef {{name: string, kind: string, stacked: boolean}} Pane
 * @typedef {Pane & {widget: Definition, connection: Connection, state: unknown}} Part
 */

/**
 * Makes a bundle's default export. `kinds` are the widgets that it can show.
 * @param {{name: string, label: string, kinds: Definition[], addControls?: (view: CompositeView) => void}} composite
 */
export function defineComposite({ name, label, kinds, addControls }) {
  return defineWidget({
    name,
    label,
    createState(connection, signal) {
      const whole = /** @type {any} */ (connection.model);
      const parts = whole.get("_arrangement").map((/** @type {Pane} */ pane, /** @type {number} */ i) => {
        const widget = kinds.find((kind) => kind.name === pane.kind);
        // A saved page has a model for each part.
        const part = new Connection(whole.parts?.[i] ?? new PartModel(whole, pane.name), signal);
        return { ...pane, widget, connection: part, state: widget?.createState(part, signal) };
      });
      return { connection, parts };
    },
    createView({ connection, parts }, shell) {
      const view = new CompositeView(connection, parts, shell);
      addControls?.(view);
      shell.toolbar.update();
    },
  });
}

/**
 * One place where a composite widget is displayed.
 * @template [Scene=any]
 */
export class CompositeView {
  /** The composite's controls in the toolbar, after those of the stacked views. */
  controls = element("span", { style: "display: contents" });
  /** Requests that Python is working on. */
  #asking = 0;
  #stack = new Stack();

  /**
   * @param {Connection<Scene>} connection
   * @param {Part[]} parts
   * @param {Shell} shell
   */
  constructor(connection, parts, shell) {
    this.connection = connection;
    this.shell = shell;
    this.parts = parts;
    shell.root.classList.add("tsvis-composite");
    /** Its `side` can also take a list or a note of the composite's, below the views there. */
    this.panes = new Panes(shell.body);
    this.shells = parts.map((part) => this.#makeShell(part));
    /** @type {any[]} What each part's `createView` made. */
    this.views = parts.map(({ widget, state }, i) => widget.createView(state, this.shells[i]));
    this.#arrange(parts);
    this.#fillToolbar(parts);
    const observer = new MutationObserver(() => this.#showBusy());
    for (const { root } of this.shells) observer.observe(root, { attributeFilter: ["aria-busy"] });
    shell.signal.addEventListener("abort", () => observer.disconnect());
  }

  /**
   * Has Python do something that changes the views, which are busy until it is done.
   * @type {(name: string, args: object) => Promise<unknown>}
   */
  async ask(name, args) {
    this.#asking++;
    this.#showBusy();
    const request = this.connection.request(name, args, { flush: true });
    const answer = await request.catch((error) => this.shell.showError(error));
    this.#asking--;
    this.#showBusy();
    return answer;
  }

  /** @param {Part} part */
  #makeShell({ name, widget, connection, stacked }) {
    const { body, signal } = this.shell;
    const shell = new Shell(body, connection, widget, signal);
    this.panes.add(name, shell.root, stacked);
    shell.stack = this.#stack;
    shell.on("theme", () => this.shell.refreshTheme(), signal); // its canvases notice when it is attached
    const shareHeight = () => shell.root.style.setProperty("--tsvis-share", connection.model.get("height"));
    connection.watch("height", shareHeight, signal);
    shareHeight();
    return shell;
  }

  /** @param {Part[]} parts */
  #arrange(parts) {
    const { connection, panes } = this;
    const { root, signal } = this.shell;
    const fit = () => root.toggleAttribute("data-fits", connection.model.get("_fits_pane"));
    connection.watch("_fits_pane", fit, signal);
    fit();
    watchRoom(root, signal);

    const footers = this.shells.filter((_, i) => parts[i].stacked).map(({ footer }) => footer);
    makeRoomForPanels(panes.stack, footers, signal);
    revealPanels(root, [...footers, this.shell.footer], signal);

    // Beside the stack, the caption takes no height from the lanes.
    const caption = /** @type {HTMLElement} */ (root.querySelector(":scope > .tsvis-status"));
    const onFold = () => {
      (panes.hasSide ? panes.side : root).append(caption);
      this.shell.toolbar.update();
      this.#showBusy();
    };
    panes.on("fold", onFold, signal);
    onFold();
  }

  /** @param {Part[]} parts */
  #fillToolbar(parts) {
    const { toolbar, root, signal } = this.shell;
    const bars = this.shells.map((shell) => shell.toolbar.node);
    const stackedBars = bars.filter((_, i) => parts[i].stacked).reverse();
    const isOpen = (/** @type {HTMLDivElement} */ bar) => () => !this.shells[bars.indexOf(bar)].root.hidden;
    const essentials = stackedBars.map((bar) => {
      const node = element(
        "span",
        { class: "tsvis-essentials" },
        ...bar.querySelectorAll("[data-essential]"),
      );
      return toolbar.custom(node, () => {}, { shown: isOpen(bar) });
    });
    const menus = bars.map((bar, i) => {
      bar.setAttribute("role", "group");
      bar.lastElementChild?.remove(); // the composite's PNG button has all the views
      return toolbar.menu(parts[i].name, [bar], { shown: isOpen(bar) });
    });
    const fill = (/** @type {boolean} */ on) =>
      (on ? root.requestFullscreen() : document.exitFullscreen()).catch((error) =>
        this.shell.showError(error),
      );
    const fullScreen = toolbar.toggle(
      "Full screen",
      { get: () => root.matches(":fullscreen"), set: fill },
      { hint: "Fill the screen (Escape leaves)", shown: () => document.fullscreenEnabled },
    );
    root.addEventListener("fullscreenchange", () => toolbar.update(), { signal });
    toolbar.fill(...essentials, this.controls, spacer(), ...menus, fullScreen);
  }

  #showBusy() {
    const isDrawing = this.shells.some(({ root }) => root.ariaBusy === "true" && !root.hidden);
    this.shell.setBusy(this.#asking > 0 || isDrawing);
  }
}

/** One part's share of a composite widget's model. Its `Connection` passes over the others' messages. */
class PartModel {
  /**
   * @param {import("@anywidget/types").AnyModel<any>} whole
   * @param {string} name
   */
  constructor(whole, name) {
    this.whole = whole;
    this.part = name;
  }

  /** @param {string} trait */
  get(trait) {
    return this.whole.get(trait === "layout" ? trait : `${this.part}.${trait}`);
  }

  /** @param {object} message */
  send(message) {
    this.whole.send({ ...message, part: this.part });
  }

  /** @type {(event: string, listener: (...args: any[]) => void) => void} */
  on(event, listener) {
    this.whole.on(event.replace("change:", `change:${this.part}.`), listener);
  }

  /** @type {(event: string, listener: (...args: any[]) => void) => void} */
  off(event, listener) {
    this.whole.off(event.replace("change:", `change:${this.part}.`), listener);
  }
}

/** @typedef {{left: number, right: number}} Margins Beside a plot, in CSS pixels. */

/** Views that lie one above the other on one time axis. Emits "margins" when they must lay out again. */
export class Stack extends Emitter {
  /** @type {Map<object, Margins>} */
  #wanted = new Map();
  /** @type {Margins} */
  #agreed = { left: 0, right: 0 };

  /**
   * Takes what one view needs, and returns what all of them use, so that their plots line up.
   * @param {object} view
   * @param {Margins} margins
   */
  agree(view, margins) {
    this.#wanted.set(view, margins);
    const widest = (/** @type {keyof Margins} */ side) =>
      Math.ceil(Math.max(...[...this.#wanted.values()].map((wanted) => wanted[side])));
    const [left, right] = [widest("left"), widest("right")];
    if (left !== this.#agreed.left || right !== this.#agreed.right) {
      this.#agreed = { left, right };
      queueMicrotask(() => this.emit("margins")); // later, since the caller is in the middle of drawing
    }
    return this.#agreed;
  }
}
