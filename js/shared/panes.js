// The room of a composite widget: how high it is, how its views share that, and where their panels go.
import { sort, sum } from "d3-array";
import { element, setText } from "./dom.js";
import { Emitter } from "./emitter.js";

/**
 * @typedef {object} Slot One view in a column.
 * @property {string} name
 * @property {HTMLElement} root Hidden while the view is folded.
 * @property {HTMLElement} fold The button that folds it.
 */

/** A divider leaves each side at least this many pixels. */
const LEAST_SIZE = 90;
const KEY_STEP = 24;
/** A panel has a row for each lane in sight. If lanes took back the room of two rows, both would flicker. */
const PANEL_SLACK = 44;
/** Long enough for a double click to end, and for most results to arrive. */
const REVEAL_MS = 500;
const LEAST_HEIGHT = 420;
const PANE_MARGIN = 16;
/** What an editor and a browser take of the screen, for frames that cannot see the window around them. */
const AROUND_A_FRAME = 200;

/**
 * Two columns of views: the stack, whose views share an x axis, and the side. Emits "fold" when a view is
 * folded away or brought back.
 */
export class Panes extends Emitter {
  stack = element("div", { class: "tsvis-stack" });
  side = element("div", { class: "tsvis-side" });
  /** @type {Slot[]} */
  #slots = [];
  /** @type {Divider[]} */
  #dividers = [];

  /** @param {HTMLElement} body */
  constructor(body) {
    super();
    body.append(this.stack);
  }

  /**
   * Puts a view at the end of its column.
   * @type {(name: string, root: HTMLElement, stacked: boolean) => void}
   */
  add(name, root, stacked) {
    const column = stacked ? this.stack : this.side;
    if (!column.parentElement) {
      const divider = this.#divide(this.stack, this.side, `Divider before ${name}`);
      this.stack.after(divider, this.side);
    }
    const above = this.#slotsIn(column).at(-1);
    if (above) column.append(this.#divide(above.root, root, `Divider between ${above.name} and ${name}`));
    const fold = element("button", { type: "button" });
    fold.addEventListener("click", () => {
      root.hidden = !root.hidden;
      this.#update();
      this.emit("fold");
    });
    column.append(element("div", { class: "tsvis-fold" }, fold), root);
    this.#slots.push({ name, root, fold });
    this.#update();
  }

  get hasSide() {
    return this.#slotsIn(this.side).some(({ root }) => !root.hidden);
  }

  /** @param {HTMLElement} column */
  #slotsIn(column) {
    return this.#slots.filter(({ root }) => root.parentElement === column);
  }

  /** @type {(before: HTMLElement, after: HTMLElement, name: string) => HTMLElement} */
  #divide(before, after, name) {
    const divider = new Divider(before, after, name);
    this.#dividers.push(divider);
    return divider.node;
  }

  #update() {
    const open = this.#slots.filter(({ root }) => !root.hidden);
    for (const { name, root, fold } of this.#slots) {
      fold.title = fold.ariaLabel = root.hidden ? `Show ${name}` : `Fold ${name} away`;
      fold.ariaExpanded = String(!root.hidden);
      fold.hidden = open.length === 1 && !root.hidden;
      setText(fold, root.hidden ? `Show ${name}` : "−");
    }
    for (const column of [this.stack, this.side])
      column.toggleAttribute("data-folded", !open.some(({ root }) => root.parentElement === column));
    for (const divider of this.#dividers) divider.update();
  }
}

