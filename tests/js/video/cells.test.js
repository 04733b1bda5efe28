import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pace } from "../../../js/video/player.js";
import { columnsOf, Ruler } from "../../../js/video/ruler.js";
import { lineTicks } from "../../../js/video/stage/backdrop.js";
import { estimate } from "../../../js/video/stage/pointer.js";
import * as codes from "../../../js/video/strip.js";
import { Strip } from "../../../js/video/strip.js";

const rules = JSON.parse(readFileSync(new URL("../../fixtures/video.json", import.meta.url), "utf8"));
const TIME = { axis: { kind: "time", zone: null }, origin: "1700000000123456789", first: 0, step: 6e10 };

function stripOf({ codes: lines, standouts, usual }, first = 0) {
  const bits = new Uint8Array(Math.ceil(lines.flat().length / 8));
  for (const [i, bit] of standouts.flat().entries()) bits[i >> 3] |= bit << (i & 7);
  const cells = Uint8Array.from(lines.flat());
  return new Strip({ zoom: 0, first, columns: lines[0].length, cells, standouts: bits, tones: { usual } });
}

test("the rules that Python shares", () => {
  assert.deepEqual({ ...codes, ...rules.codes }, { ...codes });
  for (const { rows, reduction, codes: expected } of rules.merged) {
    const merged = codes.mergeLines(stripOf(rules.lines), [{ first: 0, stop: 3, rows }], reduction);
    assert.deepEqual([...merged], expected.flat());
  }
  const identity = Uint8Array.from({ length: 768 }, (_, i) => i / 3);
  for (const { contrast, marksClipped, codes: given, shownAs } of rules.palettes) {
    const palette = codes.paletteFor(identity, contrast, marksClipped);
    assert.deepEqual(
      given.map((code) => palette[3 * code + 1]),
      shownAs,
    );
  }
  for (const { even, places, pixels, zoom, columns } of rules.zooms) {
    assert.equal(new Ruler({ ...TIME, even }).zoomFor(places, pixels) + 0, zoom);
    assert.deepEqual(columnsOf(places, zoom), columns);
  }
  for (const [window, stride] of rules.paces) assert.equal(pace(window), stride);
});

test("a strip is continued by its new columns, with their standouts", () => {
  const earlier = stripOf(rules.lines, 10);
  const later = stripOf(
    {
      codes: [
        [11, 12],
        [21, 22],
        [31, 32],
      ],
      standouts: [
        [0, 0],
        [0, 0],
        [0, 1],
      ],
    },
    14,
  );
  const joined = earlier.continued(later, 12);
  assert.deepEqual([joined.first, ...joined.cells], [12, 250, 250, 11, 12, 190, 100, 21, 22, 0, 7, 31, 32]);
  assert.deepEqual(
    [...joined.cells.keys()].filter((cell) => joined.standsOut(cell)),
    [4, 11],
  );
  earlier.outdate(13.5);
  assert.equal(earlier.continued(later), null);
});

test("times claim no more digits than a pixel has", () => {
  const ruler = new Ruler({ ...TIME, even: false });
  assert.equal(ruler.format(10.5, 0.1), "2023-11-14 22:23:20");
  assert.equal(ruler.place(ruler.offset(77.25), ruler.origin), 77.25);
  assert.deepEqual(
    [1440, 0.5, 4320].map((places) => ruler.formatLength(places)),
    ["24 h", "30 s", "3 d"],
  );
});

test("numeric names get round ticks, on even and on logarithmic steps", () => {
  const run = { first: 0, stop: 101 };
  const depths = Float64Array.from({ length: 101 }, (_, line) => 203 - 2 * line);
  const text = (ticks) => ticks.map(({ line, label }) => `${label}@${line.toFixed(1)}`).join(" ");
  assert.equal(text(lineTicks(depths, run, 4)), "50@76.5 100@51.5 150@26.5 200@1.5");
  const pitches = Float64Array.from({ length: 101 }, (_, line) => 10 ** (1 + line / 25));
  assert.equal(text(lineTicks(pitches, run, 5)), "10@0.0 100@25.0 1,000@50.0 10,000@75.0 100,000@100.0");
});

test("an estimate claims no more digits than its code has", () => {
  assert.deepEqual(
    [estimate(100, 0, 1), estimate(128, 1e6, 1e6 + 10), estimate(128, -1, 1), estimate(128, 14.62, 14.62)],
    ["≈ 0.389", "≈ 1000005", "≈ 0", "14.62"],
  );
  assert.equal(estimate(codes.ABOVE, 0, 1), "above the scale");
});
