// The monitor: the button that fits one, and the bar that steps through its alarms.
import { element, setText } from "../shared/dom.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition } from "../shared/ticks.js";

/** @import { ChartView } from "../chart/view.js" */
/** @import { Axis, WireSpan } from "../shared/span.js" */
/** @import { ExplorerView, Monitoring } from "./types.js" */

/** How near to an alarm a click must be, and how far the pointer may move during one, in CSS pixels. */
const REACH = 4;

/** @type {(view: ExplorerView, chart: ChartView) => void} */
export function addMonitor(view, chart) {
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
  const parts = [
    alarms && "Click one in the monitor's lane to see why",
    normal && `Normal: ${stretch(normal)}`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @type {(view: ExplorerView, chart: ChartView) => void} */
function listenForClicks(view, chart) {
  const { body } = chart.shell;
  let pressedAt = NaN;
  body.addEventListener(
    "pointerdown",
    ({ clientX }) => {
      pressedAt = clientX;
    },
    { capture: true },
  );
  body.addEventListener("click", ({ clientX, clientY }) => {
    const { layout, state } = chart;
    const label = view.connection.scene.monitoring?.label;
    if (!layout || !label || Math.abs(clientX - pressedAt) > REACH) return;
    const box = body.getBoundingClientRect();
    const point = { x: clientX - box.x, y: clientY - box.y };
    const lane = layout.panels.find(({ rect }) => contains(rect, point));
    if (!lane?.scale.series.some((index) => state.scene.series[index].label === label)) return;
    const [from, to] = [-REACH, REACH].map((by) => (point.x + by - lane.rect.x) / lane.rect.width);
    goToAlarm(view, chart, { near: state.span.slice(from, to).toJSON() });
  });
}
