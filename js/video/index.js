import { defineWidget } from "../shared/shell.js";
import { VideoState } from "./state.js";
import { VideoView } from "./view.js";

/** @type {Parameters<typeof defineWidget<VideoState>>[0]} */
export const widget = {
  name: "video",
  label: "Pixel video",
  createState: (connection, signal) => new VideoState(connection, signal),
  createView: (state, shell) => new VideoView(state, shell),
};

export default defineWidget(widget);
