// The script of a page that wire/saved_page.py has saved.
import { unpack } from "../shared/codec.js";
import { element } from "../shared/dom.js";
import { SavedChart } from "./chart.js";
import { linkMap, linkVideo } from "./links.js";
import { SavedModel, SavedVideo } from "./model.js";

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

const { widgets } = unpack(JSON.parse(textOf("tsvis-body")), fromBase64(textOf("tsvis-buffer")));
/** @type {Record<string, SavedModel>} The page's widget, and then its parts. */
const models = {};
/** @type {{chart?: SavedChart, video?: SavedVideo, recordTimes?: any}} */
const answering = {};
for (const { name, state, saved } of widgets) {
  const model = new SavedModel(state);
  models[name] = model;
  if (name === "chart") answering.chart = new SavedChart(model, saved);
  if (name === "video") answering.video = new SavedVideo(model, saved);
  answering.recordTimes ??= saved.recordTimes;
}
await display(Object.assign(models[widgets[0].name], { parts: Object.values(models).slice(1) }));
for (const { saved } of widgets) if (saved.note) document.body.append(element("p", {}, saved.note));
const { chart, video, recordTimes } = answering;
const { keptSeries } = widgets[0].saved;
if (chart && video) linkVideo(chart, video, keptSeries);
if (chart && recordTimes) linkMap(chart, models.pca, recordTimes);
