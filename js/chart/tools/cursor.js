import { intervalAt } from "./scene.js";
import { Turns } from "./turns.js";

/** @import { Connection } from "../../shared/connection.js" */
/** @import { Among, Interval, Page } from "./scene.js" */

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
   * @param {Among} among
   * @param {Connection} connection
   * @param {(interval: Interval) => void} onVisit
   * @param {() => void} onChange
   */
  constructor(among, connection, onVisit, onChange) {
    this.among = among;
    this.connection = connection;
    this.onVisit = onVisit;
    this.turns = new Turns(onChange);
  }

  /** @returns {Interval | null} */
  get current() {
    const { page, at } = this;
    const isHeld = page && at !== null && at >= page.first && at < page.first + page.ids.length;
    return isHeld ? intervalAt(page, at - page.first) : null;
  }

  /**
   * @param {number | undefined} version Of the table in the scene.
   * @param {boolean} keepPlace For a table that is being edited.
   */
  follow(version, keepPlace) {
    if (version === this.#version) return;
    this.#version = version;
    if (!keepPlace || version === undefined) this.at = null;
    this.turns.add(async () => {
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
    this.turns.add(async () => {
      this.page = await this.#fetch(at);
    });
  }

  /** @param {number} by The first step goes to the first in view. Past either end it comes round. */
  step(by) {
    this.turns.add(async () => {
      const page = this.at === null ? await this.#fetch(null) : (this.page ?? (await this.#fetch(this.at)));
      if (!page?.total) return;
      this.page = page;
      const next = this.at === null ? page.at + Math.min(by, 0) : this.at + by;
      await this.#go((next + page.total) % page.total);
    });
  }

  /** @param {number} at */
  go(at) {
    this.turns.add(() => this.#go(at));
  }

  /** @param {number} at */
  async #go(at) {
    this.at = at;
    if (!this.current) this.page = await this.#fetch(at);
    if (this.current) this.onVisit(this.current);
  }

  /** @type {(at: number | null) => Promise<Page | null>} */
  #fetch(at) {
    return this.connection.request("intervals", { among: this.among, at }).catch(() => null);
  }
}
