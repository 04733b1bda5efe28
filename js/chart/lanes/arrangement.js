// Lanes, their y scales, and which of them are on screen. chart/lanes/ knows the same rules.
import { MAIN, SECOND } from "../scene.js";

/** @import { Choices, Range, Roster } from "../scene.js" */

/**
 * @typedef {{key: string, series: number[], right: boolean, isAdded?: boolean}} LaneScale
 *
 * @typedef {object} Lane
 * @property {number} group Its place among the roster's groups.
 * @property {number[]} series Those that are shown.
 * @property {LaneScale[]} scales None if its kind has no y axis.
 * @property {string | null} kind Null for numbers, whose kind the chart's mode decides.
 * @property {boolean} isAdded
 * @property {number} leastHeight With its name, in CSS pixels.
 *
 * @typedef {{start: number, stop: number}} Screenful
 */

/**
 * The lanes that have a series to show. If none has, there is one empty lane.
 * @param {Roster} roster
 * @param {string[]} hidden
 * @returns {Lane[]}
 */
export function shownLanes(roster, hidden) {
  const [off, secondary] = [new Set(hidden), new Set(roster.lanes === true ? [] : roster.secondary)];
  const isOnePlot = roster.groups.filter((members) => !kindOf(roster, members)).length === 1;
  const lanes = roster.groups.map((members, group) => {
    const series = members.filter((index) => !off.has(roster.series[index].label));
    const name = `lane ${roster.series[members[0]].label}`;
    const [kind, isAdded] = [kindOf(roster, members), "added" in roster.series[members[0]]];
    const { leastHeight, hasAxis } = roster.kinds[kind ?? "line"];
    const keys = isOnePlot && !kind ? [MAIN, SECOND] : [name, `right of ${name}`];
    const sides = [false, true].map((right) => ({
      key: keys[Number(right)],
      series: series.filter((index) => secondary.has(index) === right),
      right,
      isAdded,
    }));
    const scales = sides.filter((side) => hasAxis && side.series.length);
    return { group, series, scales, kind, isAdded, leastHeight };
  });
  const shown = lanes.filter(({ series }) => series.length);
  const empty = { group: 0, series: [], kind: null, isAdded: false, leastHeight: 0 };
  return shown.length ? shown : [{ ...empty, scales: [{ key: MAIN, series: [], right: false }] }];
}

/**
 * A scale's range, unless it fits the view. The main one holds for the left axis of every lane of numbers.
 * @type {(scale: Omit<LaneScale, "series">, pins: Choices["pins"]) => Range | undefined}
 */
export const pinOf = ({ key, right, isAdded }, pins) =>
  pins[key] ?? (right || isAdded ? undefined : pins[MAIN]);

/**
 * The lanes that fit in `room` from the `top` one, or from an earlier one if there is room to spare.
 * @param {Pick<Lane, "leastHeight">[]} lanes
 * @param {number} top
 * @param {number} room
 * @returns {Screenful}
 */
export function onScreen(lanes, top, room) {
  let start = Math.max(Math.min(top, lanes.length - 1), 0);
  let stop = start + 1;
  let used = lanes[start].leastHeight;
  while (stop < lanes.length && used + lanes[stop].leastHeight <= room) used += lanes[stop++].leastHeight;
  while (stop === lanes.length && start > 0 && used + lanes[start - 1].leastHeight <= room)
    used += lanes[--start].leastHeight;
  return { start, stop };
}

/**
 * The choice of lanes that moves one series into a group, or into a new lane before it.
 * @param {Roster} roster
 * @param {number} series
 * @param {{group: number, join: boolean}} target The group may be the one after the last.
 */
export function regrouped(roster, series, { group, join }) {
  const groups = roster.groups.map((members) => members.filter((index) => index !== series));
  if (join) groups[group].push(series);
  else groups.splice(group, 0, [series]);
  const ofSeries = groups.filter((members) => members.length && !roster.series[members[0]].added);
  return ofSeries.map((members) => members.map((index) => roster.series[index].label));
}

/**
 * Of a lane. A boolean that shares its lane is a line, at 0 and 1.
 * @type {(roster: Pick<Roster, "series">, members: number[]) => string | null}
 */
const kindOf = ({ series }, members) => {
  const { added, states } = series[members[0]];
  return added?.kind ?? (members.length === 1 && states ? "states" : null);
};
