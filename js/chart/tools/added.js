// The controls of added lanes: a row for each kind that has some, which acts on one lane of that kind.
import { spacer } from "../../shared/dom.js";
import { KINDS } from "../kinds/index.js";
import { ChartTool, line, section, symbolButton, words } from "./tool.js";

/** @import { Binding } from "../../shared/choices.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { Hook } from "./tool.js" */

/**
 * @template L
 * @typedef {object} ChosenLane What a kind's controls act on.
 * @property {(name: string) => Binding<any>} option One of its options.
 * @property {Binding<boolean>} log Whether its y axis is logarithmic.
 * @property {() => L | undefined} layer As it was last drawn.
 * @property {import("./index.js").Tools} tools
 */

/** @extends {ChartTool<boolean>} */
export class AddedLaneTool extends ChartTool {
  name = "added";

  get piece() {
    return this.state.scene.series.some(({ added }) => added && KINDS[added.kind].controls);
  }

  /** @type {Hook<"panel">} */
  panel(bar) {
    const rows = new DocumentFragment();
    rows.append(...Object.keys(KINDS).flatMap((kind) => (KINDS[kind].controls ? this.#row(bar, kind) : [])));
    return rows;
  }

  /** @type {(bar: Toolbar, kind: string) => Node} */
  #row(bar, kind) {
    const { state, tools, view } = this;
    let wanted = "";
    /** @type {Record<string, unknown>} The options that Python has yet to answer. */
    const sent = {};
    const onScreen = () =>
      state.shown.flatMap((lane) => (lane.kind === kind ? state.scene.series[lane.series[0]] : []));
    const lane = () => onScreen().find(({ label }) => label === wanted) ?? onScreen().at(0);
    const label = () => lane()?.label ?? "";
    /** @type {ChosenLane<any>["option"]} */
    const option = (name) => ({
      get: () => ({ ...lane()?.added?.options, ...sent })[name] ?? null,
      set(value) {
        sent[name] = value;
        tools.ask("lane", { label: label(), options: { [name]: value } });
        tools.inTurn(async () => sent[name] === value && delete sent[name]);
      },
    });
    const layer = () => view.drawing.pictures[0].layers.find(({ series }) => series === index());
    const index = () => state.scene.series.findIndex((one) => one.label === label());
    const log = {
      get: () => state.isLaneLog(index()),
      set: (/** @type {boolean} */ on) => state.setLaneLog(index(), on),
    };
    const labels = () => onScreen().map((one) => ({ value: one.label, label: one.label }));
    const chosen = { get: label, set: (/** @type {string} */ name) => (wanted = name) };
    const remove = () => tools.ask("lane", { label: label(), options: null });
    const controls = line(
      words(bar, () => (onScreen().length > 1 ? "" : label()), "title"),
      bar.select("Lane", labels, chosen, { shown: () => onScreen().length > 1 }),
      ...(KINDS[kind].controls?.(bar, { option, log, layer, tools }) ?? []),
      spacer(),
      symbolButton(bar, "Remove the lane", "×", remove, { shown: () => tools.isLive }),
    );
    return section(bar, `Options of the ${kind}`, lane, controls);
  }
}
