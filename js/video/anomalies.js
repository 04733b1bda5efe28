// The anomalies as a list to step through. The stage marks and names the one that is chosen.
import { range } from "d3-array";
import { element, setText, spacer } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { formatCount, formatValue } from "../shared/ticks.js";

/** @import { VideoState } from "./state.js" */
/** @import { VideoView } from "./view.js" */

/** @typedef {{line: number, from: number, to: number, peak: number, score: number}} Anomaly In places. */

/** The marks of one line are one anomaly if they are within this share of the recording, or so many samples. */
const NEAR_SHARE = 1 / 200;
const NEAR_SAMPLES = 8;

/**
 * Joins the marks of video/marks.py, which come in the order of their places. The worst comes first.
 * @param {VideoState["anomalies"]} marks
 * @param {number} near In places.
 */
export function joinMarks({ places, scores, lines }, near) {
  /** @type {Anomaly[]} */
  const found = [];
  /** @type {Map<number, Anomaly>} */
  const latest = new Map();
  for (const i of range(places.length)) {
    const [line, place, score] = [lines[i], places[i], scores[i]];
    let anomaly = latest.get(line);
    if (!anomaly || place - anomaly.to > near) {
      anomaly = { line, from: place, to: place, peak: place, score };
      latest.set(line, anomaly);
      found.push(anomaly);
    }
    anomaly.to = place;
    if (score > anomaly.score) Object.assign(anomaly, { score, peak: place });
  }
  return found.sort((a, b) => b.score - a.score);
}

export class Anomalies {
  node = element("div", {
    class: "tsvis-video-anomalies",
    role: "group",
    "aria-label": "Anomalies",
    hidden: "",
  });
  #summary = element("span", { role: "status" });
  /** @type {Anomaly[]} Those of the group that is drilled into. */
  #all = [];
  /** @type {unknown[]} What they were made from. */
  #basis = [];

  /** @param {VideoView} view */
  constructor({ state, shell, stage }) {
    this.state = state;
    this.stage = stage;
    this.isStacked = shell.stack !== null;
    const { toolbar } = shell;
    /** @type {List<Anomaly>} */
    this.list = new List("Anomalies", columnsOf(state), { activate: (anomaly) => this.#goTo(anomaly) });
    /** @type {(sign: string, name: string, key: string, by: 1 | -1) => HTMLElement} */
    const stepper = (sign, name, key, by) => {
      const behaviour = { hint: `${name} (${key})`, enabled: () => this.#all.length };
      return Object.assign(
        toolbar.button(sign, () => this.step(by), behaviour),
        { ariaLabel: name },
      );
    };
    const steppers = [stepper("‹", "Previous anomaly", "P", -1), stepper("›", "Next anomaly", "N", 1)];
    const close = toolbar.button("Close", () => this.show(false), { hint: "Close the list of anomalies" });
    const bar = element("div", {}, toolbar.group("Step", steppers), this.#summary, spacer(), close);
    this.node.append(bar, this.list.node);
    shell.footer.append(toolbar.custom(this.node, () => {}, { shown: () => this.open }));
    this.open = false;
  }

  /** @param {boolean} open */
  show(open) {
    this.open = open;
    if (!open) this.stage.anomaly = null;
    this.state.emit("change");
  }

  /** @param {1 | -1} by In the order of the list, and round its ends. */
  step(by) {
    this.show(true);
    const { rows } = this.list;
    const at = this.stage.anomaly ? rows.indexOf(this.stage.anomaly) : -1;
    this.#goTo(rows.at(at < 0 ? Math.min(by, 0) : (at + by) % rows.length));
  }

  /** @param {{line: number, place: number}} mark Of the overview. Its anomaly is marked, but nothing moves. */
  choose({ line, place }) {
    this.#renew();
    this.stage.anomaly = this.#holding(line, place);
    this.state.emit("change");
  }

  update() {
    if (!this.open && !this.stage.anomaly) return;
    this.#renew();
    if (!this.open) return;
    const current = this.stage.anomaly ?? undefined;
    this.state.askForAnomalies();
    this.list.node.hidden = !this.#all.length;
    this.list.show(this.#all, { current });
    setText(this.#summary, this.#describe(current));
  }

  #renew() {
    const { state, stage } = this;
    const { first, stop } = state.focus;
    const basis = [state.anomalies, state.channels, first, stop];
    if (basis.every((part, i) => part === this.#basis[i])) return;
    const chosen = state.channels === this.#basis[1] ? stage.anomaly : null;
    const near = Math.max(NEAR_SHARE * state.player.length, NEAR_SAMPLES);
    this.#basis = basis;
    this.#all = joinMarks(state.anomalies, near).filter(({ line }) => first <= line && line < stop);
    stage.anomaly = chosen && this.#holding(chosen.line, chosen.peak);
  }

  /** @type {(line: number, place: number) => Anomaly | null} */
  #holding(line, place) {
    return this.#all.find((other) => other.line === line && other.from <= place && place <= other.to) ?? null;
  }

  /** @param {Anomaly | undefined} anomaly */
  #goTo(anomaly) {
    if (!anomaly) return;
    const { player } = this.state;
    this.stage.anomaly = anomaly;
    // Under a chart, a selected line also comes into the lanes.
    const traits = { playing: false, ...(this.isStacked && { _selected: [anomaly.line] }) };
    player.seek(anomaly.peak - player.bounds[0] - player.window / 2, traits);
    this.state.emit("change");
  }

  /** @param {Anomaly | undefined} current */
  #describe(current) {
    const [{ channels, connection }, count] = [this.state, this.#all.length];
    if (current) {
      const number = formatCount(this.list.rows.indexOf(current) + 1);
      return `Anomaly ${number} of ${formatCount(count)}: ${channels.labels[current.line]}`;
    }
    if (connection.scene.unscored > 0) return "Looking for anomalies…";
    const counted = count === 1 ? "1 anomaly" : `${count ? formatCount(count) : "No"} anomalies`;
    return `${counted}, in which a channel departs from what the lines beside it predict`;
  }
}

/** @type {(state: VideoState) => import("../shared/list.js").Column<Anomaly>[]} */
const columnsOf = (state) => {
  const name = (/** @type {Anomaly} */ { line }) => state.channels.labels[line];
  return [
    { title: "Channel", cell: name, value: name, isWide: true },
    { title: "Worst at", cell: ({ peak }) => state.ruler.format(peak, 1), value: ({ peak }) => peak },
    {
      title: "Score",
      cell: ({ score }) => formatValue(score, 3),
      value: ({ score }) => score,
      isNumber: true,
    },
  ];
};
