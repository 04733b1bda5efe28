// The explorer's page: its views under one toolbar and on one time axis, with remarks and alarms above them.
import { widget as chart } from "../chart/index.js";
import { widget as pca } from "../pca/index.js";
import { defineComposite } from "../shared/composite.js";
import { button, element, setText } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition } from "../shared/ticks.js";
import { widget as video } from "../video/index.js";

/** @import { ChartView } from "../chart/view.js" */
/** @import { Point } from "../shared/gestures.js" */
/** @import { Axis, WireSpan } from "../shared/span.js" */

/**
 * What together/explorer.py sends.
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
 * @property {Monitoring | null} monitoring
 *
 * @typedef {import("../shared/composite.js").CompositeView<Scene>} ExplorerView
 */

/** How near to an alarm a click must be, in CSS pixels. */
const REACH = 4;
/** A longer remark may be cut off until the list is opened. */
const FITTING_LENGTH = 100;
const GRAVE_IN_SIGHT = 3;

export default defineComposite({
  name: "explorer",
  label: "Explorer",
  kinds: [chart, video, pca],
  addControls(view) {
    addRemarks(view);
    addMonitor(view, view.views[0]);
  },
});

/** @param {ExplorerView} view */
function addRemarks(view) {
  const { connection, shell } = view;
  const node = element("div", { class: "tsvis-explorer-remarks" });
  shell.body.before(node);
  let drawn = "";
  let isOpen = false;
  const update = () => {
    const { remarks, caption } = connection.scene;
    shell.setStatus(caption);
    const key = JSON.stringify([remarks, isOpen]);
    if (key === drawn) return;
    drawn = key;
    const grave = remarks.filter((remark) => remark.grave).length;
    const inSight = isOpen ? remarks.length : Math.max(Math.min(grave, GRAVE_IN_SIGHT), 1);
    const rows = remarks.slice(0, inSight).map((remark) => row(view, remark));
    const more = remarks.length - inSight;
    const toggle = () => {
      isOpen = !isOpen;
      update();
      node.querySelector("button")?.focus();
    };
    const label = isOpen ? "Less" : more > 0 ? `${formatCount(more)} more` : "More";
    const opener = button(label, toggle, "Show or hide the notes");
    opener.hidden = !isOpen && more <= 0 && rows.every((line) => line.textContent.length <= FITTING_LENGTH);
    opener.setAttribute("aria-expanded", String(isOpen));
    if (node.matches(":focus-within")) shell.root.focus({ preventScroll: true });
    node.replaceChildren(opener, element("div", { role: "note", "data-open": String(isOpen) }, ...rows));
    node.hidden = !remarks.length;
  };
  shell.toolbar.custom(node, update);
}

/** @type {(view: ExplorerView, remark: Remark) => HTMLElement} */
function row(view, { text, code, treated }) {
  const node = element("div", {}, element("span", { title: text }, text));
  const act = () => view.ask("treat", { code, treated: !treated });
  if (code !== null && !view.connection.isSaved)
    node.append(button(treated ? "Keep the values" : "Treat as missing", act));
  return node;
}

/** @type {(view: ExplorerView, chart: ChartView) => void} */
function addMonitor(view, chart) {
  const { connection, shell } = view;
  const selection = () => chart.state.choices.selection;
  const isAlarm = () =>
    JSON.stringify(selection()) === JSON.stringify(connection.scene.monitoring?.current?.span);
  const normal = shell.toolbar.button("Use as normal", () => view.ask("normal", { span: selection() }), {
    hint: "Learn normal running from the selected stretch, and score every row against it",
    shown: () => selection() && !isAlarm() && !connection.isSaved,
  });
  view.controls.append(normal);
  chart.state.on("change", () => shell.toolbar.update(), shell.signal);
  addAlarmBar(view, chart);
  listenForClicks(view, chart);
}

/**
 * Selects an alarm, brings it into view, and brings what is most to blame into the first lanes.
 * @type {(view: ExplorerView, chart: ChartView, which: {step: number} | {near: WireSpan}) => Promise<void>}
 */
