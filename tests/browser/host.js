// A small anywidget host. host.py joins its models to real Python widgets.

const toBytes = (text) => new DataView(Uint8Array.fromBase64(text).buffer);

class Model {
  #listeners = new Map();
  #unsaved = {};

  constructor(id, state) {
    this.id = id;
    this.state = state;
  }
  get(name) {
    return this.state[name];
  }
  set(name, value) {
    this.#unsaved[name] = value;
    this.update({ [name]: value });
  }
  save_changes() {
    window.toKernel(this.id, JSON.stringify({ method: "update", state: this.#unsaved }));
    this.#unsaved = {};
  }
  send(content) {
    window.toKernel(this.id, JSON.stringify({ method: "custom", content }));
  }
  on(event, listener) {
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
  }
  off(event, listener) {
    this.#listeners.set(
      event,
      this.#listeners.get(event).filter((other) => other !== listener),
    );
  }
  emit(event, ...args) {
    for (const listener of this.#listeners.get(event) ?? []) listener(...args);
  }
  update(state) {
    const changed = Object.keys(state).filter((name) => state[name] !== this.state[name]);
    Object.assign(this.state, state);
    for (const name of changed) this.emit(`change:${name}`);
  }
}

const widgets = new Map();

function withBuffers({ state, buffer_paths }, buffers) {
  for (const [i, path] of buffer_paths.entries()) {
    path.slice(0, -1).reduce((parent, key) => parent[key], state)[path.at(-1)] = toBytes(buffers[i]);
  }
  return state;
}

window.display = async ({ id, data, buffers, width, signals }) => {
  const call = (hook, props, { signal }) =>
    signals ? hook({ ...props, signal }) : signal.addEventListener("abort", hook(props));
  if (!widgets.has(id)) {
    const model = new Model(id, withBuffers(data, buffers));
    const source = URL.createObjectURL(new Blob([model.get("_esm")], { type: "text/javascript" }));
    const widget = (await import(source)).default();
    const lifetime = new AbortController();
    document.head.append(Object.assign(document.createElement("style"), { textContent: model.get("_css") }));
    call(widget.initialize, { model }, lifetime);
    widgets.set(id, { model, widget, lifetime });
  }
  const { model, widget, lifetime } = widgets.get(id);
  const el = Object.assign(document.createElement("div"), { className: "output" });
  el.style.width = `${width}px`;
  call(widget.render, { model, el }, lifetime);
  document.body.append(el); // after rendering, as JupyterLab does
};

(async function poll() {
  for (const { id, data, buffers } of JSON.parse(await window.fromKernel([...widgets.keys()]))) {
    const { model, lifetime } = widgets.get(id);
    if (data.method === "update") model.update(withBuffers(data, buffers));
    if (data.method === "custom") model.emit("msg:custom", data.content, buffers.map(toBytes));
    if (data.method === "close") lifetime.abort();
  }
  setTimeout(poll, 10);
})();
