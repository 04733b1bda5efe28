// The table that ranks the runs, and the choice of the reference.
import { runColor } from "../chart/kinds/runs.js";
import { formatLength } from "../chart/tools/format.js";
import { element, swatch } from "../shared/dom.js";
import { List } from "../shared/list.js";
import { formatValue } from "../shared/ticks.js";

/** @import { Look } from "../chart/kinds/runs.js" */
/** @import { Column } from "../shared/list.js" */
/** @import { RunsView, Scene } from "./index.js" */

/** @typedef {{run: number, rank: number, label: string}} Row */

/** @type {(view: RunsView, lookOf: () => Look) => void} */
export function addTable(view, lookOf) {
  const { connection, shell } = view;
  const [{ toolbar }, { choices }] = [shell, connection];
  /** @type {() => string[]} */
  const selection = () => choices.get("selection");
  /** @param {Row} row */
  const activate = ({ label }) => choices.set({ selection: String(selection()) === label ? [] : [label] });
  const list = new List("Runs, with the oddest first", columnsOf(view, lookOf), { activate });
  /** @type {Row[]} */
  let rows = [];
  /** @type {unknown[]} */
  let drawn = [];
  const update = () => {
    const { scene } = connection;
    const now = [scene, choices.get("color"), shell.theme];
    if (now.some((value, i) => value !== drawn[i]))
      rows = scene.ranking.map((run, rank) => ({ run, rank, label: scene.labels[run] }));
    drawn = now;
    list.show(rows, { current: rows.find(({ label }) => label === selection()[0]) });
  };
  const canChoose = { shown: () => !connection.isSaved };
  const hasSelection = { ...canChoose, enabled: () => selection().length };
  const head = element(
    "div",
    { class: "tsvis-runs-reference", role: "group", "aria-label": "Reference" },
    "Reference:",
    toolbar.button("All runs", () => useReference(view, null), {
      hint: "Let all complete runs define the usual",
      enabled: () => choices.get("reference"),
    }),
    toolbar.button("Selected runs", () => useReference(view, selection()), {
      hint: "Let the selected runs define the usual. Select several with the lasso of the map",
      ...hasSelection,
    }),
    toolbar.button(
      "Leave out selected",
      () => useReference(view, referenceWithout(connection.scene, selection())),
      {
        hint: "Take the selected runs out of the reference",
        ...hasSelection,
      },
    ),
  );
  const node = element(
    "div",
    { class: "tsvis-runs-table" },
    list.node,
    toolbar.custom(head, () => {}, canChoose),
  );
  view.shells[1].root.parentElement?.prepend(toolbar.custom(node, update));
}

/** @type {(view: RunsView, lookOf: () => Look) => Column<Row>[]} */
function columnsOf(view, lookOf) {
  const { connection, shell } = view;
  const scene = () => connection.scene;
  /** @param {Row} row */
  const name = ({ run, label }) => {
    const { coloring } = lookOf();
    const dot = coloring ? [swatch(runColor(coloring, coloring.shades[run], shell.theme))] : [];
    return element("span", { class: "tsvis-runs-name", title: label }, ...dot, label);
  };
  /** @param {Row} row */
  const distance = ({ rank }) => {
    const value = scene().distance[rank];
    const text = Number.isNaN(value) ? "" : value < 100 ? value.toFixed(2) : formatValue(value, 3);
    return element(value > 1 && scene().status[rank] !== "incomplete" ? "strong" : "span", {}, text);
  };
  /** @param {Row} row */
  const tick = ({ rank, label }) => {
    const box = element("input", { type: "checkbox", "aria-label": `${label} is in the reference` });
    box.checked = scene().reference[rank];
    box.disabled = connection.isSaved || scene().status[rank] !== "complete";
    box.addEventListener("change", async () => {
      await useReference(view, [...referenceWithout(scene(), [label]), ...(box.checked ? [label] : [])]);
      box.checked = scene().reference[rank]; // if Python has refused
    });
    return box;
  };
  return [
    { title: "Run", cell: name, value: ({ run }) => run },
    { title: "Distance", cell: distance, value: ({ rank }) => scene().distance[rank], isNumber: true },
    {
      title: "Why, and where",
      cell: ({ rank }) => why(scene(), rank),
      value: ({ rank }) => scene().reason[rank],
      isWide: true,
    },
    {
      title: "Length",
      cell: ({ rank }) => formatLength(scene().axis, scene().length[rank]),
      value: ({ rank }) => scene().length[rank],
      isNumber: true,
    },
    { title: "Ref.", cell: tick, value: ({ rank }) => Number(scene().reference[rank]) },
  ];
}

/** @type {(scene: Scene, rank: number) => string} */
function why({ axis, status, reason, blame_start, blame_end, flagged, flaggedFor }, rank) {
  /** @param {number} at */
  const place = (at) => `${at < 0 ? "−" : ""}${formatLength(axis, Math.abs(at))}`;
  if (status[rank] === "incomplete") return "incomplete";
  if (status[rank] === "going")
    return flaggedFor[rank] ? `going · flagged at ${place(flagged[rank])}: ${flaggedFor[rank]}` : "going";
  if (/^too (long|short)$/.test(reason[rank]) || Number.isNaN(blame_start[rank])) return reason[rank];
  return `${reason[rank]}, ${place(blame_start[rank])} to ${place(blame_end[rank])}`;
}

/** @type {(scene: Scene, labels: string[]) => string[]} */
const referenceWithout = (scene, labels) =>
  scene.ranking.flatMap((run, rank) =>
    scene.reference[rank] && !labels.includes(scene.labels[run]) ? [scene.labels[run]] : [],
  );

/** @type {(view: RunsView, labels: string[] | null) => Promise<unknown>} */
async function useReference(view, labels) {
  const { scene } = view.connection;
  const finished = new Set(
    scene.ranking.flatMap((run, rank) => (scene.status[rank] === "going" ? [] : [scene.labels[run]])),
  );
  const reference = labels?.filter((label) => finished.has(label)) ?? null;
  if (reference?.length === 0) return view.shell.showError("The reference needs at least one finished run.");
  return view.ask("change", { choices: { reference } });
}
