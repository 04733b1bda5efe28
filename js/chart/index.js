import { defineWidget } from "../shared/shell.js";
import { ChartState } from "./state.js";
import { ChartView } from "./view.js";

export default defineWidget({
  name: "chart",
  label: "Time series chart",
  createState: (connection, signal) => new ChartState(connection, signal),
  createView: (state, shell) => new ChartView(state, shell),
});