/** Shares the room of two neighbours between them, by their `flex-grow`, so that it lasts through a resize. */
class Divider {
  /**
   * @param {HTMLElement} before
   * @param {HTMLElement} after
   * @param {string} name
   */
  constructor(before, after, name) {
    this.sides = [before, after];
    const title = "Drag, or press the arrow keys. A double click or Enter puts it back";
    const attributes = { class: "tsvis-divider", role: "separator", tabindex: 0, "aria-label": name, title };
    this.node = element("div", attributes);
    this.node.addEventListener("pointerdown", (event) => this.#drag(event));
    this.node.addEventListener("dblclick", () => this.#reset());
    this.node.addEventListener("keydown", (event) => this.#onKey(event));
    this.node.addEventListener("focus", () => this.update());
  }

  update() {
    this.node.hidden = this.sides.some((side) => side.matches("[hidden], [data-folded]"));
    const sizes = this.#sizes();
    this.node.ariaValueNow = String(Math.round((100 * sizes[0]) / sum(sizes)) || 50);
    this.node.ariaOrientation = this.#isUpright ? "vertical" : "horizontal";
  }

  get #isUpright() {
    return this.sides[0].offsetLeft !== this.sides[1].offsetLeft;
  }

  #sizes() {
    return this.sides.map((side) => (this.#isUpright ? side.offsetWidth : side.offsetHeight));
  }

  /** @param {number} size Of the first side, in CSS pixels. */
  #moveTo(size) {
    const room = sum(this.#sizes());
    if (room <= 2 * LEAST_SIZE) return;
    const share = Math.max(LEAST_SIZE, Math.min(size, room - LEAST_SIZE)) / room;
    const weight = sum(this.sides, (side) => Number(getComputedStyle(side).flexGrow));
    for (const [i, side] of this.sides.entries()) side.style.flexGrow = `${weight * (i ? 1 - share : share)}`;
    this.update();
  }

  #reset() {
    for (const side of this.sides) side.style.flexGrow = "";
    this.update();
  }

  /** @param {PointerEvent} press It goes by the window, since the divider moves with the pointer. */
  #drag(press) {
    if (press.button !== 0) return;
    const along = this.#isUpright ? "clientX" : "clientY";
    const offset = this.#sizes()[0] - press[along];
    const dragging = new AbortController();
    this.node.setPointerCapture(press.pointerId);
    this.node.addEventListener("pointermove", (event) => this.#moveTo(event[along] + offset), dragging);
    this.node.addEventListener("lostpointercapture", () => dragging.abort(), dragging);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.shiftKey || event.ctrlKey || event.metaKey || event.altKey) return;
    const way = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (way) this.#moveTo(this.#sizes()[0] + way * KEY_STEP);
    else if (event.key === "Enter") this.#reset();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

/**
 * The stacked views' panels lie below the whole stack, but stay in their views' elements, which hear their keys.
 * @type {(stack: HTMLElement, footers: HTMLElement[], signal: AbortSignal) => void}
 */
export function makeRoomForPanels(stack, footers, signal) {
  let [frame, room] = [0, 0];
  const apply = () => {
    stack.toggleAttribute("data-crowded", footers.filter((footer) => footer.offsetHeight).length > 1);
    let needed = 0;
    for (const footer of footers.toReversed()) {
      footer.style.setProperty("--tsvis-below", `${needed}px`);
      needed += footer.offsetHeight;
    }
    if (needed > room || needed < room - PANEL_SLACK || !needed) room = needed;
    stack.style.setProperty("--tsvis-panels", `${room}px`);
  };
  // In the next frame, since it resizes the canvases, which have observers of their own.
  const observer = new ResizeObserver(() => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(apply);
  });
  for (const footer of footers) observer.observe(footer);
  signal.addEventListener("abort", () => observer.disconnect());
}

/**
 * Scrolls to a panel that the user has opened, if it is out of sight. It waits for a drag to end.
 * @type {(root: HTMLElement, footers: HTMLElement[], signal: AbortSignal) => void}
 */
export function revealPanels(root, footers, signal) {
  /** @type {Set<HTMLElement>} The footers that have grown, and what has appeared in them. */
  const opened = new Set();
  const heights = new Map(footers.map((footer) => [footer, 0]));
  const reveal = () => {
    if (root.matches(":active")) return void setTimeout(reveal, REVEAL_MS);
    const isInUse = root.matches(":focus-within:hover") || root.querySelector(":focus-visible");
    // The highest comes last, and so has the last word.
    for (const node of isInUse ? sort(opened, (node) => node.offsetHeight) : [])
      node.scrollIntoView({ block: "nearest" });
    opened.clear();
  };
  const note = (/** @type {HTMLElement} */ node) => {
    if (!opened.size) setTimeout(reveal, REVEAL_MS);
    opened.add(node);
  };
  const sizes = new ResizeObserver(() => {
    for (const [footer, height] of heights) {
      if (footer.offsetHeight > height) note(footer);
      heights.set(footer, footer.offsetHeight);
    }
  });
  // A footer that is full scrolls, and does not grow.
  const changes = new MutationObserver((records) => {
    for (const { target } of records)
      if (target instanceof HTMLElement && target.offsetHeight > PANEL_SLACK) note(target);
  });
  for (const footer of footers) {
    sizes.observe(footer);
    changes.observe(footer, { subtree: true, attributeFilter: ["hidden"] });
  }
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    changes.disconnect();
  });
}

/**
 * Keeps `--tsvis-room` at the height that the host can show of the widget at once.
 * @type {(root: HTMLElement, signal: AbortSignal) => void}
 */
export function watchRoom(root, signal) {
  let frame = 0;
  /** @type {Element | undefined} */
  let watched;
  const measure = () => {
    const pane = scrollingPane(root);
    if (pane && pane !== watched) observer.observe(pane);
    watched = pane;
    // A frame, as in Colab and VS Code, grows with what it holds.
    const whole = window === window.top ? innerHeight : screen.availHeight - AROUND_A_FRAME;
    // So does an output's box, which this tells apart from a pane.
    root.style.marginBottom = `${whole}px`;
    const room = Math.min(pane?.clientHeight || whole, whole);
    root.style.marginBottom = "";
    root.style.setProperty("--tsvis-room", `${Math.max(room - PANE_MARGIN, LEAST_HEIGHT)}px`);
  };
  const soon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(measure);
  };
  const observer = new ResizeObserver(soon);
  observer.observe(root);
  addEventListener("resize", soon, { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  measure();
}

/** @param {Element} inner The outermost box around it that scrolls, apart from the page itself. */
function scrollingPane(inner) {
  let pane;
  for (let node = parentOf(inner); node && node !== inner.ownerDocument.body; node = parentOf(node))
    if (/auto|scroll/.test(getComputedStyle(node).overflowY)) pane = node;
  return pane;
}

/** @type {(node: Element) => Element | null} It also leaves a shadow root. */
const parentOf = ({ parentNode, parentElement }) =>
  parentNode instanceof ShadowRoot ? parentNode.host : parentElement;
