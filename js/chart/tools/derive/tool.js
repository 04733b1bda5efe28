import { LatestRequest } from "../../../shared/connection.js";
import { Span } from "../../../shared/span.js";
import { clipped } from "../../../shared/surface.js";
import { formatValue } from "../../../shared/ticks.js";
import { drawLine } from "../../marks/lines.js";
import { inDevicePixels } from "../../mirror.js";
import { fractionOf } from "../../navigation.js";
import { isText } from "../../scene.js";
import { isTemporal } from "../format.js";
import { ChartTool } from "../tool.js";
import { OPERATIONS, operationOf, suggestedName, withOperation } from "./draft.js";
import { derivePanel } from "./panel.js";

/** @import { WireSpan } from "../../../shared/span.js" */
/** @import { LineLayer } from "../../kinds/line.js" */
/** @import { Range } from "../../scene.js" */
/** @import { Hook } from "../tool.js" */
/** @import { Draft, Operation, Spacing } from "./draft.js" */

/**
 * @typedef {object} Preview What Python makes of the draft, for the view.
 * @property {Pick<LineLayer, "x" | "y" | "flags"> & {range: Range, span: WireSpan, columns: number}} [line]
 * @property {string} [unit]
 * @property {string} [note]
 * @property {string} [problem]
 * @property {number} [step]
 * @property {number} [rows]
 *
 * @typedef {{recipes: Draft[], preview: Preview | null}} Derived
 */

/** How much the source's lane fades under a preview that shares its axis, and under one that does not. */
const [FADED, NEARLY_HIDDEN] = [0.45, 0.8];

/**
 * Holds the form's draft, and has Python preview it until it is applied.
 * @extends {ChartTool<Derived>}
 */
