// A spectrogram: the density of a series by x and by frequency, in colour.
import { interpolateMagma } from "d3-scale-chromatic";
import { fitText } from "../../shared/surface.js";
import { formatValue, numberTicks } from "../../shared/ticks.js";
import { densityUnit, formatPeriod, formatSmall, segmentSelect } from "../frequency.js";
import { drawLevels } from "../marks/pixels.js";
import { fractionOf } from "../navigation.js";
import { field, numberBox, words } from "../tools/tool.js";

/** @import { Layer, Range, Scene } from "../scene.js" */

/**
 * @typedef {object} Image
 * @property {string} [problem] If there is one, there is nothing else.
 * @property {number} columns
 * @property {number} rows
 * @property {Uint8Array} levels 0 in a gap. 255 stands for `top`, and each level below it for a `step` less.
 * @property {number} top In dB.
 * @property {number} step
 * @property {Range} limits Of the automatic colours, in dB.
 * @property {number} segment
 * @property {string} remark
 */

/** As in chart/kinds/spectrogram.py. */
const LEAST_SHOWN = 20;
const LONGEST_SEGMENT = 1 << 16;
const REDUCTIONS = [
  { value: "max", label: "Greatest", hint: "Each column shows the greatest density of its segments" },
  { value: "mean", label: "Mean", hint: "Each column shows the mean density of its segments" },
];

/**
 * An automatic limit gives way to one that is set.
 * @type {(layer: Layer & Image, scene: Scene) => Range}
 */
const limitsOf = ({ series, limits }, scene) => {
  const { low = null, high = null } = scene.series[series]?.added?.options ?? {};
  const top = high ?? (low === null ? limits[1] : Math.max(limits[1], low + LEAST_SHOWN));
  return [low ?? Math.min(limits[0], top - LEAST_SHOWN), top];
};

/** @type {(layer: Image, level: number) => number} */
const decibels = ({ top, step }, level) => top + (level - 255) * step;

/** @type {import("./index.js").Kind<Layer & Image>} */
export const spectrogram = {
  paint(layer, { surface: { context, shell }, scene, rect, frame }) {
    if (layer.problem) {
      Object.assign(context, { fillStyle: shell.theme.muted, textAlign: "center", textBaseline: "middle" });
      const text = fitText(context, layer.problem, rect.width - 16);
      return context.fillText(text, rect.x + rect.width / 2, rect.y + rect.height / 2);
    }
    const limits = limitsOf(layer, scene);
    drawLevels(context, layer, frame, (at) =>
      interpolateMagma(fractionOf(limits, decibels(layer, 1 + 254 * at))),
    );
  },

  isOpaque: true,

  colorBar: (layer, height, scene) =>
    layer.problem
      ? null
      : { title: "dB", color: interpolateMagma, ticks: numberTicks(...limitsOf(layer, scene), height / 35) },

  read(layer, { scene, along, value }) {
    if (layer.problem) return [{ label: "spectrogram", text: layer.problem }];
    const { log, under } = scene.series[layer.series].added ?? { log: false, under: layer.series };
    const [frequency, up] = [log ? 10 ** value : value, fractionOf(layer.range, value)];
    const cell = Math.floor(along * layer.columns) * layer.rows + Math.floor(up * layer.rows);
    const level = up >= 0 && up < 1 ? layer.levels[cell] : 0;
    const unit = densityUnit(scene.axis, scene.series[under].unit);
    const shown = `${level === 1 ? "at most " : ""}${formatValue(decibels(layer, level))} dB of ${unit}`;
    return [
      { text: formatSmall(frequency, 4) },
      { label: "period", text: formatPeriod(scene.axis, frequency) },
      { label: "level", text: level ? shown : "none here" },
    ];
  },

  controls(bar, { option, log, layer, tools }) {
    const live = { shown: () => tools.isLive };
    const used = () => layer()?.segment;
    const segments = segmentSelect(
      bar,
      "Segment of the spectrogram",
      option("segment"),
      LONGEST_SEGMENT,
      used,
    );
    /** @type {(name: string, key: string, end: number) => Node} */
    const limit = (name, key, end) => {
      const placeholder = () => {
        const drawn = layer();
        return drawn?.limits ? String(limitsOf(drawn, tools.state.scene)[end]) : "";
      };
      return numberBox(bar, tools, { name, size: 7, placeholder }, option(key));
    };
    const colors = [limit("Lowest level", "low", 0), "to", limit("Highest level", "high", 1), "dB"];
    return [
      field(bar, ["Segment", segments], live),
      bar.segmented("Columns", REDUCTIONS, option("reduction"), live),
      bar.toggle("Log frequency", log, { hint: "Logarithmic frequency axis", ...live }),
      field(bar, ["Colours", ...colors]),
      words(bar, () => layer()?.remark ?? ""),
    ];
  },
};
