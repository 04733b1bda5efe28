// The script of a page that wire/saved_page.py has saved.
import { unpack } from "../shared/codec.js";
import { element } from "../shared/dom.js";
import { SavedChart } from "./chart.js";
import { linkSaved } from "./links.js";
import { SavedModel } from "./model.js";
import { SavedVideo } from "./video.js";

/** @type {(id: string) => string} */
const textOf = (id) => document.getElementById(id)?.textContent ?? "";

/** @param {string} text */
function fromBase64(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** @param {SavedModel} model */
async function display(model) {
  const source = URL.createObjectURL(new Blob([model.get("_esm")], { type: "text/javascript" }));
  const el = document.body.appendChild(element("section"));
  document.head.append(element("style", {}, model.get("_css")));
  const widget = (await import(source)).default();
  const { signal } = new AbortController();
  widget.initialize({ model, signal });
  widget.render({ model, el, signal });
}

const { widgets, note } = unpack(JSON.parse(textOf("tsvis-body")), fromBase64(textOf("tsvis-buffer")));
if (note) document.body.append(element("p", {}, note));
/** @type {{chart?: SavedChart, video?: SavedVideo, pca?: SavedModel}} */
const shown = {};
for (const { name, state, saved } of widgets) {
  const model = new SavedModel(state);
  if (name === "chart") shown.chart = new SavedChart(model, saved);
  if (name === "video") shown.video = new SavedVideo(model, saved);
  if (name === "pca") shown.pca = Object.assign(model, { frozen: ["estimator", "disabled_features"] });
  await display(model);
  if (saved.note) document.body.append(element("p", {}, saved.note));
}
const recordTimes = widgets.find((/** @type {any} */ { saved }) => saved.recordTimes)?.saved.recordTimes;
if (shown.chart && shown.video && shown.pca && recordTimes)
  linkSaved(shown.chart, shown.video, shown.pca, recordTimes);
