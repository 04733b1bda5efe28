// What Python sends. together/explorer/widget.py writes it.

/** @import { Axis, WireSpan } from "../shared/span.js" */

/**
 * @typedef {{text: string, grave: boolean, code: number | null, treated: boolean}} Remark
 *
 * @typedef {object} Alarm
 * @property {number} number
 * @property {WireSpan} span
 * @property {[string, number | null][]} shares Of the blame. A saved page has them for its highest alarms.
 *
 * @typedef {object} Monitoring A monitor at work.
 * @property {string} label Of its series in the chart.
 * @property {WireSpan | null} normal The stretch that it was fitted to.
 * @property {number} alarms
 * @property {Alarm | null} current
 *
 * @typedef {object} Scene
 * @property {string} caption
 * @property {Axis} axis
 * @property {Remark[]} remarks
 * @property {string} python The call that treats the same codes as missing.
 * @property {Monitoring | null} monitoring
 *
 * @typedef {import("../shared/composite/view.js").CompositeView<Scene>} ExplorerView
 */

export {};