async function goToAlarm(view, { state }, which) {
  const isFound = await view.ask("alarm", which);
  const { monitoring } = view.connection.scene;
  if (!isFound || !monitoring?.current) return;
  const { span, shares } = monitoring.current;
  const leading = [monitoring.label, ...shares.map(([label]) => label)];
  const start = state.span.fraction(span.from, BigInt(span.origin));
  const isInView = start >= 0 && start <= 1;
  state.choose({
    selection: span,
    lanes: leading.map((label) => [label]),
    hidden: state.choices.hidden.filter((label) => !leading.includes(label)),
    top: 0,
    ...(isInView ? {} : { span: state.spanFor([start - 0.25, start + 0.75]), follow: false }),
  });
}

/** @type {(view: ExplorerView, chart: ChartView) => void} */
function addAlarmBar(view, chart) {
  const { connection, shell } = view;
  const { toolbar } = shell;
  const monitoring = () => connection.scene.monitoring;
  /** @type {(sign: string, name: string, step: number) => HTMLElement} */
  const stepper = (sign, name, step) => {
    const node = toolbar.button(sign, () => goToAlarm(view, chart, { step }), {
      hint: name,
      enabled: () => monitoring()?.alarms,
    });
    node.setAttribute("aria-label", name);
    return node;
  };
  const count = element("strong");
  const detail = element("span");
  const bar = element(
    "div",
    { class: "tsvis-explorer-alarms", role: "group", "aria-label": "Alarms" },
    toolbar.group("Step", [stepper("‹", "Previous alarm", -1), stepper("›", "Next alarm", 1)]),
    count,
    detail,
    toolbar.button("Stop monitoring", () => view.ask("normal", { span: null }), {
      shown: () => !connection.isSaved,
    }),
  );
  const update = () => {
    const now = monitoring();
    if (!now) return;
    setText(count, countAlarms(now));
    setText(detail, describe(now, connection.scene.axis));
    detail.title = detail.textContent ?? "";
  };
  shell.body.before(toolbar.custom(bar, update, { shown: monitoring }));
}

/** @param {Monitoring} monitoring */
function countAlarms({ alarms, current }) {
  if (current) return `Alarm ${formatCount(current.number + 1)} of ${formatCount(alarms)}`;
  return `${alarms ? formatCount(alarms) : "No"} alarm${alarms === 1 ? "" : "s"}`;
}

/** @type {(monitoring: Monitoring, axis: Axis) => string} */
function describe({ current, normal, alarms }, axis) {
  /** @type {(span: WireSpan) => string} */
  const stretch = ({ from, to, origin }) =>
    [...new Set([from, to].map((offset) => formatPosition(axis, offset, BigInt(origin))))].join(" to ");
  if (current) {
    const blamed = current.shares.map(([label, share]) =>
      share === null ? label : `${label} ${share < 0.01 ? "<1" : Math.round(100 * share)}%`,
    );
    return `Most to blame: ${blamed.join(", ")} · ${stretch(current.span)}`;
  }
  const hint = alarms && "Click one in the monitor's lane to see why";
  return [hint, normal && `Normal: ${stretch(normal)}`].filter(Boolean).join(" · ");
}

/** @type {(view: ExplorerView, chart: ChartView) => void} */
function listenForClicks(view, chart) {
  const click = (/** @type {Point} */ point) => {
    const { layout, state } = chart;
    const label = view.connection.scene.monitoring?.label;
    const lane = layout?.panels.find(({ rect }) => contains(rect, point));
    if (!lane?.scale.series.some((index) => state.scene.series[index].label === label)) return;
    const [from, to] = [-REACH, REACH].map((by) => (point.x + by - lane.rect.x) / lane.rect.width);
    goToAlarm(view, chart, { near: state.span.slice(from, to).toJSON() });
  };
  bindGestures(chart.surface.canvas, { click }, view.shell.signal);
}
