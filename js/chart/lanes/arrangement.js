// Lanes, their y scales, and which of them are on screen. chart/lanes/arrangement.py knows the same rules.
import { MAIN, SECOND } from "../scene.js";

/** @import { Roster } from "../scene.js" */

/**
 * @typedef {{key: string, series: number[], right: boolean}} LaneScale
 *
 * @typedef {object} Lane
 * @property {number} group Its place among the roster's groups.
 * @property {number[]} series Those that are shown.
 * @property {LaneScale[]} scales None for a lane of states.
 *
 * @typedef {{start: number, stop: number}} Screenful
 */

/** Of a lane with its name, in CSS pixels. */
export const LEAST_HEIGHTS = { numbers: 62, states: 38 };

/** @param {Pick<Lane, "scales">} lane */
export function leastHeight({ scales }) {
  return scales.length ? LEAST_HEIGHTS.numbers : LEAST_HEIGHTS.states;
}

/**
 * The lanes that have a series to show. If none has, there is one empty lane.
 * @param {Roster} roster
 * @param {string[]} hidden
 * @returns {Lane[]}
 */
export function shownLanes(roster, hidden) {
  const [off, secondary] = [new Set(hidden), new Set(roster.lanes === true ? [] : roster.secondary)];
  const isOnePlot = roster.groups.filter((members) => !holdsStates(roster, members)).length === 1;
  const lanes = roster.groups.map((members, group) => {
    const series = members.filter((index) => !off.has(roster.series[index].label));
    const name = `lane ${roster.series[members[0]].label}`;
    const keys = isOnePlot ? [MAIN, SECOND] : [name, `right of ${name}`];
    const sides = [false, true].map((right) => ({
      key: keys[Number(right)],
      series: series.filter((index) => secondary.has(index) === right),
      right,
    }));
    const scales = holdsStates(roster, members) ? [] : sides.filter((side) => side.series.length);
    return { group, series, scales };
  });
  const shown = lanes.filter(({ series }) => series.length);
  return shown.length ? shown : [{ group: 0, series: [], scales: [{ key: MAIN, series: [], right: false }] }];
}

/**
 * The lanes that fit in `room` from the `top` one, or from an earlier one if there is room to spare.
 * @param {Pick<Lane, "scales">[]} lanes
 * @param {number} top
 * @param {number} room
 * @returns {Screenful}
 */
export function onScreen(lanes, top, room) {
  let start = Math.max(Math.min(top, lanes.length - 1), 0);
  let stop = start + 1;
  let used = leastHeight(lanes[start]);
  while (stop < lanes.length && used + leastHeight(lanes[stop]) <= room) used += leastHeight(lanes[stop++]);
  while (stop === lanes.length && start > 0 && used + leastHeight(lanes[start - 1]) <= room)
    used += leastHeight(lanes[--start]);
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
  return groups.filter((own) => own.length).map((own) => own.map((index) => roster.series[index].label));
}

/**
 * A boolean that shares its lane is a line, at 0 and 1.
 * @param {Pick<Roster, "series">} roster
 * @param {number[]} members
 */
export function holdsStates({ series }, members) {
  return members.length === 1 && series[members[0]].states !== null;
}
