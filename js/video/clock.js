// The arithmetic of playing.

/**
 * @typedef {object} Motion
 * @property {number} position Where the window starts, in places from the start of the recording.
 * @property {number} last The last position that there is.
 * @property {number} stride
 * @property {boolean} loop
 */

/**
 * The position after a number of frames, which is negative for playing backwards. The frame at either end is
 * always shown, before a loop wraps.
 * @param {Motion} motion
 * @param {number} frames
 */
export function advance({ position, last, stride, loop }, frames) {
  if (loop && frames > 0 && position >= last) return 0;
  if (loop && frames < 0 && position <= 0) return last;
  return Math.max(0, Math.min(position + frames * stride, last));
}

/**
 * The stretches of places that the window passes over next, in order, for a signed distance.
 * @param {Motion} motion
 * @param {number} window
 * @param {number} distance
 * @returns {[number, number][]}
 */
export function ahead({ position, last, loop }, window, distance) {
  const end = position + distance;
  /** @type {[number, number]} */
  const direct =
    distance > 0 ? [position + window, Math.min(end, last) + window] : [Math.max(end, 0), position];
  if (!loop || (end >= 0 && end <= last)) return [direct];
  return [
    direct,
    distance > 0 ? [0, Math.min(end - last, last) + window] : [Math.max(last + end, 0), last + window],
  ];
}

/** Unless a stride is set, a sample takes about this many frames to cross a long window. */
const FRAMES_PER_WINDOW = 500;
/** And no fewer than this many to cross a short one. */
const LEAST_FRAMES = 90;

/**
 * How far a window moves in a frame if no stride is set. video/window.py has the rule for long windows too.
 * @param {number} window
 */
export const pace = (window) =>
  Math.max(Math.round(window / FRAMES_PER_WINDOW), Math.min(window / LEAST_FRAMES, 1));

/**
 * The window that Play narrows to from the whole recording: an eighth, or more of a short one.
 * @param {number} whole
 */
export const playingWindow = (whole) => Math.max(whole / 8, Math.min(whole / 3, 100));

/**
 * "1:05.3", or "2:01:05.3".
 * @param {number} seconds
 */
export function formatTimer(seconds) {
  const tenths = Math.round(seconds * 10);
  const [hours, minutes] = [Math.floor(tenths / 36000), Math.floor(tenths / 600) % 60];
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}
