import assert from "node:assert/strict";
import { test } from "node:test";
import { ABOVE, MISSING, mergeLines } from "../../../js/video/codes.js";
import { estimate } from "../../../js/video/readout.js";
import { Strip, sampleAt, timeAt, zoomFor } from "../../../js/video/strip.js";

test("a spike outbids another line's swing, and a value outbids a gap", () => {
  const swing = [250, 250, 250, 250, MISSING];
  const cells = Uint8Array.of(...swing, ...[100, 100, 190, 100, 100], ...swing);
  const runs = [
    { first: 0, stop: 2, rows: 1 },
    { first: 2, stop: 3, rows: 1 },
  ];
  assert.deepEqual(
    [...mergeLines(cells, 5, Uint8Array.of(100, 100, 8), runs)],
    [250, 250, 190, 250, 100, ...swing],
  );
});

test("a zoom never has more columns than pixels", () => {
  assert.deepEqual(
    [1, 800, 801, 1600, 1601].map((samples) => zoomFor(samples, 800)),
    [0, 0, 1, 1, 2],
  );
});

test("times come from the best strip, and find their samples across a gap", () => {
  const coarse = new Strip({ zoom: 2, start: 0, stop: 12, times: [0, 40, 1000] });
  const fine = new Strip({ zoom: 0, start: 4, stop: 8, times: [40, 50, 980, 990] });
  assert.deepEqual(
    [1, 5].map((sample) => timeAt([coarse, fine], sample)),
    [10, 50],
  );
  assert.deepEqual(
    [20, 985].map((time) => sampleAt([coarse, fine], time, 0, 8)),
    [2, 6.5],
  );
});

test("an estimate claims no more digits than its code has", () => {
  assert.deepEqual(
    [estimate(100, 0, 1), estimate(128, 1e6, 1e6 + 10), estimate(128, -1, 1), estimate(128, 14.62, 14.62)],
    ["≈ 0.389", "≈ 1000005", "≈ 0", "14.62"],
  );
  assert.equal(estimate(ABOVE, 0, 1), "above the scale");
});
