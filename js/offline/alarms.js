// Looks up the alarms that together/explorer/monitoring.py saved. js/explorer/index.js shows them.
import { unpack } from "../shared/codec.js";
import { Span } from "../shared/span.js";

/** @import { Alarm } from "../explorer/index.js" */

/**
 * @param {import("./model.js").SavedModel} model The explorer's.
 * @param {Alarm[]} alarms The highest first. Some may not have fitted in the page.
 */
export function answerAlarms(model, alarms) {
  const scene = unpack(model.get("_scene").body, model.get("_scene").buffer);
  const inOrder = alarms.toSorted((a, b) => a.number - b.number);
  let { current } = scene.monitoring;

  /** @param {number} step */
  const after = (step) => {
    if (step > 0) return inOrder.find(({ number }) => number > (current?.number ?? -1)) ?? inOrder[0];
    return inOrder.findLast(({ number }) => number < (current?.number ?? 0)) ?? inOrder.at(-1);
  };
  /** @param {Span} place */
  const highestAt = (place) =>
    alarms.find(({ span }) => {
      const [start, end] = place.locate(Span.decode(span));
      return start <= 1 && end >= 0;
    });
  model.answers.alarm = ({ step, near }) => {
    const alarm = near ? highestAt(Span.decode(near)) : after(step);
    current = alarm ?? current;
    model.publish({ ...scene, monitoring: { ...scene.monitoring, current } });
    return Boolean(alarm);
  };
}
