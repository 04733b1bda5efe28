// The explorer's page: the chart, the video and the map, under one toolbar and on one time axis.
import { widget as chart } from "../chart/index.js";
import { widget as pca } from "../pca/index.js";
import { Connection } from "../shared/connection.js";
import { defineWidget } from "../shared/shell.js";
import { widget as video } from "../video/index.js";
import { PartModel } from "./part-model.js";
import { ExplorerView } from "./view.js";

const WIDGETS = { chart, video, pca };

export default defineWidget({
  name: "explorer",
  label: "Explorer",
  /** @param {Connection<import("./types.js").Scene>} connection */
  createState(connection, signal) {
    const parts = connection.scene.parts.map((name) => {
      // A saved page has a model for each part.
      const model =
        /** @type {any} */ (connection.model).parts?.[name] ?? new PartModel(connection.model, name);
      const own = new Connection(model, signal);
      return { widget: WIDGETS[name], connection: own, state: WIDGETS[name].createState(own, signal) };
    });
    return { connection, parts };
  },
  createView: ({ connection, parts }, shell) => new ExplorerView(connection, parts, shell),
});
