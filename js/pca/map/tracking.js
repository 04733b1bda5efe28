// Which records the camera keeps in view, and where that takes it.

import { boundsOf } from "../placement.js";
import { fit, follow, showing } from "./camera.js";

/** @import { Rect } from "../../shared/surface.js" */
/** @import { Camera } from "./camera.js" */
/** @import { State } from "../state.js" */

/** Following a few records magnifies the whole map at most this much, so that they keep some context. */
const MOST_MAGNIFICATION = 4;

/**
 * The records that are still under way, or came last.
 * @param {State} state
 */
export function newRows({ shown, records, newestKey }) {
  return shown.filter((row) => !records.finished[row] || records.keys[row] >= newestKey);
}

/**
 * Where the camera should be. It stays put while the tracked records are well in view, unless told to centre.
 * @param {State} state
 * @param {Camera | null} camera Null for the first picture.
 * @param {Rect} plot
 * @param {boolean} centre
 * @returns {Camera}
 */
export function tracked(state, camera, plot, centre) {
  const track = state.get("track");
  const all = boundsOf(state.placement, state.shown);
  const whole = all ? fit(all, plot) : { x: 0, y: 0, unit: 2 / plot.height };
  const rows = [
    ...(track === "new" || track === "both" ? newRows(state) : []),
    ...(track === "selected" || track === "both" ? state.selected : []),
  ];
  const bounds = track === "all" ? all : boundsOf(state.placement, rows);
  const lastBounds = state.get("_bounds");
  if (!bounds) return camera ?? ("top" in lastBounds ? showing(lastBounds, plot) : whole);
  const leastUnit = whole.unit / MOST_MAGNIFICATION;
  return camera && !centre ? follow(camera, bounds, plot, leastUnit) : fit(bounds, plot, leastUnit);
}
