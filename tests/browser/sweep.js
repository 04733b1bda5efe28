// Finds a widget's controls in the DOM, so that a new one is swept without a line of test.
const CONTROLS = "button, input, select, summary, [role=slider], [role=separator]";
const CLOSERS = /^(close|remove|clear|dismiss|delete|cancel|stop|fold|hide|undo|×)/i;

const swept = new Set();
const firstSeen = new Map();
let round = 0;

const wordsOf = (node) =>
  node.ariaLabel || (node.labels?.[0] ?? node).textContent.trim() || node.title || node.placeholder || "";

/** Controls that differ only in a number or in the series that they name count as one. */
const keyOf = (node) => {
  const group = node.parentElement.closest("[aria-label]").getAttribute("aria-label");
  return `${group}/${node.tagName}/${wordsOf(node)}`.replace(/tag\d+|[\d.,]+/g, "#");
};

const isUsable = (node) => {
  const outermost = node.closest(".tsvis");
  let place = node;
  for (let parent = node.parentElement; outermost.contains(parent); parent = parent.parentElement)
    if (parent.matches("details:not([open])")) place = parent;
  return !node.disabled && !node.closest("[hidden]") && place.checkVisibility();
};

window.isSweptUsable = (root) => [...root.querySelectorAll("[data-swept]")].some(isUsable);

/** Those that appeared last come first, so that a panel is swept before it is closed. */
window.nextControl = (root) => {
  round++;
  const waiting = [...root.querySelectorAll(CONTROLS)].filter((n) => isUsable(n) && !swept.has(keyOf(n)));
  for (const node of waiting) if (!firstSeen.has(keyOf(node))) firstSeen.set(keyOf(node), round);
  const rank = (node) => -firstSeen.get(keyOf(node)) + (CLOSERS.test(wordsOf(node)) ? 0.5 : 0);
  const [node] = waiting.sort((a, b) => rank(a) - rank(b));
  for (const old of root.querySelectorAll("[data-swept]")) old.removeAttribute("data-swept");
  if (!node) return null;
  swept.add(keyOf(node));
  window.heard = [];
  const hear = ({ type }) => node.matches("[data-swept]") && window.heard.push(type);
  for (const type of ["click", "change", "keydown", "focus"]) node.addEventListener(type, hear);
  (node.closest("label") ?? node).addEventListener("pointerdown", hear);
  node.dataset.swept = "";
  const isToggle = node.matches("[aria-pressed], summary") && !node.closest(".tsvis-segmented");
  return {
    key: keyOf(node),
    name: wordsOf(node),
    value: node.value,
    tag: node.tagName,
    type: node.type,
    isToggle,
    hasLabel: Boolean(node.closest("label")),
  };
};
