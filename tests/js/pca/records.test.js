import assert from "node:assert/strict";
import { test } from "node:test";
import { Records } from "../../../js/pca/records.js";

/** A tier of one feature, from an object of values by key. */
const tier = (since, until, rows) => ({
  since,
  until,
  keys: Float64Array.from(Object.keys(rows)),
  ids: Object.keys(rows).map((key) => `p${key}`),
  groups: new Int32Array(Object.keys(rows).length),
  finished: new Uint8Array(Object.keys(rows).length),
  labels: [],
  values: Float32Array.from(Object.values(rows)),
});
const held = (records) =>
  Object.fromEntries(
    Array.from({ length: records.count }, (_, row) => [records.id(row), records.values[row]]),
  );
const archive = tier(0, 5, { 0: 10, 1: 11, 2: 12, 3: 13 });

test("later tiers correct and add, and records outside the runs go", () => {
  const records = new Records(1);
  assert.ok(
    records.update([archive, tier(5, 6, { 1: 21, 4: 24 }), tier(6, 8, { 4: 34, 5: 35 })], [1, 1, 3, 5]),
  );
  assert.deepEqual(held(records), { p1: 21, p3: 13, p4: 34, p5: 35 });
  assert.deepEqual(
    [2, 3, 6].map((key) => records.find(key)),
    [-1, 1, -1],
  );
});

test("a lost tier is noticed, and the next update mends it", () => {
  const [records, latest] = [new Records(1), tier(7, 8, { 0: 30 })];
  assert.equal(records.update([archive, tier(5, 5, {}), latest], [0, 3]), false);
  assert.ok(records.update([archive, tier(5, 7, { 2: 22 }), latest], [0, 3]));
  assert.deepEqual(held(records), { p0: 30, p1: 11, p2: 22, p3: 13 });
});
