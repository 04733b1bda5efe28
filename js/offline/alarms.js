// What together/explorer/watch.py does with a monitor's alarms, for a page that `explore` saved.
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";

/** @import { Alarm, Scene } from "../explorer/types.js" */
/** @import { WireSpan } from "../shared/span.js" */
/** @import { SavedChart } from "./chart.js" */
/** @import { SavedModel } from "./model.js" */

/**
 * @param {SavedModel} model The explorer's.
 * @param {SavedChart} chart
 * @param {(Alarm & {peak: number})[]} alarms In their order. If not all fitted, they are the highest.
 */
export function stepThroughAlarms(model, chart, alarms) {
  /** @type {Scene} */
  const scene = unpack(model.get("_scene").body, model.get("_scene").buffer);
  const { watch } = scene;
  if (!watch) return;
  let { current } = watch;

  /** @param {number} step */
  const after = (step) => {
    if (step > 0) return alarms.find(({ number }) => number > (current?.number ?? -1)) ?? alarms[0];
    return alarms.findLast(({ number }) => number < (current?.number ?? 0)) ?? alarms.at(-1);
  };
  /** @param {Span} place */
  const highestAt = (place) => {
    const touching = alarms.filter(({ span }) => {
      const [start, end] = place.locate(Span.decode(span));
      return start <= 1 && end >= 0;
    });
    return touching.sort((a, b) => b.peak - a.peak).at(0);
  };
  model.answers.alarm = (/** @type {{step?: number, near?: WireSpan}} */ { step = 0, near }) => {
    const alarm = near ? highestAt(Span.decode(near)) : after(step);
    if (!alarm) return;
    current = alarm;
    show(chart, watch.label, alarm);
    model.publish({ ...scene, watch: { ...watch, current } });
  };
}

/**
 * Selects an alarm, and brings it into view. What is most to blame comes into the lanes, if the chart has it.
 * @type {(chart: SavedChart, label: string, alarm: Alarm) => void}
 */
function show(chart, label, { span, shares }) {
  const leading = [label, ...shares.map(([own]) => own)].filter((own) => chart.labels.includes(own));
  const view = Span.decode(chart.scene.span);
  const start = view.fraction(span.from, BigInt(span.origin));
  chart.choose({
    selection: span,
    lanes: leading.map((own) => [own]),
    hidden: chart.choices.hidden.filter((own) => !leading.includes(own)),
    top: 0,
    ...(start < 0 || start > 1 ? { span: view.slice(start - 0.25, start + 0.75).toJSON() } : {}),
  });
}
