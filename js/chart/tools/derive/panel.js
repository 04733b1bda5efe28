// The derived series, and the form in which one is made or edited.
import { button, element, spacer } from "../../../shared/dom.js";
import { controls, line, rebuilt, section, symbolButton, textBox, words } from "../tool.js";
import {
  cutoffAt,
  inWords,
  OPERATIONS,
  operationOf,
  placeOfCutoff,
  placeOfWindow,
  windowAt,
} from "./draft.js";

/** @import { Binding } from "../../../shared/choices.js" */
/** @import { Toolbar } from "../../../shared/toolbar.js" */
/** @import { Draft, Spacing } from "./draft.js" */
/** @import { DeriveTool } from "./tool.js" */

const NOTCHES = 200;

/** @type {(tool: DeriveTool, bar: Toolbar) => Node} */
export const derivePanel = (tool, bar) => {
  const rows = rebuilt(
    bar,
    element("div", { class: "tsvis-tools-derived" }),
    () => [JSON.stringify(tool.recipes)],
    () => tool.recipes.map((recipe) => row(tool, recipe)),
  );
  return section(bar, "Derived series", () => tool.draft || tool.recipes.length, form(tool, bar), rows);
};

/** @type {(tool: DeriveTool, recipe: Draft) => Node} */
const row = (tool, recipe) => {
  const { name, how } = recipe;
  /** @type {(verb: string, act: () => void) => Node} */
  const action = (verb, act) => {
    const node = button(verb, act, `${verb} ${name}`);
    node.setAttribute("aria-label", `${verb} ${name}`);
    return node;
  };
  return line(
    element("span", { class: "tsvis-tools-title" }, name),
    element("span", { class: "tsvis-tools-note" }, inWords(recipe, tool.spacing.isTime)),
    spacer(),
    ...(how ? [action("Edit", () => tool.open(recipe))] : []),
    action("Remove", () => tool.tools.ask("derive-remove", { label: name })),
  );
};

/** @type {(tool: DeriveTool, bar: Toolbar) => Node} */
const form = (tool, bar) => {
  const operation = () => (tool.draft && operationOf(tool.draft)) ?? OPERATIONS[0];
  /** @type {(field: "series" | "cutoff", at: number) => Binding<string>} */
  const item = (field, at) => ({
    get: () => tool.draft?.[field]?.[at] ?? "",
    set: (text) => tool.edit({ [field]: tool.draft?.[field]?.with(at, text) }),
  });
  /** @type {(field: "name" | "window") => Binding<string>} */
  const text = (field) => ({
    get: () => tool.draft?.[field] ?? "",
    set: (typed) => tool.edit({ [field]: typed }),
  });
  /** @type {(name: string, at: number) => Node} */
  const source = (name, at) =>
    bar.select(
      name,
      () => (tool.draft ? tool.sources : []).map((label) => ({ value: label, label })),
      item("series", at),
    );
  /** @type {(name: string, at: number, count: number) => Node} */
  const cutoff = (name, at, count) =>
    controls(
      bar,
      () => tool.draft?.cutoff?.length === count,
      ...dragged(tool, bar, name, item("cutoff", at), cutoffAt, placeOfCutoff),
      words(bar, () => (tool.spacing.isTime ? "Hz" : "per unit of x")),
    );
  const name = textBox(bar, { name: "Name", size: 20, placeholder: () => tool.suggestedName }, text("name"));
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    tool.edit({ name: name.value });
    tool.apply();
  });
  const settings = line(
    words(bar, () => (tool.draft?.replaced ? "Edit" : "Derive"), "title"),
    bar.select(
      "Operation",
      OPERATIONS.map(({ label }, at) => ({ value: String(at), label })),
      { get: () => OPERATIONS.indexOf(operation()), set: (at) => tool.choose(OPERATIONS[at]) },
    ),
    words(bar, () => "of"),
    source("First series", 0),
    controls(
      bar,
      () => operation().sign,
      words(bar, () => operation().sign ?? ""),
      source("Second series", 1),
    ),
    controls(
      bar,
      () => operation().window,
      ...dragged(tool, bar, "Window", text("window"), windowAt, placeOfWindow),
    ),
    cutoff("Cutoff", 0, 1),
    cutoff("Low cutoff", 0, 2),
    cutoff("High cutoff", 1, 2),
    bar.checkbox(
      "No lag",
      { get: () => Boolean(tool.draft?.center), set: (center) => tool.edit({ center }) },
      { shown: () => operation().window || operation().cutoffs },
    ),
    spacer(),
    controls(
      bar,
      () => true,
      element("label", { class: "tsvis-field" }, "Name", name),
      bar.button(
        () => (tool.draft?.replaced ? "Apply" : "Add"),
        () => tool.apply(),
        {
          hint: "Compute the series for all the data",
          enabled: () => tool.busy || !tool.preview.problem,
        },
      ),
      symbolButton(bar, "Close without deriving", "×", () => tool.close()),
    ),
  );
  const remarks = line(
    words(bar, () => tool.preview.problem ?? "", "problem"),
    words(bar, () => tool.preview.note ?? ""),
  );
  return bar.custom(element("div", {}, settings, remarks), () => {}, { shown: () => tool.draft });
};

/**
 * A setting that is dragged on a logarithmic slider, or typed.
 * @param {DeriveTool} tool
 * @param {Toolbar} bar
 * @param {string} name
 * @param {Binding<string>} binding
 * @param {(along: number, spacing: Spacing) => string} textAt
 * @param {(text: string, spacing: Spacing) => number} placeOf
 */
function dragged(tool, bar, name, binding, textAt, placeOf) {
  const slider = element("input", {
    type: "range",
    max: NOTCHES,
    "aria-label": `Drag the ${name.toLowerCase()}`,
  });
  const shown = () => textAt(slider.valueAsNumber / NOTCHES, tool.spacing);
  slider.addEventListener("input", () => binding.set(shown()));
  const update = () => {
    if (shown() !== binding.get()) slider.valueAsNumber = NOTCHES * placeOf(binding.get(), tool.spacing);
    slider.ariaValueText = binding.get();
  };
  const box = textBox(bar, { name, size: 9 }, binding);
  return [element("span", { class: "tsvis-field" }, name, bar.custom(slider, update), box)];
}
