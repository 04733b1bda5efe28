import { defineWidget } from "../shared/shell.js";
import { ChartState } from "./state.js";
import { ChartView } from "./view.js";

/** @type {Parameters<typeof defineWidget<ChartState>>[0]} */
export const widget = {
  name: "chart",
  label: "Time series chart",
  createState: (connection, signal) => new ChartState(connection, signal),
  createView: (state, shell) => new ChartView(state, shell),
};

export default defineWidget(widget);
