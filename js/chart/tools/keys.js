// The tools' keys. One that has nothing to act on is left to the chart.
import { Span } from "../../shared/span.js";
import { keyStep, moved } from "./edges.js";

/** @import { Tools } from "./index.js" */

/** Where samples are too many to snap to, a key moves an edge by this share of the view. */
const STEP = 0.005;

/** @param {Tools} tools */
export function bindKeys(tools) {
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    const presses = target.matches("button, summary") && event.key === "Enter";
    const act = presses || target.matches("input, select") || event.altKey ? null : actionFor(tools, event);
    if (!act) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    act();
  };
  const { shell, surface } = tools.view;
  shell.root.addEventListener("keydown", onKey, { capture: true });
  // A press with Shift does not move the focus by itself, and a key often follows the selection that it makes.
  surface.canvas.addEventListener("pointerdown", () => shell.root.focus({ preventScroll: true }));
}

/** @type {(tools: Tools, event: KeyboardEvent) => (() => void) | null} */
const actionFor = (tools, event) => {
  const { scene, cursors, searcher, editor } = tools;
  const key = event.key.toLowerCase();
  if (!event.ctrlKey && !event.metaKey) {
    const lists = [scene.overlay && cursors.overlay, scene.hits?.count && cursors.hits];
    const cursor = (!event.shiftKey && lists.find(Boolean)) || (scene.labels?.count && cursors.labels);
    if (cursor && (key === "n" || key === "p")) return () => cursor.step(key === "n" ? 1 : -1);
    if (key === "escape" && searcher.pending) return () => searcher.cancel();
    if (key === "escape" && editor.current) return () => editor.activate(null);
    if (key === "[" || key === "]") return nudgeSelection(tools, key === "[" ? -1 : 1);
  }
  return scene.saved ? null : editFor(tools, event);
};

/** @type {typeof actionFor} */
const editFor = (tools, { key, ctrlKey, metaKey, shiftKey }) => {
  const { editor, scene, state } = tools;
  const [label, withControl] = [editor.current, ctrlKey || metaKey];
  if (label && (key === "ArrowLeft" || key === "ArrowRight")) {
    const grip = withControl ? "start" : shiftKey ? "end" : "both";
    const step = stepOf(tools, key === "ArrowLeft" ? -1 : 1);
    const span = moved(label.span, grip, keyStep(label.span, grip, step, tools.snaps), tools.snaps);
    return () => {
      editor.show({ id: label.id, span });
      editor.commit(false);
    };
  }
  if (withControl) {
    const edit = { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
    if (edit === "undo" && editor.isLatest) return () => editor.travel("undo");
    return edit === "redo" && scene.labels ? () => editor.travel("redo") : null;
  }
  if (/^[1-9]$/.test(key) && (scene.labels || state.choices.selection)) {
    const name = editor.classes[Number(key) - 1];
    return () => (name === undefined ? tools.askForName() : editor.choose(name));
  }
  if (key === "l" && state.choices.selection) return () => editor.labelSelection();
  if (label && (key === "Enter" || key === "F2")) return () => tools.askForName();
  return label && (key === "Delete" || key === "Backspace") ? () => editor.remove() : null;
};

/**
 * Moves the end of the selection.
 * @type {(tools: Tools, direction: number) => (() => void) | null}
 */
const nudgeSelection = (tools, direction) => {
  const { state, snaps } = tools;
  if (!state.choices.selection) return null;
  const span = Span.decode(state.choices.selection);
  const by = keyStep(span, "end", stepOf(tools, direction), snaps);
  return () => state.choose({ selection: moved(span, "end", by, snaps).toJSON() });
};

/** @type {(tools: Tools, direction: number) => number} */
const stepOf = ({ state }, direction) => direction * STEP * state.span.length;
