import { spacer } from "../shared/controls.js";
import { element } from "../shared/dom.js";
import { Shell } from "../shared/shell.js";
import { Stack } from "../shared/stack.js";
import { addAlarmBar, normalButton } from "./alarms.js";
import { addRemarks } from "./remarks.js";

/** @import { ChartView } from "../chart/view.js" */
/** @import { Connection } from "../shared/connection.js" */
/** @import { Scene } from "./types.js" */

/**
 * @typedef {object} Part
 * @property {{name: string, label: string, createView: (state: any, shell: Shell) => unknown}} widget
 * @property {Connection} connection
 * @property {unknown} state
 */

/** @type {Record<string, string>} */
const MENUS = { chart: "Chart", video: "Video", pca: "Map" };
/** A panel has a row for each lane in sight. If lanes took back the room of one row, the two would flicker. */
const PANEL_SLACK = 24;

/** One place where an explorer is displayed. */
export class ExplorerView {
  /** Requests that Python is working on. */
  #asking = 0;

  /**
   * @param {Connection<Scene>} connection
   * @param {Part[]} parts The chart first.
   * @param {Shell} shell
   */
  constructor(connection, parts, shell) {
    this.connection = connection;
    this.shell = shell;
    const column = element("div", { class: "tsvis-explorer-stack" });
    shell.body.append(column);
    const stack = new Stack();
    /** @type {Shell[]} */
    this.shells = [];
    const views = parts.map((part) => {
      const own = new Shell(
        part.widget.name === "pca" ? shell.body : column,
        part.connection,
        part.widget,
        shell.signal,
      );
      own.stack = stack;
      own.on("theme", () => shell.refreshTheme(), shell.signal); // its canvases notice when it is attached
      this.shells.push(own);
      this.#shareHeight(part.connection, own);
      return part.widget.createView(part.state, own);
    });
    this.chart = /** @type {ChartView} */ (views[0]);

    this.#makeRoomForPanels(column);
    this.#fillToolbar(parts);
    addRemarks(this);
    addAlarmBar(this);
    shell.toolbar.update();
    this.#watchBusy();
  }

  /**
   * Has Python do something that changes the views, which are busy until it is done.
   * @type {(name: string, args: object) => Promise<void>}
   */
  async ask(name, args) {
    this.#asking++;
    this.#showBusy();
    await this.connection.request(name, args, { flush: true }).catch((error) => this.shell.showError(error));
    this.#asking--;
    this.#showBusy();
  }

  /**
   * The parts share the height in the ratio of their own `height` traits.
   * @type {(connection: Connection, shell: Shell) => void}
   */
  #shareHeight(connection, shell) {
    const apply = () => shell.root.style.setProperty("--tsvis-share", connection.model.get("height"));
    connection.watch("height", apply, shell.signal);
    apply();
  }

  /**
   * The chart's panels lie below the video, but stay in the chart's element, which hears their keys.
   * @param {HTMLElement} column
   */
  #makeRoomForPanels(column) {
    const { footer } = this.chart.shell;
    let [frame, room] = [0, 0];
    const apply = () => {
      const needed = footer.offsetHeight;
      if (needed > room || needed < room - PANEL_SLACK || !needed) room = needed;
      column.style.setProperty("--tsvis-panels", `${room}px`);
    };
    // In the next frame, since it resizes the canvases, which have observers of their own.
    const observer = new ResizeObserver(() => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(apply);
    });
    observer.observe(footer);
    this.shell.signal.addEventListener("abort", () => observer.disconnect());
  }

  /** @param {Part[]} parts */
  #fillToolbar(parts) {
    const { toolbar, root, signal } = this.shell;
    const [chartBar, videoBar] = this.shells.map((own) => own.toolbar.node);
    const essentials = [videoBar, chartBar].flatMap((bar) => [
      ...(bar?.querySelectorAll("[data-essential]") ?? []),
    ]);
    const menus = this.shells.map((own, i) => {
      own.toolbar.node.setAttribute("role", "group");
      own.toolbar.node.lastElementChild?.remove(); // the explorer's own PNG button has all the views
      return toolbar.menu(MENUS[parts[i].widget.name], [own.toolbar.node]);
    });
    const fullScreen = toolbar.toggle(
      "Full screen",
      {
        get: () => root.matches(":fullscreen"),
        set: (on) =>
          (on ? root.requestFullscreen() : document.exitFullscreen()).catch((error) =>
            this.shell.showError(error),
          ),
      },
      { hint: "Fill the screen (Escape leaves)", shown: () => document.fullscreenEnabled },
    );
    root.addEventListener("fullscreenchange", () => toolbar.update(), { signal });
    toolbar.fill(...essentials, normalButton(this), spacer(), ...menus, fullScreen);
    this.chart.state.on("change", () => toolbar.update(), signal);
  }

  #watchBusy() {
    const observer = new MutationObserver(() => this.#showBusy());
    for (const { root } of this.shells) observer.observe(root, { attributeFilter: ["aria-busy"] });
    this.shell.signal.addEventListener("abort", () => observer.disconnect());
  }

  #showBusy() {
    this.shell.setBusy(this.#asking > 0 || this.shells.some(({ root }) => root.ariaBusy === "true"));
  }
}
