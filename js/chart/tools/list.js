// Stepping through a table of intervals, and listing it.
import { button } from "../../shared/controls.js";
import { element } from "../../shared/dom.js";
import { formatCount, formatValue } from "../../shared/ticks.js";
import { formatEnds, formatLength } from "./format.js";
import { rebuilt, symbolButton, words } from "./parts.js";
import { intervalAt } from "./scene.js";

/** @import { Axis } from "../../shared/span.js" */
/** @import { Toolbar } from "../../shared/toolbar.js" */
/** @import { Cursor } from "./cursor.js" */
/** @import { Page } from "./scene.js" */

/**
 * @param {Toolbar} bar
 * @param {Cursor} cursor
 * @param {string} noun
 */
export function stepper(bar, cursor, noun, list = "List") {
  const shift = cursor.withShift ? "Shift+" : "";
  const buttons = [
    symbolButton(bar, `Previous ${noun}`, "‹", () => cursor.step(-1), {
      hint: `Previous ${noun} (${shift}P)`,
    }),
    symbolButton(bar, `Next ${noun}`, "›", () => cursor.step(1), { hint: `Next ${noun} (${shift}N)` }),
    bar.toggle(list, { get: () => cursor.isOpen, set: (isOpen) => cursor.setOpen(isOpen) }),
  ];
  const place = () =>
    cursor.at !== null && cursor.page
      ? `${formatCount(cursor.at + 1)} of ${formatCount(cursor.page.total)}`
      : "";
  return [words(bar, place), bar.group(`Go to a ${noun}`, buttons, { shown: () => cursor.count })];
}

/**
 * @param {Toolbar} bar
 * @param {Cursor} cursor
 * @param {() => Axis} axis
 */
export function list(bar, cursor, axis) {
  const node = element("div", { class: "tsvis-tools-list", role: "list" });
  const build = () => (cursor.page && cursor.isOpen ? rowsOf(cursor, cursor.page, axis()) : []);
  rebuilt(bar, node, () => [cursor.page, cursor.isOpen], build, {
    shown: () => cursor.isOpen && cursor.page,
  });
  /** @type {Element | undefined} */
  let marked;
  return bar.custom(node, () => {
    const row = node.querySelector(`[data-place="${cursor.at}"]`) ?? undefined;
    if (row === marked) return;
    marked?.removeAttribute("aria-current");
    marked = row;
    row?.setAttribute("aria-current", "true");
    if (row instanceof HTMLElement)
      node.scrollTop = row.offsetTop - node.clientHeight / 2 + row.offsetHeight / 2;
  });
}

/** @type {(cursor: Cursor, page: Page, axis: Axis) => Node[]} */
const rowsOf = (cursor, page, axis) => {
  const rows = Array.from(page.ids, (_, i) => {
    const [{ span, name, distance }, place] = [intervalAt(page, i), page.first + i];
    const note = [name, distance !== null && `distance ${formatValue(distance, 3)}`]
      .filter(Boolean)
      .join(" · ");
    const cells = [formatCount(place + 1), formatEnds(axis, span)[0], formatLength(axis, span.length), note];
    const row = element("button", { type: "button", role: "listitem", "data-place": place });
    row.append(...cells.map((text) => element("span", {}, text)));
    row.addEventListener("click", () => cursor.go(place));
    return row;
  });
  const end = page.first + rows.length;
  const earlier = page.first > 0 ? [button("Earlier rows", () => cursor.turnTo(page.first - 1))] : [];
  return [
    ...earlier,
    ...rows,
    ...(end < page.total ? [button("Further rows", () => cursor.turnTo(end))] : []),
  ];
};
