// The kinds of things that lanes show. chart/kinds/ has the other half of each, under the same name.
import { density } from "./density.js";
import { line } from "./line.js";
import { points } from "./points.js";
import { runs } from "./runs.js";
import { samples } from "./samples.js";
import { spectrogram } from "./spectrogram.js";
import { states } from "./states.js";

/** @import { Span } from "../../shared/span.js" */
/** @import { Rect, Surface } from "../../shared/surface.js" */
/** @import { Theme } from "../../shared/theme.js" */
/** @import { Tick } from "../../shared/ticks.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { ChosenLane } from "../tools/added.js" */
/** @import { Layer, Range, Scene } from "../scene.js" */
/** @import { Wanted } from "../sheets/drawings.js" */
/** @import { HeldTrack, Rules } from "../sheets/sources.js" */

/** @type {Record<string, Kind<any>>} */
export const KINDS = { line, samples, points, density, states, spectrogram, runs };

/**
 * @typedef {object} Painting Where and how a layer is painted. The context is clipped, and in CSS pixels.
 * @property {Surface} surface
 * @property {Scene} scene
 * @property {Rect} rect The lane, in CSS pixels.
 * @property {Span} span From its left to its right.
 * @property {Range} range From its bottom to its top.
 * @property {Rect} frame Where the layer lies, in device pixels: on the lane, unless a gesture has outrun it.
 * @property {string} color
 * @property {number} alpha Below 1 if the lane has other series.
 * @property {import("../marks/lines.js").Style} style
 *
 * @typedef {object} Pointer
 * @property {Scene} scene
 * @property {number} along As a fraction of the layer's span.
 * @property {number} up As a fraction of the lane's height.
 * @property {number} value On the lane's y axis: log10 on a log axis.
 * @property {number} width Of the lane, in CSS pixels.
 *
 * @typedef {{bounds: number[], count: number}} Reach What a series has in view.
 * @typedef {Reach & {series: number, kind: string, source: any, scale: string, range: Range}} Mark
 *   It also has whatever else its kind's `reach` returned.
 * @typedef {{title: string, color: (at: number, dark: boolean) => string, ticks: Tick[]}} ColorBar
 */

/**
 * Only `paint` is required.
 * @template {Layer} L
 * @typedef {object} Kind
 * @property {(layer: L, painting: Painting) => void} paint
 * @property {(painted: {layer: L, painting: Painting}[]) => void} [paintOver] Last, for all on one y axis.
 * @property {number} [overhang] How far it may reach past the data's first and last x, in CSS pixels.
 * @property {boolean} [isOpaque] Whether it fills its lane. Selections, hits and labels then lie over it.
 * @property {(layer: L, height: number, scene: Scene) => ColorBar | null} [colorBar]
 * @property {(bar: Toolbar, lane: ChosenLane<L>) => Node[]} [controls] For the options of an added lane.
 * @property {(layer: L, scene: Scene, theme: Theme) => {text: string, color: string}[]} [key] For the header.
 * @property {(layer: L) => {noun: string, count: number, bound?: string}} [tally] For the status line.
 * @property {(layer: L, pointer: Pointer) => {label?: string, text: string}[]} [read] For the tooltip.
 * @property {(layer: L, pointer: Pointer) => number | undefined} [aim] Without a y axis: the value pointed at.
 * @property {(layer: L) => HeldTrack} [track] The very samples that it shows.
 *
 * The kinds of series also draw other views from a sheet. The layers of an added lane are stretched instead.
 * @property {(source: any, wanted: Wanted) => Reach} [reach]
 * @property {(marks: any[], wanted: Wanted, rules: Rules) => L[]} [gather]
 * @property {(mark: Mark, height: number) => boolean} [isSharp] Whether a summary's values are fine enough.
 */