export class DeriveTool extends ChartTool {
  name = "derive";
  /** @type {Draft | null} What the form holds, while it is open. */
  draft = null;
  /** Whether the draft still lacks the settings that go by its series' spacing, which Python has to tell. */
  #isBlank = false;
  /** @type {LatestRequest} */
  #request = new LatestRequest(this.state.connection, "derive-preview", () => this.#onPreview(), {
    flush: true,
  });

  /** @param {import("../index.js").Tools} tools */
  constructor(tools) {
    super(tools);
    // A page that was closed has left its draft, for which Python would go on computing.
    if (this.piece?.preview) this.#request.send({ draft: null });
  }

  get busy() {
    return this.#request.busy;
  }

  get recipes() {
    return this.piece?.recipes ?? [];
  }

  /** @returns {Preview} */
  get preview() {
    return (this.draft && !this.#isBlank && this.piece?.preview) || {};
  }

  /** @returns {Spacing} */
  get spacing() {
    const { step = 1, rows = 0 } = this.piece?.preview ?? {};
    return { step, rows, isTime: isTemporal(this.state.scene.axis) };
  }

  /** The labels of the series that the draft may be derived from. */
  get sources() {
    const numbers = this.state.scene.series.filter((series) => !isText(series) && !series.added);
    return numbers.map(({ label }) => label).filter((label) => label !== this.draft?.replaced);
  }

  get suggestedName() {
    const labels = this.state.scene.series.map(({ label }) => label);
    return this.draft ? suggestedName(this.draft, labels) : "";
  }

  /**
   * Opens the form: for a rolling mean of the series that was pointed at, unless it is given more.
   * @param {Partial<Draft>} given
   */
  open(given = {}) {
    const { sources, tools } = this;
    const series = [sources.includes(tools.series) ? tools.series : sources[0]];
    const blank = { name: "", how: "mean", series, window: null, cutoff: null, center: false, unit: "" };
    this.#isBlank = !given.how;
    this.#show({ ...blank, replaced: null, ...given });
  }

  /** @param {Partial<Draft>} change */
  edit(change) {
    if (this.draft) this.#show({ ...this.draft, ...change });
  }

  /** @param {Operation} operation */
  choose(operation) {
    const { draft, sources } = this;
    if (!draft) return;
    const other = sources[(sources.indexOf(draft.series[0]) + 1) % sources.length];
    this.#show(withOperation(draft, operation, this.spacing, other));
  }

  close() {
    this.#show(null);
  }

  apply() {
    const { draft, tools, state } = this;
    if (!draft) return;
    const name = draft.name.trim() || this.suggestedName;
    tools.inTurn(async () => {
      if (this.draft !== draft) return; // a second press
      const answer = await tools.request("derive", { draft: { ...draft, name } });
      tools.problem = answer?.problem ?? "";
      if (!answer || answer.problem) return;
      this.close();
      const lane = state.lanes.findIndex(({ series }) =>
        series.some((i) => state.scene.series[i].label === name),
      );
      if (lane >= 0 && (lane < state.screenful.start || lane >= state.screenful.stop)) state.scrollTo(lane);
    });
    tools.changed();
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    return derivePanel(this, bar);
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const hint = "Compute a new series: a rolling mean, a filter, a difference and more";
    const enabled = () => this.sources.length;
    return panel === "tools" ? [bar.button("Derive", () => this.open(), { hint, enabled })] : [];
  }

  /** @type {Hook<"keyAction">} */
  keyAction({ key }) {
    return key === "Escape" && this.draft ? () => this.close() : null;
  }

  /** @type {Hook<"drawOver">} In the lane of its first series, or else in the first lane. */
  drawOver(surface, { panels }) {
    const [{ draft, state }, { line, unit }] = [this, this.preview];
    const withAxis = panels.filter(({ hasAxis }) => hasAxis);
    const home = withAxis.find(({ scale }) =>
      scale.series.some((i) => state.scene.series[i].label === draft?.series[0]),
    );
    const panel = home ?? withAxis[0];
    if (!draft || !line || !panel) return;
    const [{ context, ratio, shell }, { rect }] = [surface, panel];
    const sharesAxis = home && operationOf(draft)?.keepsLevel;
    const [left, right] = state.span.locate(Span.decode(line.span));
    const [bottom, top] = sharesAxis ? line.range.map((value) => fractionOf(panel.range, value)) : [0, 1];
    const frame = {
      x: (rect.x + left * rect.width) * ratio,
      y: (rect.y + (1 - top) * rect.height) * ratio,
      width: (right - left) * rect.width * ratio,
      height: (top - bottom) * rect.height * ratio,
    };
    clipped(context, rect, () => {
      Object.assign(context, {
        fillStyle: shell.theme.background,
        globalAlpha: sharesAxis ? FADED : NEARLY_HIDDEN,
      });
      context.fillRect(rect.x, rect.y, rect.width, rect.height);
      Object.assign(context, { fillStyle: shell.theme.ink, strokeStyle: shell.theme.ink, globalAlpha: 1 });
      inDevicePixels(context);
      drawLine(context, line, frame, { columns: line.columns, width: 1.25 * ratio, step: state.scene.step });
    });
    const ends = line.range.map((end) => formatValue(panel.log ? 10 ** end : end, 3));
    const text = sharesAxis ? "Preview" : `Preview, on an axis from ${ends.join(" to ")} ${unit}`.trim();
    const width = context.measureText(text).width + 10;
    context.fillStyle = shell.theme.ink;
    context.fillRect(rect.x + rect.width - width, rect.y, width, 16);
    Object.assign(context, { fillStyle: shell.theme.background, textAlign: "left", textBaseline: "middle" });
    context.fillText(text, rect.x + rect.width - width + 5, rect.y + 8.5);
  }

  /** @param {Draft | null} draft */
  #show(draft) {
    this.draft = draft;
    this.tools.problem = "";
    this.#request.send({ draft });
    this.tools.changed();
  }

  #onPreview() {
    if (this.#isBlank && !this.#request.busy) {
      this.#isBlank = false;
      this.choose(OPERATIONS[0]);
    }
    this.tools.changed();
  }
}
