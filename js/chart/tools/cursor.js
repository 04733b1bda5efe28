import { intervalAt } from "./scene.js";

/** @import { Interval, Page } from "./scene.js" */
/** @import { ChartTool } from "./tool.js" */

/** A place in a list of intervals, of which the page holds only the rows around it. */
export class Cursor {
  /** @type {Page | null} */
  page = null;
  /** @type {number | null} Null until the user has gone to one. */
  at = null;
  isOpen = false;
  /** @type {number | undefined} */
  #version;

  /**
   * @param {ChartTool<{version: number, count: number}>} tool
   * @param {(interval: Interval) => void} onVisit
   * @param {boolean} withShift Whether the keys that step through it take Shift.
   */
  constructor(tool, onVisit, withShift = false) {
    this.tool = tool;
    this.tools = tool.tools;
    this.onVisit = onVisit;
    this.withShift = withShift;
  }

  get count() {
    return this.tool.piece?.count ?? 0;
  }

  /** @returns {Interval | null} */
  get current() {
    const { page, at } = this;
    const isHeld = page && at !== null && at >= page.first && at < page.first + page.ids.length;
    return isHeld ? intervalAt(page, at - page.first) : null;
  }

  /** @param {boolean} keepPlace For a table that is being edited. */
  follow(keepPlace) {
    const version = this.tool.piece?.version;
    if (version === this.#version) return;
    this.#version = version;
    if (!keepPlace || version === undefined) this.at = null;
    this.tools.inTurn(async () => {
      const first = keepPlace ? (this.page?.first ?? 0) : 0;
      this.page = this.isOpen && version !== undefined ? await this.#fetch(first) : null;
    });
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    this.isOpen = isOpen;
    this.turnTo(this.at ?? 0);
  }

  /** @param {number} at A place on the page of the list to show. */
  turnTo(at) {
    this.tools.inTurn(async () => {
      this.page = await this.#fetch(at);
    });
  }

  /** @param {number} by The first step goes to the first in view. Past either end it comes round. */
  step(by) {
    this.tools.inTurn(async () => {
      const page = this.at === null ? await this.#fetch(null) : (this.page ?? (await this.#fetch(this.at)));
      if (!page?.total) return;
      this.page = page;
      const next = this.at === null ? page.at + Math.min(by, 0) : this.at + by;
      await this.#go((next + page.total) % page.total);
    });
  }

  /** @param {number} at */
  go(at) {
    this.tools.inTurn(() => this.#go(at));
  }

  /** @param {number} at */
  async #go(at) {
    this.at = at;
    if (!this.current) this.page = await this.#fetch(at);
    if (this.current) this.onVisit(this.current);
  }

  /** @type {(at: number | null) => Promise<Page | null>} */
  #fetch(at) {
    return this.tools.state.connection.request("intervals", { among: this.tool.name, at }).catch(() => null);
  }
}

/**
 * N and P step through the last list that they are meant for. Without Shift, any other list will do too.
 * @type {(cursors: (Cursor | undefined)[], event: KeyboardEvent) => (() => void) | undefined}
 */
export const stepAction = (cursors, { key, shiftKey, ctrlKey, metaKey }) => {
  const by = ctrlKey || metaKey ? 0 : { n: 1, p: -1 }[key.toLowerCase()];
  const filled = cursors.filter((cursor) => cursor?.count);
  const chosen = filled.findLast((cursor) => cursor?.withShift === shiftKey) ?? (shiftKey ? null : filled[0]);
  return by && chosen ? () => chosen.step(by) : undefined;
};
