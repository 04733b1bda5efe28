// States as labelled bands of colour. Those that occur in one pixel column share its height.
import { fitText } from "../../shared/axes.js";
import { inkOn } from "../colors.js";

/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { StatesLayer } from "../scene.js" */
/** @typedef {Pick<StatesLayer, "edges" | "sets">} Bands */

/** In CSS pixels. A briefer state between two long ones is drawn this wide, and set off from them. */
const BRIEF = 2;
const LEAST_LETTERS = 5;
const LEAST_FOR_LABEL = 28;
const LABEL_PADDING = 4;

/**
 * The states of the bands from `start` up to `stop`, in order. By default, those of all bands.
 * @param {Bands} bands
 */
export function statesIn({ edges, sets }, start = 0, stop = edges.length - 1) {
  const stride = sets.length / (edges.length - 1);
  const codes = [];
  for (let byte = 0; byte < stride; byte++) {
    let bits = 0;
    for (let band = start; band < stop; band++) bits |= sets[band * stride + byte];
    for (let bit = 0; bits >> bit; bit++) if ((bits >> bit) & 1) codes.push(8 * byte + bit);
  }
  return codes;
}

/**
 * @param {Surface} surface
 * @param {Bands} bands
 * @param {Rect} frame Where their picture now lies, in device pixels.
 * @param {Rect} rect The lane, in CSS pixels.
 * @param {string[]} labels
 * @param {string[]} colors
 */
export function drawStates({ context, ratio, shell }, bands, frame, rect, labels, colors) {
  const { edges } = bands;
  const columnWidth = frame.width / edges[edges.length - 1];
  const [least, most] = [rect.x - 3 * BRIEF, rect.x + rect.width + 3 * BRIEF];
  const xs = Array.from(edges, (column) =>
    Math.min(Math.max(Math.round(frame.x + column * columnWidth) / ratio, least), most),
  );
  const sets = xs.slice(1).map((_, band) => statesIn(bands, band, band + 1));
  const widthOf = (/** @type {number} */ band) => xs[band + 1] - xs[band];
  /** @type {(codes: number[], left: number, width: number) => void} */
  const fill = (codes, left, width) => {
    const rowAt = (/** @type {number} */ part) =>
      Math.round((part * rect.height * ratio) / codes.length) / ratio;
    for (const [part, code] of codes.entries()) {
      context.fillStyle = colors[code];
      context.fillRect(left, rect.y + rowAt(part), width, Math.max(rowAt(part + 1) - rowAt(part), 1 / ratio));
    }
  };

  for (const [band, codes] of sets.entries()) fill(codes, xs[band], Math.max(widthOf(band), 1 / ratio));
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  for (const [band, codes] of sets.entries()) {
    if (codes.length !== 1 || widthOf(band) < LEAST_FOR_LABEL) continue;
    const left = Math.max(xs[band], rect.x) + LABEL_PADDING;
    const text = fitText(context, labels[codes[0]] ?? "", xs[band + 1] - left - LABEL_PADDING);
    context.fillStyle = inkOn(colors[codes[0]]);
    if (text.length > LEAST_LETTERS || !text.endsWith("…"))
      context.fillText(text, left, rect.y + rect.height / 2 + 0.5);
  }
  for (const [band, codes] of sets.entries()) {
    const beside = [band - 1, band + 1].filter((other) => other in sets);
    if (widthOf(band) > BRIEF || beside.some((other) => widthOf(other) <= 2 * BRIEF)) continue;
    const brief = codes.filter((code) => !beside.some((other) => sets[other].includes(code)));
    if (!brief.length) continue;
    const left = Math.min(xs[band], rect.x + rect.width - BRIEF);
    context.fillStyle = shell.theme.background;
    context.fillRect(left - 1, rect.y, BRIEF + 2, rect.height);
    fill(brief, left, BRIEF);
  }
}
