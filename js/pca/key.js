// What the colours mean: a legend of groups or of labels, or a colour bar.
import { bisectRight } from "d3-array";
import { element, setText, swatch } from "../shared/dom.js";
import { Legend } from "../shared/legend.js";
import { formatPosition, formatValue } from "../shared/ticks.js";
import { rampColor, recordColor } from "./colors.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { State } from "./state.js" */
/** @import { Coloring, Scale } from "./types.js" */

const MOST_ENTRIES = 100;
const STOPS = [0, 0.25, 0.5, 0.75, 1];

export class Key {
  /** @type {{label: string, color: string}[]} What a PNG lists. */
  entries = [];
  #legend;
  #labels = element("span", { class: "tsvis-pca-labels", role: "group", "aria-label": "Labels" });
  #bar = element("span", { class: "tsvis-pca-gradient" });
  #texts = [element("strong"), element("span"), element("span")];
  #ramp;
  /** @type {number[]} The groups or labels that records have. */
  #codes = [];
  /** @type {unknown} The placement that they were found in. */
  #counted;

  /**
   * @param {State} state
   * @param {Shell} shell
   */
  constructor(state, shell) {
    this.state = state;
    this.shell = shell;
    this.#legend = new Legend((shown) => state.hideGroups(this.#codes.filter((_, i) => !shown[i])));
    const [name, low, high] = this.#texts;
    const about = { class: "tsvis-pca-ramp", role: "group", "aria-label": "Colour bar" };
    this.#ramp = element("span", about, name, low, this.#bar, high);
    this.nodes = [this.#legend.node, this.#labels, this.#ramp];
  }

  show() {
    const { coloring, hiddenGroups } = this.state;
    const classes = coloring === "group" || coloring === "label" ? this.#classes(coloring) : [];
    const groups = classes.map((entry, i) => ({ ...entry, shown: !hiddenGroups.has(this.#codes[i]) }));
    this.#legend.update(coloring === "group" ? groups : []);
    const labels = coloring === "label" ? classes : [];
    this.#labels.replaceChildren(
      ...labels.map(({ label, color }) => element("span", {}, swatch(color), label)),
    );
    this.#labels.hidden = !labels.length;
    this.#ramp.hidden = coloring !== "color";
    if (coloring === "color") this.#showRamp();
    else this.entries = coloring === "group" ? groups.filter(({ shown }) => shown) : labels;
  }

  /** @param {"group" | "label"} coloring */
  #classes(coloring) {
    const { placement } = this.state;
    // As unsigned numbers, so that the records without one come last.
    if (this.#counted !== placement)
      this.#codes = [...new Set(placement.colors)]
        .sort((a, b) => (a >>> 0) - (b >>> 0))
        .slice(0, MOST_ENTRIES);
    this.#counted = placement;
    return this.#codes.map((code) => ({
      label: nameOf(this.state, coloring, code) ?? `No ${coloring}`,
      color: recordColor(this.shell.theme, coloring, code),
    }));
  }

  #showRamp() {
    const { ramp } = this.state.scene;
    if (!ramp) return;
    const [low, high] = ramp.range;
    this.entries = STOPS.map((share) => ({
      label: formatOn(ramp, low + share * (high - low), high - low),
      color: rampColor(this.shell.theme, share),
    }));
    const texts = [ramp.name, this.entries[0].label, this.entries[STOPS.length - 1].label];
    for (const [i, node] of this.#texts.entries()) setText(node, texts[i]);
    this.#bar.style.background = `linear-gradient(to right, ${this.entries.map(({ color }) => color).join(", ")})`;
  }
}

/**
 * One record's group, label or colour value, for a tooltip.
 * @type {(state: State, coloring: Coloring, row: number) => {label: string, value: string}}
 */
export function describeColor(state, coloring, row) {
  const { records, scene } = state;
  if (coloring === "color" && scene.ramp) {
    const value = Number.isNaN(records.shades[row]) ? "none" : formatOn(scene.ramp, records.shades[row], 0);
    return { label: scene.ramp.name || "Colour", value };
  }
  if (coloring === "label" && scene.labels) {
    const code = scene.labels.codes[bisectRight(scene.labels.edges, records.times[row])];
    return { label: "Label", value: nameOf(state, "label", code) ?? "none" };
  }
  return { label: "Group", value: nameOf(state, "group", records.groups[row]) ?? "none" };
}

/** @type {(state: State, coloring: "group" | "label", code: number) => string | undefined} */
function nameOf({ records, scene }, coloring, code) {
  return coloring === "group" ? records.labels.get(code) : scene.labels?.names[code];
}

/**
 * A value with as much detail as suits a range of that length. With a length of 0, it is given in full.
 * @type {(scale: Scale, offset: number, length: number) => string}
 */
function formatOn({ axis, origin }, offset, length) {
  if (axis.kind === "number") {
    const needed = length ? Math.ceil(Math.log10(Math.abs(offset) / length)) + 2 : 8;
    return formatValue(offset, Math.min(Math.max(needed, 3), 15));
  }
  const text = formatPosition(axis, offset, BigInt(origin));
  const [minutes, days] = [length / 60e9, length / 86_400e9];
  return axis.kind === "time" && minutes > 30 ? text.slice(0, days > 5 ? 10 : 16) : text;
}
