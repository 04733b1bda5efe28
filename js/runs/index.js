// The page of `compare`: lanes of runs, and beside them the map and the table that ranks the runs.
import { widget as chart } from "../chart/index.js";
import { looks, runColor } from "../chart/kinds/runs.js";
import { PlacedCycles } from "../chart/marks/cycles.js";
import { pictureFor } from "../chart/scene.js";
import { counted } from "../chart/tools/format.js";
import { widget as pca } from "../pca/index.js";
import { defineComposite } from "../shared/composite.js";
import { element, swatch, Tooltip } from "../shared/dom.js";
import { bindGestures } from "../shared/gestures.js";
import { contains } from "../shared/surface.js";
import { formatValue } from "../shared/ticks.js";
import { addTable } from "./table.js";

/** @import { Coloring, Look, RunsLayer } from "../chart/kinds/runs.js" */
/** @import { ChartView } from "../chart/view.js" */
/** @import { Point } from "../shared/gestures.js" */

/**
 * What together/runs/widget.py sends. From `distance` on, the lists are in the order of the ranking.
 * @typedef {object} Scene
 * @property {import("../shared/span.js").Axis} axis Of the time since a run's start.
 * @property {string[]} series
 * @property {string[]} labels By run. The traits `selection` and `reference` hold these.
 * @property {(number | null)[]} blame By run, the place of its oddest series.
 * @property {(Coloring & {label: string})[]} colorings
 * @property {number[]} ranking
 * @property {Float64Array} distance
 * @property {Float64Array} length
 * @property {Float64Array} blame_start
 * @property {Float64Array} blame_end
 * @property {Float64Array} flagged
 * @property {string[]} flaggedFor
 * @property {string[]} reason
 * @property {("complete" | "incomplete" | "going")[]} status
 * @property {boolean[]} reference
 *
 * @typedef {import("../shared/composite.js").CompositeView<Scene>} RunsView
 */

const ALIGNMENTS = [
  { value: "start", label: "From start", hint: "Lay the runs on the time since their start" },
  { value: "stretch", label: "Stretch", hint: "Stretch the runs to one length" },
  { value: "warp", label: "Warp", hint: "Warp the runs so that the shapes of all their series match" },
];

export default defineComposite({
  name: "runs",
  label: "Comparison of runs",
  kinds: [chart, pca],
  addControls(view) {
    const [lanes] = view.views;
    looks.set(lanes.shell, () => lookOf(view));
    view.shell.toolbar.custom(element("span"), () => lanes.surface.invalidate());
    addChoices(view);
    addKey(view);
    addTable(view, () => lookOf(view));
    pointAtRuns(view, lanes);
    view.connection.choices.watch("selection", () => showBlamed(view, lanes), view.shell.signal);
    if (view.connection.isSaved) linkMap(view, view.parts[1].state);
  },
});

/** @type {(view: RunsView) => Look} */
function lookOf({ connection: { scene, choices } }) {
  const selection = new Set(choices.get("selection"));
  const isForward = (/** @type {number} */ run, /** @type {number} */ rank) =>
    selection.size ? selection.has(scene.labels[run]) : scene.status[rank] === "going";
  const coloring = scene.colorings.find(({ label }) => label === choices.get("color")) ?? null;
  return { coloring, forward: scene.ranking.filter(isForward) };
}

/**
 * Scrolls to the lane in which the selected run is oddest.
 * @type {(view: RunsView, lanes: ChartView) => void}
 */
function showBlamed(view, { state }) {
  const [{ series, blame }, { forward }] = [view.connection.scene, lookOf(view)];
  const blamed = series[blame[forward[0]] ?? -1];
  const lane = state.lanes.findIndex(
    ({ series: [first] }) => state.scene.series[first]?.added?.options.series === blamed,
  );
  const { start, stop } = state.screenful;
  if (blamed && forward.length === 1 && lane >= 0 && (lane < start || lane >= stop)) state.scrollTo(lane);
}

/**
 * In a live page Python does this.
 * @type {(view: RunsView, map: any) => void}
 */
function linkMap({ connection: { choices }, shell: { signal } }, map) {
  const ofMap = () => map.selected.map((/** @type {number} */ row) => map.records.id(row));
  const differ = () => String(ofMap().sort()) !== String([...choices.get("selection")].sort());
  const rows = () =>
    map.shown.filter((/** @type {number} */ row) => choices.get("selection").includes(map.records.id(row)));
  map.on("selection", () => differ() && choices.set({ selection: ofMap() }), signal);
  choices.watch("selection", () => differ() && map.select(rows()), signal);
}

