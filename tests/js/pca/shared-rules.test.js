import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { contrast } from "../../../js/pca/panels/features.js";
import { diamonds, hasRing, rowAt, rowsWithin } from "../../../js/pca/placement.js";

const rules = JSON.parse(readFileSync(new URL("../../fixtures/map.json", import.meta.url), "utf-8"));

test("the same records get a diamond as in Python", () => {
  for (const { oddness, urgent, most, marked } of rules.diamonds) {
    const odd = [...oddness.keys()].filter((row) => oddness[row] > 1).sort((a, b) => oddness[b] - oddness[a]);
    assert.deepEqual(diamonds(odd, (row) => urgent[row], most).sort(), marked);
  }
});

test("the same records get a ring as in Python", () => {
  const { finished, uncertainty, ringed } = rules.rings;
  assert.deepEqual(
    finished.map((done, row) => hasRing(done, uncertainty[row])),
    ringed,
  );
});

test("the same features set a selection apart as in Python", () => {
  const { values, selected, differences } = rules.contrast;
  const records = { features: values[0].length, values: values.flat().map((value) => value ?? NaN) };
  const found = contrast(records, [...values.keys()], selected);
  assert.deepEqual(
    found.map(({ feature }) => String(feature)),
    Object.keys(differences),
  );
  for (const { feature, difference } of found) assert.ok(Math.abs(difference - differences[feature]) < 1e-12);
});

test("records are found by time, whatever the origin", () => {
  const [times, rows, clock] = [[0, 10, NaN, 20, 30], [0, 1, 2, 3, 4], { origin: "1700000000000000001" }];
  const origin = "1700000000000000006";
  assert.deepEqual(rowsWithin(times, rows, clock, { origin, from: 5, to: 15 }), [1, 2, 3]);
  assert.deepEqual(
    [-30, 1, 11, 25, 50].map((x) => rowAt(times, rows, clock, { origin, x })),
    [-1, 1, 3, 4, -1],
  );
});
