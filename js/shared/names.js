// The one rule by which every search box matches names.

/** Compares names as people do: "tag4" comes before "tag40", and "tag9" before "tag10". */
export const compareNames = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * The indices of the names that a search finds, the best first: exact matches, then names that begin with
 * the text, then those that hold all of its words. Case does not count. Commas separate several searches,
 * and quotes ask for the exact name alone. An empty search finds every name.
 * @param {readonly string[]} names
 * @param {string} search
 * @returns {{found: number[], exact: number[]}} `exact` are those of `found` that were named in full.
 */
export function matchNames(names, search) {
  const whole = search.trim().toLowerCase();
  const parts = whole.split(",").flatMap((part) => part.trim() || []);
  if (!parts.length) return { found: [...names.keys()], exact: [] };
  /** @type {number[][]} */
  const ranked = [[], [], []];
  for (const [index, name] of names.entries()) {
    const lower = name.trim().toLowerCase();
    const isWhole = lower === whole || `"${lower}"` === whole; // a name may hold commas itself
    ranked[isWhole ? 0 : Math.min(...parts.map((part) => rankOf(lower, part)))]?.push(index);
  }
  return { found: ranked.flat(), exact: ranked[0] };
}

/** @type {(name: string, text: string) => number} */
const rankOf = (name, text) => {
  if (name === text || `"${name}"` === text) return 0;
  if (name.startsWith(text)) return 1;
  return text.split(/\s+/).every((word) => name.includes(word)) ? 2 : Infinity;
};
