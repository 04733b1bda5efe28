// The StreamingPCA page: a map, with parallel coordinates, a scatterplot matrix and an explanation beside it.
import { element } from "../shared/dom.js";
import { defineWidget } from "../shared/shell.js";
import { fillFooter } from "./footer.js";
import { MapControls } from "./map/controls.js";
import { MapPanel } from "./map/map.js";
import { Explanation } from "./panels/explanation.js";
import { MatrixPanel } from "./panels/matrix.js";
import { ParallelPanel } from "./panels/parallel.js";
import { ParallelControls } from "./panels/parallel-controls.js";
import { State } from "./state.js";
import { fillToolbar } from "./toolbar.js";

/** @type {Parameters<typeof defineWidget<State>>[0]} */
export const widget = {
  name: "pca",
  label: "Streaming PCA",
  createState: (connection, signal) => new State(connection, signal),
  createView(state, shell) {
    const map = new MapPanel(state, shell);
    const parallel = new ParallelPanel(state, shell);
    new ParallelControls(parallel);
    fillToolbar(state, shell, new MapControls(map));
    shell.still = () => ({ node: map.panel.node });
    fillFooter(state, shell);

    const panels = {
      matrix: new MatrixPanel(state, shell).panel.node,
      explanation: new Explanation(state, shell).node,
      parallel: parallel.node,
    };
    const side = element("div", { class: "tsvis-pca-side" }, panels.matrix, panels.explanation);
    shell.body.append(element("div", { class: "tsvis-pca-top" }, map.panel.node, side), panels.parallel);
    const arrange = () => {
      for (const [name, node] of Object.entries(panels)) node.hidden = !state.has("panels", name);
      side.hidden = panels.matrix.hidden && panels.explanation.hidden;
    };
    state.on("options", arrange, shell.signal);
    arrange();
  },
};

export default defineWidget(widget);
