import assert from "node:assert/strict";
import { test } from "node:test";
import { gripAt, keyStep, moved, snapped, snapsFor } from "../../../js/chart/tools/edges.js";
import { asTabbed, formatEnds, formatLength, formatStatistic } from "../../../js/chart/tools/format.js";
import { Span } from "../../../js/shared/span.js";

const TIME = { kind: "time", zone: null };
const NUMBER = { kind: "number", zone: null };
const EPOCH = 1_700_000_000_123_456_789n;

test("an edge snaps to the nearest sample, exactly, and a key moves it to the next", () => {
  const snaps = snapsFor({ origin: String(EPOCH + 5n), x: Float64Array.of(0, 10, 30) }, TIME, 0.1);
  const span = new Span(5, 15, EPOCH);
  assert.deepEqual(moved(span, "end", 12, snaps), new Span(5, 35, EPOCH));
  assert.deepEqual(moved(span, "start", 28, snaps), new Span(15, 35, EPOCH));
  assert.deepEqual([keyStep(span, "end", 1, snaps), keyStep(span, "end", -1, snaps)], [20, -10]);
});

test("where samples are many, an edge lies at a round value", () => {
  assert.equal(snapped(0.30000001, 0n, snapsFor(null, NUMBER, 0.04)), 0.3);
  assert.equal((EPOCH + BigInt(snapped(1e12, EPOCH, snapsFor(null, TIME, 1e11)))) % 60_000_000_000n, 0n);
});

test("a narrow interval can still be taken by either edge", () => {
  const grips = [90, 97, 102, 150, 203].map((x) => gripAt([100, 200], x));
  assert.deepEqual(grips, [null, "start", "start", "both", "end"]);
  assert.deepEqual(
    [98, 100, 103].map((x) => gripAt([100, 101], x)),
    ["start", "both", "end"],
  );
});

test("numbers keep the digits that matter", () => {
  const measure = { min: 1e9, max: 1e9 + 1, mean: 1e9 + 0.25, std: null };
  assert.equal(formatStatistic(measure, "mean", 1), "1000000000.25");
  assert.equal(formatStatistic(measure, "std", 1), "–");
  assert.deepEqual(
    [4e7, 125e8, 9e13].map((length) => formatLength(TIME, length)),
    ["40 ms", "12.5 s", "1 d 1 h"],
  );
});

test("copied names stay text", () => {
  assert.equal(asTabbed([["=1+1", "a\tb", -2, null]]), "'=1+1\ta b\t-2\t");
});

test("the ends that are stated hold the rows that are measured", () => {
  const times = formatEnds(TIME, new Span(3e8, 6006e8, 0n));
  assert.deepEqual(times, ["1970-01-01 00:00:00.300", "1970-01-01 00:10:00.600"]);
  assert.deepEqual(formatEnds({ kind: "integer" }, new Span(10.4, 20.6)), ["11", "20"]);
  assert.deepEqual(formatEnds(NUMBER, new Span(0.1234567891, 500)), ["0.1234567891", "500"]);
});
