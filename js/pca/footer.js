// Below the map: the key to the colours, what can be done with a selection, and the status line.
import { button, spacer } from "../shared/controls.js";
import { element, setText } from "../shared/dom.js";
import { formatCount } from "../shared/ticks.js";
import { uncertaintyColor } from "./colors.js";
import { Key } from "./key.js";

/** @import { Shell } from "../shared/shell.js" */
/** @import { State } from "./state.js" */

/** @type {(state: State, shell: Shell) => void} */
export function fillFooter(state, shell) {
  const key = new Key(state, shell);
  const parts = [ramp(state, shell), actions(state, shell), remarks(state, shell)];
  shell.footer.append(...key.nodes, parts[0].node, spacer(), parts[1].node, parts[2].node);
  const { still } = shell;
  shell.still = () => ({ ...still(), legend: key.entries });
  const show = () => {
    for (const part of [key, ...parts]) part.show();
    shell.setStatus(status(state));
  };
  for (const event of ["data", "selection", "options"]) state.on(event, show, shell.signal);
  shell.on("theme", show, shell.signal);
  show();
}

/** @typedef {(state: State, shell: Shell) => {node: HTMLElement, show: () => void}} Part */

/** @type {Part} What sets a selection apart, unless the explanation says so; and how the records were made. */
function remarks(state) {
  const node = element("div", { class: "tsvis-pca-remarks" });
  const show = () => {
    const apart = state.has("panels", "explanation") ? [] : state.contrast.slice(0, 3);
    const names = apart.map(
      ({ feature, difference }) => `${difference < 0 ? "low" : "high"} ${state.features[feature]}`,
    );
    setText(
      node,
      [names.length && `Set apart by ${names.join(", ")}.`, state.scene.note].filter(Boolean).join(" "),
    );
    node.hidden = !node.textContent;
  };
  return { node, show };
}

/** @type {Part} */
function ramp(state, shell) {
  const bar = element("span", { class: "tsvis-pca-gradient" });
  const node = element("span", { class: "tsvis-pca-ramp" }, "Uncertainty 0", bar, "1");
  const show = () => {
    node.hidden = !state.estimated.length;
    const stops = [0, 0.5, 1].map((uncertainty) => uncertaintyColor(shell.theme, uncertainty));
    bar.style.background = `linear-gradient(to right, ${stops.join(", ")})`;
  };
  return { node, show };
}

/** @type {Part} */
function actions(state, shell) {
  /** @type {(label: string, act: () => void, hint: string) => HTMLElement} */
  const vanishing = (label, act, hint) =>
    button(
      label,
      () => {
        shell.root.focus({ preventScroll: true }); // or the focus would go with the button
        act();
      },
      hint,
    );
  const name = element("input", {
    class: "tsvis-input",
    placeholder: "Group name",
    "aria-label": "Group name",
    size: 10,
  });
  const assign = () =>
    state.ask(shell, "group", { keys: state.keysOf(state.selected), label: name.value.trim() });
  name.addEventListener("keydown", (event) => event.key === "Enter" && assign());
  const grouping = [
    name,
    button("Assign", assign, "Put the selected records in this group, or with no name, in none"),
  ];
  const others = () => state.shown.filter((row) => !state.isSelected[row]);
  const ofSelection = element(
    "span",
    { class: "tsvis-pca-row", role: "group", "aria-label": "Selection" },
    ...(state.connection.isSaved ? [] : grouping),
    vanishing("Only these", () => state.hide(others()), "Filter out the other records"),
    vanishing("Hide", () => state.hide(state.selected), "Filter out the selected records"),
    vanishing("Deselect", () => state.select([]), "Clear the selection (Escape)"),
  );
  const unfilter = () => {
    state.set("hidden", []);
    state.hideGroups([]);
  };
  const showAll = vanishing("Show all", unfilter, "Bring back the records that are filtered out");
  const show = () => {
    ofSelection.hidden = !state.selected.length;
    showAll.hidden = state.shown.length === state.records.count;
  };
  return { node: element("span", { class: "tsvis-pca-row" }, ofSelection, showAll), show };
}

/** @param {State} state */
function status({ scene, records, shown, selected, odd, features }) {
  /** @type {(count: number, what: string) => string | false} */
  const some = (count, what) => count > 0 && `${formatCount(count)} ${what}`;
  const absent = Array.from(scene.absent.subarray(0, 3), (feature) => features[feature]).join(", ");
  const more = scene.absent.length > 3 ? ` and ${formatCount(scene.absent.length - 3)} more` : "";
  return [
    `${formatCount(scene.count)} ${scene.count === 1 ? "record" : "records"}`,
    records.count < scene.count && `the newest ${formatCount(records.count)} shown`,
    some(scene.unfinished, "unfinished"),
    some(odd.length, scene.monitored ? "odd by the monitor" : "odd"),
    some(selected.length, "selected"),
    some(records.count - shown.length, "filtered out"),
    scene.explained > 0 && `the map holds ${Math.round(100 * scene.explained)}% of the variance`,
    scene.provisional && "provisional until more records finish",
    scene.count > 0 && absent && `no values yet for ${absent}${more}`,
    scene.replay && `step ${formatCount(scene.replay.position)} of ${formatCount(scene.replay.steps)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}
