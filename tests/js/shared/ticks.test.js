import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR, SECOND } from "../../../js/shared/calendar.js";
import { Span } from "../../../js/shared/span.js";
import { axisTicks, formatPosition, logTicks, numberTicks } from "../../../js/shared/ticks.js";

const instant = (text) => BigInt(Date.parse(text)) * 1_000_000n;
const labels = (ticks) => ticks.map(({ label }) => label);
const ZURICH = { kind: "time", zone: "Europe/Zurich" };
const NAIVE = { kind: "time", zone: null };

test("the hour that the clocks repeat has two ticks, evenly spaced", () => {
  const ticks = axisTicks(ZURICH, new Span(0, Number(4n * HOUR), instant("2024-10-26T23:00Z")), 4);
  assert.deepEqual(labels(ticks), ["01:00", "02:00", "02:00", "03:00", "04:00"]);
  assert.deepEqual(
    ticks.map(({ at }) => at),
    [0, 0.25, 0.5, 0.75, 1],
  );
});

test("days start at the zone's midnight", () => {
  const ticks = axisTicks(ZURICH, new Span(0, Number(49n * HOUR), instant("2024-10-25T22:00Z")), 3);
  assert.deepEqual(labels(ticks), ["Oct 26", "Oct 27", "Oct 28"]);
  assert.equal(ticks[1].at, 24 / 49);
});

test("nanoseconds at a present-day date, and centuries, get exact labels", () => {
  const fine = axisTicks(NAIVE, new Span(0, 2, instant("2026-01-01T12:00Z")), 4);
  assert.deepEqual(labels(fine), [".000000000", ".000000001", ".000000002"]);
  assert.equal(fine[0].context, "2026-01-01 12:00:00");
  const [start, end] = [instant("1500-01-01"), instant("2500-01-01")];
  assert.deepEqual(labels(axisTicks(NAIVE, new Span(0, Number(end - start), start), 3)).slice(0, 2), [
    "1500",
    "2000",
  ]);
});

test("every scale has a few ticks, in order", () => {
  for (const axis of [ZURICH, NAIVE, { kind: "duration", zone: null }, { kind: "integer", zone: null }]) {
    for (let length = 8; length < 1e21; length *= 1.7) {
      const at = axisTicks(axis, new Span(0.5, length, instant("1969-03-30T00:00Z")), 8).map(
        (tick) => tick.at,
      );
      assert.ok(at.length >= 2 && at.length <= 10, `${axis.kind} over ${length}: ${at.length}`);
      assert.deepEqual(
        at,
        at.toSorted((a, b) => a - b),
      );
    }
  }
});

test("positions are written in full", () => {
  assert.equal(
    formatPosition({ kind: "time", zone: "-07:00" }, 1, instant("2020-01-01")),
    "2019-12-31 17:00:00.000000001 -07:00",
  );
  assert.equal(formatPosition(NAIVE, 0, instant("1500-03-01T00:00:00.250Z")), "1500-03-01 00:00:00.250");
  assert.equal(formatPosition({ kind: "duration", zone: null }, 0, -(DAY + 90n * SECOND)), "−1d 00:01:30");
  assert.equal(formatPosition({ kind: "integer", zone: null }, 1, 2n ** 62n), "4,611,686,018,427,387,905");
});

test("ranges at the edge of what floats hold get a few distinct ticks", () => {
  for (const range of [
    [1e14 - 1e11, 1e14 + 1e11],
    [1e8, 1e8 + 1.5e-8],
    [1e8, 1e8 + 1e-5],
    [-1e-300, 1e-300],
    [0, 1e300],
    [-9, 0.9],
  ]) {
    const written = labels(numberTicks(...range, 6));
    assert.ok(written.length >= 2 && written.length <= 12, String(range));
    assert.equal(new Set(written).size, written.length, String(written));
  }
});

test("log ticks thin out as the decades grow", () => {
  assert.deepEqual(labels(logTicks(0, 1, 6)), ["1", "2", "5", "10"]);
  assert.deepEqual(labels(logTicks(-6, 6, 4)), ["1e-6", "0.001", "1", "1,000", "1e+6"]);
});
