// The monitor: the button that fits one, and the bar that steps through its alarms.
import { element, setText } from "../shared/dom.js";
import { contains } from "../shared/surface.js";
import { formatCount, formatPosition } from "../shared/ticks.js";

/** @import { Axis, WireSpan } from "../shared/span.js" */
/** @import { Watch } from "./types.js" */
/** @import { ExplorerView } from "./view.js" */

/** How near to an alarm a click must be, and how far the pointer may move during one, in CSS pixels. */
const REACH = 4;

/** @param {ExplorerView} view */
export function normalButton(view) {
  const selection = () => view.chart.state.choices.selection;
  const isAlarm = () =>
    JSON.stringify(selection()) === JSON.stringify(view.connection.scene.watch?.current?.span);
  return view.shell.toolbar.button("Use as normal", () => view.ask("normal", { span: selection() }), {
    hint: "Learn normal running from the selected stretch, and score every row against it",
    shown: () => selection() && !isAlarm() && !view.connection.isSaved,
  });
}

/** @param {ExplorerView} view */
export function addAlarmBar(view) {
  const { connection, shell } = view;
  const { toolbar } = shell;
  const watch = () => connection.scene.watch;
  /** @type {(sign: string, name: string, step: number) => HTMLElement} */
  const stepper = (sign, name, step) => {
    const node = toolbar.button(sign, () => view.ask("alarm", { step }), {
      hint: name,
      enabled: () => watch()?.alarms,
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
    const now = watch();
    if (!now) return;
    setText(count, countAlarms(now));
    setText(detail, describe(now, connection.scene.axis));
    detail.title = detail.textContent ?? "";
  };
  shell.body.before(toolbar.custom(bar, update, { shown: watch }));
  listenForClicks(view);
}

/** @param {Watch} watch */
function countAlarms({ alarms, current }) {
  if (current) return `Alarm ${formatCount(current.number + 1)} of ${formatCount(alarms)}`;
  return `${alarms ? formatCount(alarms) : "No"} alarm${alarms === 1 ? "" : "s"}`;
}

/** @type {(watch: Watch, axis: Axis) => string} */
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

/** @param {ExplorerView} view */
function listenForClicks(view) {
  const { chart, connection } = view;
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
    const label = connection.scene.watch?.label;
    if (!layout || !label || Math.abs(clientX - pressedAt) > REACH) return;
    const box = body.getBoundingClientRect();
    const point = { x: clientX - box.x, y: clientY - box.y };
    const lane = layout.panels.find(({ rect }) => contains(rect, point));
    if (!lane?.scale.series.some((index) => state.scene.series[index].label === label)) return;
    const [from, to] = [-REACH, REACH].map((by) => (point.x + by - lane.rect.x) / lane.rect.width);
    view.ask("alarm", { near: state.span.slice(from, to).toJSON() });
  });
}
