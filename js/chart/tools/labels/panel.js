// The labels' classes, the name of the active one, and what can be undone.
import { element, setPressed, spacer, swatch, toggle } from "../../../shared/dom.js";
import { paletteColor } from "../../../shared/theme.js";
import { counted } from "../format.js";
import { list, stepper } from "../listing.js";
import { controls, line, rebuilt, section, textBox, words } from "../tool.js";

/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { LabelTool } from "./tool.js" */

const KEYS = 9;
const NAME_HINT = "The name of the active label and of later ones. A new name makes a new class.";

/** @type {(tool: LabelTool, bar: Toolbar) => Node} */
export const labelsPanel = (tool, bar) => {
  const { cursor, state, tools, view } = tool;
  const live = { shown: () => tools.isLive };
  const name = () => tool.current?.name ?? tool.nextName;
  let isAskedFor = false;

  const binding = { get: name, set: (/** @type {string} */ text) => tool.choose(text) };
  const box = textBox(bar, { name: "Label name", size: 16 }, binding, { ...live, hint: NAME_HINT });
  box.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") box.value = name();
    if (key === "Enter" && state.choices.selection) tool.choose(box.value);
    if (key === "Enter" || key === "Escape") view.shell.root.focus({ preventScroll: true });
  });
  box.addEventListener("blur", () => {
    isAskedFor = false;
    tools.changed();
  });

  const head = line(
    words(bar, () => counted(cursor.count, "label"), "title"),
    classButtons(tool, bar, name),
    box,
    words(bar, () => (tool.piece?.file && !tool.piece.problem ? `In ${tool.piece.file}` : "")),
    spacer(),
    ...stepper(bar, cursor, "label"),
    bar.button("Delete", () => tool.edit({ edit: "remove", key: tool.active }), {
      ...live,
      enabled: () => tool.current,
      hint: "Delete the active label (Delete)",
    }),
    bar.group("Edits of labels", [travelButton(tool, bar, "undo"), travelButton(tool, bar, "redo")], live),
    controls(bar, () => cursor.count, ...tools.buttons(bar, tool.name)),
  );
  const problem = words(bar, () => tool.piece?.problem ?? "", "problem");
  const rows = list(bar, cursor, () => state.scene.axis);
  tool.askForName = () => {
    isAskedFor = true;
    tools.update();
    box.focus({ preventScroll: true });
    box.select();
  };
  return section(bar, "Labels", () => tool.piece || isAskedFor, head, problem, rows);
};

/** @type {(tool: LabelTool, bar: Toolbar, name: () => string) => Node} */
const classButtons = (tool, bar, name) => {
  const { tools, view } = tool;
  const node = element("span", { class: "tsvis-tools-controls" });
  const build = () =>
    tool.classes.slice(0, KEYS).map((className, i) => {
      const chip = toggle("", () => tools.isLive && tool.choose(className), `${className} (${i + 1})`);
      chip.classList.add("tsvis-tools-class");
      chip.append(swatch(paletteColor(view.shell.theme, i)), element("kbd", {}, String(i + 1)), className);
      return chip;
    });
  rebuilt(bar, node, () => [JSON.stringify(tool.classes), view.shell.theme], build);
  return bar.custom(node, () => {
    for (const [i, chip] of node.querySelectorAll("button").entries())
      setPressed(chip, tool.classes[i] === name());
  });
};

/** @type {(tool: LabelTool, bar: Toolbar, edit: "undo" | "redo") => Node} */
const travelButton = (tool, bar, edit) =>
  bar.button(edit === "undo" ? "Undo edit" : "Redo", () => tool.edit({ edit }), {
    enabled: () => tool.piece?.[edit === "undo" ? "canUndo" : "canRedo"],
    hint: edit === "undo" ? "Undo the last edit of the labels (Ctrl+Z)" : "Redo it (Ctrl+Y)",
  });
