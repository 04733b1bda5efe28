import { LatestRequest } from "../../../shared/connection.js";
import { element, spacer, swatch } from "../../../shared/dom.js";
import { Span } from "../../../shared/span.js";
import { paletteColor } from "../../../shared/theme.js";
import { frequencyUnit, segmentSelect } from "../../frequency.js";
import { isText } from "../../scene.js";
import { formatEnds, isTemporal } from "../format.js";
import { ChartTool, field, line, numberBox, rebuilt, section, symbolButton, words } from "../tool.js";
import { SpectrumPicture } from "./picture.js";
import { bandDrafts } from "./reading.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Range } from "../../scene.js" */
/** @import { Hook } from "../tool.js" */
/** @import { Curve } from "./reading.js" */

/**
 * @typedef {object} Spectrum
 * @property {string} series
 * @property {number | null} segment Null if it is automatic.
 * @property {boolean} pending
 * @property {(number | null)[]} versions Of the present curve, and of the one that is kept.
 *
 * @typedef {{isPeriod: boolean, isLog: boolean, level: "dB" | "log" | "linear"}} Style
 */

/** As in chart/tools/spectrum.py. */
const LONGEST_SEGMENT = 1 << 18;
/** A series with no frequency above this, in Hz, is first shown by period. */
const SLOW = 0.1;
const LEVELS = [
  { value: "dB", label: "dB" },
  { value: "log", label: "Log density" },
  { value: "linear", label: "Linear density" },
];

/**
 * The spectrum of the selection, or else of the view.
 * @extends {ChartTool<Spectrum>}
 */
