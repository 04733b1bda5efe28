// The labels' classes, the name of the active one, and what can be undone.
import { button, element, setPressed, spacer, swatch, toggle } from "../../../shared/dom.js";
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

  const binding = { get: name, set: (/** @type {string} */ text) => tool.rename(text) };
  const box = textBox(bar, { name: "Label name", size: 16 }, binding, { ...live, hint: NAME_HINT });
  box.addEventListener("keydown", ({ key, shiftKey, ctrlKey, metaKey }) => {
    if (shiftKey || ctrlKey || metaKey) return;
    if (key === "Escape") box.value = name();
    if (key === "Enter" && state.choices.selection) tool.choose(box.value);
    if (key === "Enter" || key === "Escape") view.shell.root.focus({ preventScroll: true });
  });
  box.addEventListener("blur", () => {
    isAskedFor = false;
    if (tool.isNaming) tool.activate(null);
    tools.changed();
  });
  const whose = words(bar, () =>
    !tools.isLive ? "" : tool.current || tool.isNaming ? "This label" : "Next label",
  );
  whose.classList.add("tsvis-tools-whose");

  const head = line(
    words(bar, () => counted(cursor.count, "label"), "title"),
    whose,
    box,
    classButtons(tool, bar, name),
    words(bar, () => (tool.isArmed ? "Drag across the range to label" : "")),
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
  /** @type {(label: string, edit: string, hint: string) => Node} */
  const editor = (label, edit, hint) => bar.button(label, () => tool.edit({ edit }), { hint });
  const problem = words(bar, () => tool.piece?.problem ?? "", "problem");
  const offer = line(
    words(bar, () => tool.piece?.offer ?? "", "problem"),
    editor("Add them", "take offer", "Add those labels to these"),
    editor("Leave them", "decline offer", "Do not ask again. The file stays as it is."),
  );
  bar.custom(offer, () => {}, { shown: () => tool.piece?.offer });
  const rows = list(bar, cursor, () => state.scene.axis);
  tool.askForName = () => {
    isAskedFor = true;
    tools.update();
    box.focus({ preventScroll: true });
    box.select();
  };
  return section(
    bar,
    "Labels",
    () => tool.piece || tool.draft || tool.isArmed || isAskedFor,
    head,
    problem,
    offer,
    rows,
  );
};

/** @type {(tool: LabelTool, bar: Toolbar, name: () => string) => Node} */
const classButtons = (tool, bar, name) => {
  const { tools, view } = tool;
  const node = element("span", { class: "tsvis-tools-controls" });
  /** @type {Map<string, HTMLElement>} */
  const chips = new Map();
  /** @type {(className: string, i: number) => Node[]} */
  const chipOf = (className, i) => {
    const isUnused = tools.isLive && tool.piece?.unused.includes(className);
    if (i >= KEYS && !isUnused) return [];
    const [text, key] = [className || "(no name)", i < KEYS ? String(i + 1) : ""];
    const chip = toggle("", () => tools.isLive && tool.choose(className), key ? `${text} (${key})` : text);
    chip.classList.add("tsvis-tools-class");
    chip.append(swatch(paletteColor(view.shell.theme, i)), element("kbd", {}, key), text);
    chips.set(className, chip);
    if (!isUnused) return [chip];
    const remove = button("×", () => tool.removeClass(className), "Remove this class, which has no labels");
    remove.ariaLabel = `Remove class ${i + 1}`;
    return [element("span", { class: "tsvis-segmented" }, chip, remove)];
  };
  const build = () => {
    chips.clear();
    return tool.classes.flatMap(chipOf);
  };
  rebuilt(bar, node, () => [JSON.stringify([tool.classes, tool.piece?.unused]), view.shell.theme], build);
  return bar.custom(node, () => {
    const chosen = name();
    for (const [className, chip] of chips) setPressed(chip, className === chosen);
  });
};

/** @type {(tool: LabelTool, bar: Toolbar, edit: "undo" | "redo") => Node} */
const travelButton = (tool, bar, edit) =>
  bar.button(edit === "undo" ? "Undo edit" : "Redo", () => tool.edit({ edit }), {
    enabled: () => tool.piece?.[edit === "undo" ? "canUndo" : "canRedo"],
    hint: edit === "undo" ? "Undo the last edit of the labels (Ctrl+Z)" : "Redo it (Ctrl+Y)",
  });
