// The labels' classes, the name of the active one, and what can be undone.
import { setPressed, spacer, toggle } from "../../../shared/controls.js";
import { element, swatch } from "../../../shared/dom.js";
import { paletteColor } from "../../../shared/theme.js";
import { counted } from "../format.js";
import { list, stepper } from "./list.js";
import { line, rebuilt, section, textBox, words } from "./parts.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Tools } from "../index.js" */

const KEYS = 9;
const NAME_HINT = "The name of the active label and of later ones. A new name makes a new class.";

/**
 * @param {Tools} tools
 * @param {Toolbar} bar
 * @returns {{node: HTMLElement, focusName: () => void}}
 */
export function labelsPanel(tools, bar) {
  const { editor, cursors, state, view } = tools;
  const count = () => tools.scene.labels?.count;
  const live = { shown: () => !tools.scene.saved };
  const name = () => editor.current?.name ?? editor.name;
  let isAskedFor = false;

  const binding = { get: name, set: (/** @type {string} */ text) => editor.choose(text) };
  const box = textBox(bar, { name: "Label name", size: 16 }, binding, { ...live, hint: NAME_HINT });
  box.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") box.value = name();
    if (key === "Enter" && state.choices.selection) editor.choose(box.value);
    if (key === "Enter" || key === "Escape") view.shell.root.focus({ preventScroll: true });
  });
  box.addEventListener("blur", () => {
    isAskedFor = false;
    tools.changed();
  });

  const head = line(
    words(bar, () => counted(count() ?? 0, "label"), "title"),
    classButtons(tools, bar, name),
    box,
    words(bar, () =>
      tools.scene.labels?.file && !tools.scene.labels.problem ? `In ${tools.scene.labels.file}` : "",
    ),
    spacer(),
    ...stepper(bar, cursors.labels, { noun: "label", count, keys: ["Shift+P", "Shift+N"] }),
    bar.button("Delete", () => editor.remove(), {
      ...live,
      enabled: () => editor.current,
      hint: "Delete the active label (Delete)",
    }),
    bar.group("Edits of labels", [travelButton(tools, bar, "undo"), travelButton(tools, bar, "redo")], live),
    bar.button("Overlay", () => tools.comparison.open("labels"), {
      shown: () => count() && live.shown(),
      hint: "Lay the labels over each other",
    }),
  );
  const problem = words(bar, () => tools.scene.labels?.problem ?? "", "problem");
  const rows = list(bar, cursors.labels, () => state.scene.axis);
  return {
    node: section(bar, "Labels", () => tools.scene.labels || isAskedFor, head, problem, rows),
    focusName() {
      isAskedFor = true;
      tools.update();
      box.focus({ preventScroll: true });
      box.select();
    },
  };
}

/** @type {(tools: Tools, bar: Toolbar, name: () => string) => Node} */
const classButtons = (tools, bar, name) => {
  const { editor, view } = tools;
  const node = element("span", { class: "tsvis-tools-controls" });
  const build = () =>
    editor.classes.slice(0, KEYS).map((own, i) => {
      const chip = toggle("", () => tools.scene.saved || editor.choose(own), `${own} (${i + 1})`);
      chip.classList.add("tsvis-tools-class");
      chip.append(swatch(paletteColor(view.shell.theme, i)), element("kbd", {}, String(i + 1)), own);
      return chip;
    });
  rebuilt(bar, node, () => [JSON.stringify(editor.classes), view.shell.theme], build);
  return bar.custom(node, () => {
    for (const [i, chip] of node.querySelectorAll("button").entries())
      setPressed(chip, editor.classes[i] === name());
  });
};

/** @type {(tools: Tools, bar: Toolbar, edit: "undo" | "redo") => Node} */
const travelButton = (tools, bar, edit) =>
  bar.button(edit === "undo" ? "Undo edit" : "Redo", () => tools.editor.travel(edit), {
    enabled: () => tools.scene.labels?.[edit === "undo" ? "canUndo" : "canRedo"],
    hint: edit === "undo" ? "Undo the last edit of the labels (Ctrl+Z)" : "Redo it (Ctrl+Y)",
  });
