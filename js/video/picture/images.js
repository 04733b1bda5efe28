// Codes as pictures that a canvas can draw.
import { mergeLines } from "./codes.js";

/** @import { Panel } from "../stage/layout.js" */
/** @import { Strip } from "./strip.js" */

/**
 * @param {Uint8Array} codes [rows, columns]
 * @param {number} columns
 * @param {Uint8Array} palette
 * @param {HTMLCanvasElement} [canvas] One to use again.
 */
export function toImage(codes, columns, palette, canvas = document.createElement("canvas")) {
  const rgba = Uint8Array.from({ length: 1024 }, (_, i) => (i % 4 === 3 ? 255 : palette[i - (i >> 2)]));
  const colors = new Uint32Array(rgba.buffer);
  const image = new ImageData(columns, codes.length / columns);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < codes.length; i++) pixels[i] = colors[codes[i]];
  Object.assign(canvas, { width: image.width, height: image.height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** The strips in view as images, with the panels' rows one below the other. A frame only has to move them. */
export class Tiles {
  /** @type {Map<Strip, HTMLCanvasElement>} */
  #images = new Map();
  /** @type {HTMLCanvasElement[]} The memory behind a dropped canvas is slow to be freed. */
  #spare = [];

  /**
   * @param {Panel[]} panels
   * @param {string} reduction
   * @param {Uint8Array} palette
   */
  constructor(panels, reduction, palette) {
    this.panels = panels;
    this.reduction = reduction;
    this.palette = palette;
  }

  /**
   * An image for each strip. Those of all other strips are forgotten.
   * @param {Strip[]} strips
   */
  of(strips) {
    for (const [strip, image] of this.#images) {
      if (!strips.includes(strip) && this.#images.delete(strip)) this.#spare.push(image);
    }
    return strips.map((strip) => {
      const image = this.#images.get(strip) ?? this.#render(strip);
      this.#images.set(strip, image);
      return image;
    });
  }

  /** @param {Strip} strip */
  #render(strip) {
    const codes = mergeLines(strip, this.panels, this.reduction);
    return toImage(codes, strip.columns, this.palette, this.#spare.pop());
  }
}
