// Widgets that are linked tell each other directly of the pointer and of the range, within one page. So they
// keep together at the frame rate, also while the kernel is busy. Python's own link confirms the range later.

/** @import { Connection } from "./connection.js" */
/** @import { WireSpan } from "./span.js" */

/**
 * @typedef {object} News Plain values, since each widget's bundle has classes of its own.
 * @property {{origin: string, x: number} | null} crosshair Where along x the pointer is.
 * @property {WireSpan | null} range What is in view; null for everything. Show it, but do not choose it.
 * @property {null} reset The user has asked to see everything, so picked channels are let go.
 */

const EVENT = "tsvis-peers";

/**
 * @template {keyof News} Topic
 * @param {Connection} connection
 * @param {Topic} topic
 * @param {News[Topic]} value
 */
export function tellPeers(connection, topic, value) {
  const links = connection.model.get("_links");
  if (links.length) dispatchEvent(new CustomEvent(EVENT, { detail: { connection, links, topic, value } }));
}

/**
 * @template {keyof News} Topic
 * @param {Connection} connection
 * @param {Topic} topic
 * @param {(value: News[Topic]) => void} listener
 * @param {AbortSignal} signal
 */
export function hearPeers(connection, topic, listener, signal) {
  const onNews = (/** @type {Event} */ event) => {
    const { detail } = /** @type {CustomEvent} */ (event);
    if (detail.topic !== topic || detail.connection === connection) return;
    const isShared = (/** @type {string} */ name) => detail.links.includes(name);
    if (connection.model.get("_links").some(isShared)) listener(detail.value);
  };
  addEventListener(EVENT, onNews, { signal });
}
