// The key to the map's marks. It names only those that the map has.
import { element } from "../shared/dom.js";

/** @import { State } from "./state.js" */

/** @type {[mark: string, label: string, hint: string, isUsed: (state: State) => unknown][]} */
const MARKS = [
  ["dot", "record", "Records that lie close together have similar values", ({ shown }) => shown.length],
  [
    "ring",
    "estimated",
    "The record lacks some values. The redder its ring, the less certain its place",
    ({ estimated }) => estimated.length,
  ],
  [
    "path",
    "path",
    "Where an unfinished record stood after each of its values",
    (state) => state.has("layers", "paths") && state.scene.paths.keys.length,
  ],
  [
    "ellipse",
    "likely place",
    "Where an unfinished record will end up, nine times in ten",
    (state) => state.has("layers", "ellipses") && state.estimated.length,
  ],
  [
    "diamond",
    "odd",
    "The record is over the limit of T² or of Q",
    (state) => state.has("layers", "limits") && state.odd.length,
  ],
  [
    "limit",
    "usual range",
    "The limit of T², outside which a record is odd",
    (state) =>
      state.has("layers", "limits") && !state.scene.monitored && Number.isFinite(state.scene.limits[0]),
  ],
];

/** @type {import("./footer.js").Part} */
export function markKey(state) {
  const entries = MARKS.map(([mark, label, title]) =>
    element(
      "span",
      { class: "tsvis-pca-key-entry", title },
      element("span", { class: "tsvis-pca-mark", "data-mark": mark }),
      label,
    ),
  );
  const node = element("span", { class: "tsvis-pca-key", role: "group", "aria-label": "Key" }, ...entries);
  const show = () => {
    for (const [i, [, , , isUsed]] of MARKS.entries()) entries[i].hidden = !isUsed(state);
  };
  return { node, show };
}