/** @param {RunsView} view */
function addChoices(view) {
  const { connection, shell } = view;
  const [{ toolbar }, { choices }] = [shell, connection];
  const colors = () => [
    { value: "", label: "No colours" },
    ...connection.scene.colorings.map(({ label }) => ({ value: label, label: `By ${label}` })),
  ];
  const align = {
    get: () => choices.get("align"),
    set: (/** @type {string} */ how) => view.ask("change", { choices: { align: how } }),
  };
  view.controls.append(
    toolbar.segmented("Alignment", ALIGNMENTS, align, { shown: () => !connection.isSaved }),
    toolbar.select("Colour the runs", colors, choices.bind("color")),
  );
}

/**
 * The status line says what is compared, and the line above the lanes what the colours mean.
 * @param {RunsView} view
 */
function addKey(view) {
  const { connection, shell } = view;
  const node = element("div", { class: "tsvis-runs-key" });
  let drawn = "";
  const update = () => {
    const { labels, series, reference, status, flaggedFor, ranking } = connection.scene;
    const { coloring, forward } = lookOf(view);
    const having = (/** @type {string} */ wanted) => status.filter((one) => one === wanted).length;
    const parts = [
      `${counted(labels.length, "run")} of ${series.length} series`,
      `${reference.filter(Boolean).length} in the reference`,
      having("incomplete") && `${having("incomplete")} incomplete`,
      having("going") && `${having("going")} still going`,
      connection.isSaved && ALIGNMENTS.find(({ value }) => value === connection.choices.get("align"))?.label,
    ];
    shell.setStatus(parts.filter(Boolean).join(" · "));
    const { theme } = shell;
    const entries = [
      ["10 to 90%", `${theme.palette[5]}70`],
      ...(forward.length
        ? [[forward.length > 1 ? counted(forward.length, "run") : `Run ${labels[forward[0]]}`, theme.ink]]
        : []),
      ...(coloring?.names.map((name, at) => [
        at ? name : `${connection.choices.get("color")}: ${name}`,
        runColor(coloring, at, theme),
      ]) ?? []),
    ];
    const alarms = ranking.flatMap((run, rank) =>
      status[rank] === "going" && flaggedFor[rank]
        ? [`Run ${labels[run]} has left the usual: ${flaggedFor[rank]}`]
        : [],
    );
    if (drawn === JSON.stringify([entries, alarms])) return;
    drawn = JSON.stringify([entries, alarms]);
    node.replaceChildren(
      ...alarms.map((text) => element("strong", { role: "alert" }, text)),
      element("span", {}, element("span", { class: "tsvis-runs-median" }), "Median"),
      ...entries.map(([text, color]) => element("span", {}, swatch(color), text)),
    );
  };
  shell.body.before(shell.toolbar.custom(node, update));
  shell.on("theme", update, shell.signal);
}

/**
 * The pointer names the nearest run, and a click brings it forward.
 * @type {(view: RunsView, lanes: ChartView) => void}
 */
function pointAtRuns({ connection, shell }, lanes) {
  const tooltip = new Tooltip(lanes.shell.body);
  tooltip.node.classList.add("tsvis-runs-tooltip");
  const runAt = (/** @type {Point | null} */ point) => {
    const { layout, drawing, state } = lanes;
    const panel = point && layout?.panels.find(({ rect }) => contains(rect, point));
    if (!panel || !layout) return null;
    const found = pictureFor(drawing, layout.size).layers.find(
      ({ series }) => series === panel.scale.series[0],
    );
    if (found?.kind !== "runs") return null;
    const { lines, names } = /** @type {RunsLayer} */ (found);
    const nearest = new PlacedCycles(lines, { ...panel, span: state.span }).nearest(point);
    return nearest && { name: names[nearest.row], value: nearest.value };
  };
  const hover = (/** @type {Point | null} */ point) => {
    const run = runAt(point);
    if (run) lanes.surface.canvas.style.cursor = "pointer";
    if (run && point) tooltip.show(point, run.name, [{ label: "value", value: formatValue(run.value, 4) }]);
    else tooltip.hide();
  };
  const click = (/** @type {Point} */ point) => {
    const run = runAt(point);
    connection.choices.set({ selection: run ? [run.name] : [] });
  };
  bindGestures(lanes.surface.canvas, { hover, click }, shell.signal);
}