export class SpectrumTool extends ChartTool {
  name = "spectrum";
  /** @type {Range | null} The frequencies that the user has dragged over. */
  band = null;
  /** @type {(Curve | null)[]} The present one, and the one that is kept. */
  #curves = [];
  /** @type {Partial<Style>} */
  #chosen = {};
  #versions = "";
  #request = new LatestRequest(this.state.connection, "spectrum-curves", (curves) => {
    this.#curves = curves ?? [];
    this.tools.changed();
  });

  get busy() {
    return this.#request.busy || this.piece?.pending;
  }

  /** @returns {Style} */
  get style() {
    const [curve] = this.#curves;
    const highest = curve?.segment ? curve.spacing * curve.densities.length : Infinity;
    const isSlow = isTemporal(this.state.scene.axis) && highest < SLOW;
    return { isPeriod: isSlow, isLog: isSlow, level: "dB", ...this.#chosen };
  }

  /** From the back to the front. */
  get drawnCurves() {
    const color = (/** @type {number} */ i) => paletteColor(this.view.shell.theme, i);
    const named = this.#curves.map((curve, i) => ({ curve, color: color(i), name: i ? "kept" : "density" }));
    return named.flatMap(({ curve, ...rest }) => (curve?.segment ? [{ curve, ...rest }] : [])).reverse();
  }

  /** @param {Range | null} band */
  setBand(band) {
    this.band = band && [Number(band[0].toPrecision(4)), Number(band[1].toPrecision(4))];
    this.tools.changed();
  }

  update() {
    const versions = String(this.piece?.versions ?? "");
    if (versions === this.#versions) return;
    this.#versions = versions;
    if (this.piece) this.#request.send({});
    else [this.#curves, this.band] = [[], null];
  }

  /** @type {Hook<"buttons">} */
  buttons(bar, panel) {
    const hint = "Show the frequencies in the selection, or else in the view";
    const open = () => this.#show({ series: this.tools.series });
    return panel === "tools" ? [bar.button("Spectrum", open, { hint })] : [];
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const picture = new SpectrumPicture(this);
    /** @type {unknown[]} */
    let drawn = [];
    const redraw = () => {
      const { layout } = this.view;
      const now = [this.#curves, this.#chosen, this.band, layout?.plot.x, layout?.plot.width];
      if (!this.piece) picture.zoomed = null;
      else if (now.some((value, i) => value !== drawn[i])) picture.invalidate();
      drawn = now;
    };
    const parts = [this.#head(bar), this.#key(bar), bar.custom(picture.node, redraw), this.#bandLine(bar)];
    return section(bar, "Spectrum", () => this.piece, ...parts);
  }

  /** @param {Partial<{series: string | null, segment: number | null}>} changes */
  #show(changes) {
    this.tools.ask("spectrum", {
      series: this.piece?.series,
      segment: this.piece?.segment ?? null,
      ...changes,
    });
  }

  /**
   * Asks for the series that are not there yet.
   * @param {boolean} rms
   */
  #deriveFromBand(rms) {
    const [{ band, state, tools }, [curve]] = [this, this.#curves];
    if (!band || !curve) return;
    const unit = isTemporal(state.scene.axis) ? " Hz" : "";
    const drafts = bandDrafts(curve, band, `${curve.series} ${band[0]} to ${band[1]}${unit}`);
    tools.inTurn(async () => {
      for (const draft of drafts.slice(0, rms ? 2 : 1)) {
        if (state.scene.series.some(({ label }) => label === draft.name)) continue;
        tools.problem = (await tools.request("derive", { draft }))?.problem ?? "";
        if (tools.problem) return;
      }
    });
    tools.changed();
  }

  /** @param {Toolbar} bar */
  #head(bar) {
    const { state, tools } = this;
    const live = { shown: () => tools.isLive };
    /** @type {(name: keyof Style) => import("../../../shared/choices.js").Binding<any>} */
    const style = (name) => ({
      get: () => this.style[name],
      set: (value) => (this.#chosen = { ...this.#chosen, [name]: value }),
    });
    /** @type {(name: "series" | "segment") => import("../../../shared/choices.js").Binding<any>} */
    const setting = (name) => ({
      get: () => this.piece?.[name] ?? null,
      set: (value) => this.#show({ [name]: value }),
    });
    const numbers = () =>
      state.scene.series.flatMap((one) =>
        one.added || isText(one) ? [] : { value: one.label, label: one.label },
      );
    const used = () => this.#curves[0]?.segment;
    const kept = {
      get: () => typeof this.piece?.versions[1] === "number",
      set: (/** @type {boolean} */ keep) => tools.ask("spectrum-keep", { keep }),
    };
    const segments = segmentSelect(bar, "Segment of the spectrum", setting("segment"), LONGEST_SEGMENT, used);
    return line(
      words(bar, () => "Spectrum", "title"),
      bar.select("Series of the spectrum", () => (this.piece ? numbers() : []), setting("series"), live),
      field(bar, ["Segment", segments], live),
      bar.toggle("Period", style("isPeriod"), { hint: "Show periods in place of frequencies" }),
      bar.toggle("Log axis", style("isLog"), { hint: "Make the axis of frequencies or periods logarithmic" }),
      bar.select("Scale of the density", LEVELS, style("level")),
      spacer(),
      bar.toggle("Compare", kept, { hint: "Keep this spectrum, and lay the next range's over it", ...live }),
      bar.button("Spectrogram", () => tools.ask("spectrogram", { series: this.piece?.series }), {
        hint: "Add a lane that shows these frequencies along x",
        ...live,
      }),
      symbolButton(bar, "Close the spectrum", "×", () => this.#show({ series: null }), live),
    );
  }

  /**
   * Says what each curve is of, or why there is none.
   * @param {Toolbar} bar
   */
  #key(bar) {
    const { state, view } = this;
    /** @type {(curve: Curve | null, i: number) => Node[]} */
    const entry = (curve, i) => {
      if (!curve) return [];
      const [start, end] = formatEnds(state.scene.axis, Span.decode(curve.span));
      const text = `${i ? "Kept: " : ""}${curve.series}, ${start} to ${end}. ${curve.note}`;
      const dot = swatch(paletteColor(view.shell.theme, i));
      return [
        element("span", { class: "tsvis-tools-note" }, ...(curve.segment ? [dot, text] : [curve.note])),
      ];
    };
    return rebuilt(
      bar,
      line(),
      () => [this.#curves, view.shell.theme],
      () => this.#curves.flatMap(entry),
    );
  }

  /** @param {Toolbar} bar */
  #bandLine(bar) {
    const { state, tools } = this;
    const highest = () => (this.#curves[0]?.spacing ?? 0) * ((this.#curves[0]?.densities.length ?? 1) - 1);
    /** @type {(name: string, end: number) => Node} */
    const edge = (name, end) => {
      const set = (/** @type {number | null} */ value) => {
        const [low, high] = this.band ?? [0, highest()];
        this.band = value === null ? null : end ? [low, value] : [value, high];
        tools.changed();
      };
      return numberBox(bar, tools, { name, size: 10 }, { get: () => this.band?.[end] ?? null, set });
    };
    /** @type {(label: string, rms: boolean, hint: string) => Node} */
    const offer = (label, rms, hint) =>
      bar.button(label, () => this.#deriveFromBand(rms), {
        hint,
        shown: () => this.band,
      });
    const unit = words(bar, () => frequencyUnit(state.scene.axis));
    const controls = line(
      field(bar, ["Band", edge("Start of the band", 0), "to", edge("End of the band", 1), unit]),
      offer("Band-pass", false, "Add the series that has only these frequencies"),
      offer("RMS in band", true, "Add the band-passed series, and its RMS along x, which is its envelope"),
      words(bar, () => (this.band ? "" : "Drag over a band to filter by it. The wheel zooms.")),
    );
    return bar.custom(controls, () => {}, {
      shown: () => tools.isLive && this.#curves[0]?.segment,
    });
  }
}
