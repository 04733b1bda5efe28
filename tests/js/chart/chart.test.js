import assert from "node:assert/strict";
import { test } from "node:test";
import { paintBuckets } from "../../../js/chart/kinds/points.js";
import { cutSegment } from "../../../js/chart/marks/lines.js";
import { moveRange, moveSpan, zoomAbout } from "../../../js/chart/navigation.js";
import { Span } from "../../../js/shared/span.js";

const TIME = { kind: "time", zone: null };
const YEARS = new Span(0, 1e17, 1_700_000_000_000_000_001n);

test("zooming from years to nanoseconds stays exact, and stops there", () => {
  let span = YEARS;
  for (let i = 0; i < 200; i++) span = moveSpan(span, zoomAbout(0.75, 0.5), YEARS, TIME);
  assert.ok(Math.abs(span.length - 8) < 1e-6);
  assert.equal(moveSpan(span, [1, 2], YEARS, TIME).wholeAt(0) - span.wholeAt(0), 8n);
});

test("a view stays within the data, and zooming out ends at all of it", () => {
  const [extent, part, axis] = [new Span(0, 100), new Span(10, 30), { kind: "number", zone: null }];
  assert.deepEqual(moveSpan(part, [-5, -4], extent, axis), new Span(0, 20));
  assert.equal(moveSpan(part, zoomAbout(0.5, 6), extent, axis), null);
  assert.equal(moveSpan(extent, [0.1, 1.1], extent, axis), null);
});

test("a y range is not zoomed past what floats can hold", () => {
  assert.deepEqual(moveRange([0, 10], [0.5, 1], false), [5, 10]);
  assert.deepEqual(moveRange([1e8, 1e8 + 1e-6], [0, 0.1], false), [1e8, 1e8 + 1e-6]);
});

test("a cut segment keeps its slope", () => {
  assert.deepEqual(cutSegment(0, 0, 400, 200, 100), [0, 0, 100, 50]);
  assert.equal(cutSegment(0, 200, 50, 200, 100), null);
});

function assertPaintedPlainly(byteAt) {
  const [width, height] = [7, 61];
  const bits = Uint8Array.from({ length: 54 }, (_, i) => byteAt(i) & (i < 53 ? 255 : 7));
  const at = (x, y) =>
    y >= 0 && y < height ? (bits[(x * height + y) >> 3] >> ((x * height + y) & 7)) & 1 : 0;
  const around = (x, y, own) => own(x - 1, y) + own(x + 1, y) + own(x, y - 1) + own(x, y + 1);
  const grows = (x, y) => Number(at(x, y) && around(x, y, at) < 2);
  const pixels = new Int32Array(width * height);
  paintBuckets(bits, width, height, pixels, 1, 1);
  for (const [i, pixel] of pixels.entries()) {
    const [x, y] = [i % width, height - 1 - Math.floor(i / width)];
    assert.equal(pixel, Number(at(x, y) + around(x, y, grows) > 0), `${x} ${y}`);
  }
}

test("buckets are painted as a plain loop would paint them, sparse or solid", () => {
  assertPaintedPlainly((i) => (i * i * 37) & (i * 91));
  assertPaintedPlainly(() => 255);
  for (let gap = 2; gap < 30; gap++) assertPaintedPlainly((i) => (i % gap ? 255 : i * 37));
});

test("bit 0 is the bottom left, and a lone bucket grows", () => {
  const pixels = new Uint32Array(16);
  paintBuckets(Uint8Array.of(1, 0), 4, 4, pixels, 1, 1);
  assert.equal(pixels.join(""), ["0000", "0000", "1000", "1100"].join(""));
});
