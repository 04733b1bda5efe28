// The explorer's page: its views under one toolbar and on one time axis, with remarks and alarms above them.
import { widget as chart } from "../chart/index.js";
import { widget as pca } from "../pca/index.js";
import { defineComposite } from "../shared/composite/view.js";
import { widget as video } from "../video/index.js";
import { addMonitor } from "./alarms.js";
import { addRemarks } from "./remarks.js";

export default defineComposite({
  name: "explorer",
  label: "Explorer",
  kinds: [chart, video, pca],
  addControls(view) {
    addRemarks(view);
    addMonitor(view, view.views[0]);
  },
});
