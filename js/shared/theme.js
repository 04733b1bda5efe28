import { rgb } from "d3-color";

/** @typedef {typeof LIGHT & {dark: boolean, background: string, font: string}} Theme The font is a canvas's. */

// Okabe and Ito's colour-blind-safe hues, then three of Paul Tol's; lightened for dark backgrounds.
export const LIGHT = {
  ink: "#1f2328",
  muted: "#626b75", // for axes and their labels
  grid: "rgba(31, 35, 40, 0.08)",
  accent: "#0072b2",
  missing: "#9aa1a9", // for values and groups that are not known
  palette: "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #332288 #999933 #882255".split(" "),
};
const DARK = {
  ink: "#e6e9ed",
  muted: "#a0a8b2",
  grid: "rgba(230, 233, 237, 0.11)",
  accent: "#56b4e9",
  missing: "#737b85",
  palette: "#56b4e9 #f5803a #2cc99b #e39bc4 #f0c242 #a6dcf7 #9b8cf0 #bdbd55 #d9608f".split(" "),
};

/**
 * The theme that suits the background actually behind `root`. Hosts' own flags mislead: VS Code keeps
 * outputs white in its dark themes.
 * @param {HTMLElement} root
 * @returns {Theme}
 */
export function readTheme(root) {
  const background = backgroundBehind(root);
  const dark = isDark(background);
  const font = `11px ${getComputedStyle(root).fontFamily || "sans-serif"}`;
  return { ...(dark ? DARK : LIGHT), dark, font, background: background.formatHex() };
}

/**
 * Calls `listener` when the host may have changed its theme.
 * @param {HTMLElement} root
 * @param {() => void} listener
 * @param {AbortSignal} signal
 */
export function watchTheme(root, listener, signal) {
  const observer = new MutationObserver(listener);
  for (const node of [document.documentElement, document.body]) observer.observe(node, { attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", listener, { signal });
  // A theme's style sheet can land after its attributes; the root has a transition that fires then.
  root.addEventListener("transitionend", (event) => event.target === root && listener(), { signal });
}

/**
 * @param {Theme} theme
 * @param {number} index
 */
export function paletteColor(theme, index) {
  return theme.palette[index % theme.palette.length];
}

/** @param {HTMLElement} root */
function backgroundBehind(root) {
  /** @type {Node | null} */
  let node = root.parentNode;
  for (; node; node = node instanceof ShadowRoot ? node.host : node.parentNode) {
    if (!(node instanceof Element)) continue;
    const color = toRgb(getComputedStyle(node).backgroundColor);
    if (color.opacity > 0.5) return color;
  }
  // The page is transparent, as a frame often is. Light text shows that what lies behind it is dark.
  const text = root.parentElement && getComputedStyle(root.parentElement).color;
  return rgb(text && !isDark(toRgb(text)) ? "#121212" : "white");
}

/** @param {import("d3-color").RGBColor} color */
function isDark({ r, g, b }) {
  return 0.299 * r + 0.587 * g + 0.114 * b < 128;
}

/**
 * d3 reads only rgb(). For any other form, such as marimo's color(srgb ...) or oklch(), we paint a pixel.
 * @param {string} computed
 */
function toRgb(computed) {
  if (computed.startsWith("rgb")) return rgb(computed);
  const canvas = new OffscreenCanvas(1, 1);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.fillStyle = "transparent"; // stays if `computed` is empty, as it is for a detached element
  context.fillStyle = computed;
  context.fillRect(0, 0, 1, 1);
  const [r, g, b, alpha] = context.getImageData(0, 0, 1, 1).data;
  return rgb(r, g, b, alpha / 255);
}
