import { range } from "d3-array";
import { complain, element, setText } from "../shared/dom.js";
import { matchNames } from "../shared/names.js";
import { hearPeers } from "../shared/peers.js";
import { formatCount } from "../shared/ticks.js";
import { Anomalies } from "./anomalies.js";
import { Matrices } from "./matrices.js";
import { SeekBar } from "./seek-bar.js";
import { countChannels } from "./stage/backdrop.js";
import { childAround } from "./stage/layout.js";
import { Pointer } from "./stage/pointer.js";
import { Stage } from "./stage/stage.js";
import { addControls, shiftSpeed } from "./toolbar.js";

/** One place where a video is displayed: its parts, its keys and its status line. */
export class VideoView {
  /** Names the line that the keyboard is on. */
  #cursorName = element("span", { class: "tsvis-video-cursor", role: "status" });
  #unfinished = false;
  /** @type {{basis: unknown[], exact: number[]}} The last search, and the lines that it named in full. */
  #searched = { basis: [], exact: [] };

  /**
   * @param {import("./state.js").VideoState} state
   * @param {import("../shared/shell.js").Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    state.player.isStacked ||= shell.stack !== null;
    this.stage = new Stage(state, shell, () => this.#onDrawn());
    this.pointer = new Pointer(this.stage);
    /** The stack has an overview of its own. */
    this.seekBar = shell.stack ? null : new SeekBar(this);
    /** @type {Matrices} */
    this.matrices = new Matrices(this);
    /** @type {Anomalies} */
    this.anomalies = new Anomalies(this);
    this.controls = addControls(this);
    this.controls.back.classList.add("tsvis-video-back");
    this.controls.back.addEventListener("click", () => shell.root.focus()); // it may be about to vanish
    shell.body.append(this.controls.back, this.#cursorName);

    state.on("change", () => this.#onChange(), shell.signal);
    state.on("move", () => this.#onMove(), shell.signal);
    state.on("frame", () => this.#onFrame(), shell.signal);
    state.on("channels", () => this.#onChange(), shell.signal);
    const cross = (/** @type {import("../shared/peers.js").News["crosshair"]} */ at) =>
      this.stage.cross(at && state.ruler.place(at.x, BigInt(at.origin)));
    hearPeers(state.connection, "crosshair", cross, shell.signal);
    hearPeers(state.connection, "reset", () => state.select([]), shell.signal);
    shell.stack?.on("margins", () => this.#onChange(), shell.signal);
    this.#bindKeys();
    this.#onChange();
  }

  #onChange() {
    this.#search();
    this.matrices.update();
    this.anomalies.update();
    this.shell.toolbar.update();
    this.shell.setStatus(this.#status());
    this.stage.backdrop.invalidate();
    this.seekBar?.surface.invalidate();
    this.#onMove();
  }

  #onMove() {
    const { stage } = this;
    const lacking = this.state.isRestyling || this.state.loader.lacks(stage.zoom);
    if (!this.state.get("playing")) this.shell.toolbar.update();
    if (lacking && stage.visible) this.shell.setBusy(true);
    // A picture that was begun off screen is finished there too.
    if (this.#unfinished && !lacking && !stage.visible) stage.picture.drawNow();
    else stage.picture.invalidate();
    this.seekBar?.follow();
  }

  #onFrame() {
    const { picture } = this.stage;
    if (picture.visible) picture.drawNow();
    else picture.invalidate();
    this.seekBar?.follow();
  }

  #onDrawn() {
    this.#unfinished = this.state.isRestyling || this.state.loader.lacks(this.stage.zoom);
    this.shell.setBusy(this.#unfinished || this.matrices.busy);
    this.seekBar?.showTime();
    this.pointer.refresh();
  }

  /** Among the lines of the group that is drilled into. */
  #search() {
    const [text, { labels }, { first, stop }] = [
      this.controls.search.value,
      this.state.channels,
      this.state.focus,
    ];
    const basis = [text, labels, first, stop];
    if (basis.every((part, i) => part === this.#searched.basis[i])) return;
    const { found, exact } = matchNames(text.trim() ? labels.slice(first, stop) : [], text);
    this.stage.found = new Set(found.map((index) => first + index));
    this.#searched = { basis, exact: exact.map((index) => first + index) };
  }

  selectFound() {
    const [{ search, back }, { exact }] = [this.controls, this.#searched];
    const lines = exact.length ? exact : [...this.stage.found];
    const where = back.hidden ? "" : " in this group";
    if (lines.length) this.state.set({ _selected: lines.toSorted((a, b) => a - b) });
    else if (search.value.trim()) complain(search, `No channel${where} matches “${search.value.trim()}”.`);
  }

  #status() {
    const { state } = this;
    const { channels, focus, lines } = state;
    const windows = state.groups.length;
    const drilled = focus.stop - focus.first < lines ? `${formatCount(focus.stop - focus.first)} of ` : "";
    const selected = state.get("_selected").length;
    return [
      `${drilled}${countChannels(lines)}${windows > 1 ? ` in ${formatCount(windows)} windows` : ""}`,
      `${formatCount(state.length)} sample${state.length > 1 ? "s" : ""}`,
      ...["constant", "empty"].map((kind) => {
        const count = Object.values(channels.notes).filter((note) => note === kind).length;
        return count && `${formatCount(count)} ${kind}`;
      }),
      ...state.connection.scene.notes,
      windows === 1 && state.periods.describe(focus),
      selected && `${formatCount(selected)} selected`,
      this.controls.search.value.trim() && `${formatCount(this.stage.found.size)} found`,
    ]
      .filter(Boolean)
      .join(" · ");
  }

  /** @param {number} lines */
  #moveCursor(lines) {
    const { first, stop } = this.state.focus;
    const from = this.stage.lit?.first ?? (lines > 0 ? first - lines : stop - 1 - lines);
    const line = Math.max(first, Math.min(from + lines, stop - 1));
    this.stage.light({ first: line, stop: line + 1 });
    setText(this.#cursorName, this.state.channels.labels[line]);
  }

  #leave() {
    if (this.stage.anomaly) this.anomalies.show(false);
    else if (this.controls.back.hidden) this.state.select([]);
    else this.state.back();
  }

  #bindKeys() {
    const { state, stage } = this;
    const { player } = state;
    this.shell.root.addEventListener("pointermove", () => setText(this.#cursorName, ""));
    this.shell.bindKeys({
      " ": () => player.toggle(),
      ArrowLeft: ({ shiftKey }) => player.step(shiftKey ? -10 : -1),
      ArrowRight: ({ shiftKey }) => player.step(shiftKey ? 10 : 1),
      PageUp: () => player.seek(player.position - player.window),
      PageDown: () => player.seek(player.position + player.window),
      Home: () => player.seek(0),
      End: () => player.seek(player.last),
      "+": () => player.zoom(1 / 2, 0.5),
      "=": () => player.zoom(1 / 2, 0.5),
      0: () => player.showAll(),
      "-": () => player.zoom(2, 0.5),
      "]": () => shiftSpeed(state, 1),
      "[": () => shiftSpeed(state, -1),
      r: () => this.controls.reverse.click(),
      l: () => this.controls.loop.click(),
      m: () => this.controls.matrices.click(),
      n: () => this.anomalies.step(1),
      p: () => this.anomalies.step(-1),
      "/": () => this.controls.search.focus(),
      ArrowUp: ({ shiftKey }) => this.#moveCursor(shiftKey ? -10 : -1),
      ArrowDown: ({ shiftKey }) => this.#moveCursor(shiftKey ? 10 : 1),
      Enter: () => stage.lit && state.select(range(stage.lit.first, stage.lit.stop), true),
      d: () => stage.lit && state.drill(childAround(state.channels.splits, stage.lit.first, state.focus)),
      Escape: () => this.#leave(),
    });
  }
}
