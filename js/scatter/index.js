import { defineWidget } from "../shared/shell.js";
import { ScatterView } from "./view.js";

/** @import { Connection } from "../shared/connection.js" */
/** @import { Shell } from "../shared/shell.js" */

/** @type {(connection: Connection<import("./view.js").Scatter>, shell: Shell) => void} */
const createView = (connection, shell) => {
  const { choices } = connection;
  const update = () => {
    view.update();
    shell.toolbar.update();
    shell.setStatus(view.status);
    shell.setBusy(choices.busy || !connection.scene.isFresh);
  };
  const view = new ScatterView(shell, shell.body, {
    scatter: () => connection.scene,
    chosen: (name) => choices.get(name),
    choose: (chosen) => choices.set(chosen),
    lasso: (polygon) => connection.request("lasso", { polygon }).catch(() => null),
    changed: update,
    isLive: !connection.isSaved,
  });
  shell.toolbar.fill(...view.controls(shell.toolbar));
  shell.bindKeys({ 0: () => view.reset() });
  connection.on("scene", update, shell.signal);
  choices.on("change", update, shell.signal);
  update();
};

export default defineWidget({
  name: "scatter",
  label: "Scatter plot",
  createState: (connection) => connection,
  createView,
});
