import { across } from "../../marks/annotations.js";
import { dragged, gripAt, nudged } from "../edges.js";
import { drawHandles } from "../marks.js";
import { ChartTool } from "../tool.js";
import { selectionPanel } from "./panel.js";

/** @import { Span, WireSpan } from "../../../shared/span.js" */
/** @import { Hook } from "../tool.js" */

/**
 * @typedef {"count" | "min" | "max" | "mean" | "std" | "rms" | "change" | "slope"} Statistic
 * @typedef {Record<Statistic, number | null> & {label: string, states: number[] | null}} Measure
 *   `states` has the time spent in each.
 * @typedef {{span: WireSpan, rows: Measure[], exact: boolean}} Measures
 */

/**
 * Shows the numbers of the selection, and moves its edges.
 * @extends {ChartTool<Measures>}
 */
export class MeasureTool extends ChartTool {
  name = "measures";

  /** @type {Hook<"panel">} */
  panel(bar) {
    return selectionPanel(this, bar);
  }

  /** @type {Hook<"drawOver">} */
  drawOver(surface, { plot }) {
    const { selection } = this.tools;
    const edges = selection ? across(plot, this.state.span, selection) : [];
    drawHandles(surface, edges, plot.y + plot.height / 2, surface.shell.theme.accent);
  }

  /** @type {Hook<"targetAt">} */
  targetAt({ plot }, start) {
    const { selection } = this.tools;
    const grip = selection && gripAt(across(plot, this.state.span, selection), start.x);
    if (!selection || !grip || grip === "both") return null;
    return {
      cursor: "ew-resize",
      drag: () => ({ move: (point) => this.#select(dragged(this.tools, selection, grip, start, point)) }),
    };
  }

  /** @type {Hook<"keyAction">} */
  keyAction({ key, ctrlKey, metaKey }) {
    const [{ selection }, direction] = [this.tools, { "[": -1, "]": 1 }[key]];
    if (!selection || !direction || ctrlKey || metaKey) return null;
    return () => this.#select(nudged(this.tools, selection, "end", direction));
  }

  /** @param {Span} span */
  #select(span) {
    this.state.choose({ selection: span.toJSON() });
  }
}
