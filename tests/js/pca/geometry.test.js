import assert from "node:assert/strict";
import { test } from "node:test";
import { range } from "d3-array";
import { polygonContains } from "d3-polygon";
import { insideOf } from "../../../js/pca/panel.js";
import {
  brushed,
  correlation,
  crossed,
  fractionOf,
  rangeOf,
  sample,
  valueFrom,
} from "../../../js/pca/panels/features.js";
import { ellipseOf, longPaths } from "../../../js/pca/placement.js";

// biome-ignore format: a record a line
const values = Float32Array.of(
  0, 4, 7,
  1, 2, 7,
  2, NaN, 7,
  2, 0, 7,
);
const [records, rows] = [{ count: 4, features: 3, values }, range(4)];

test("a brush includes its bounds, even with no width, and never an unknown value", () => {
  const within = (...brushes) => brushed(records, rows, new Map(brushes));
  assert.deepEqual(within([0, [2, 2]]), [2, 3]);
  assert.deepEqual(within([0, [1, 2]], [1, [-9, 9]]), [1, 3]);
  assert.deepEqual(within(), []);
});

test("a constant sits mid-axis, and an unknown value nowhere", () => {
  assert.equal(fractionOf(7, rangeOf(records, rows, 2)), 0.5);
  assert.ok(Number.isNaN(fractionOf(NaN, [7, 7])));
});

test("a stroke picks the lines that it crosses, and not those with a gap there", () => {
  const along = (x, from, to) =>
    crossed(
      records,
      rows,
      [
        { x, y: from },
        { x, y: to },
      ],
      (feature) => rangeOf(records, rows, feature),
    );
  assert.deepEqual(along(0.1, 0, 0.3), [0]);
  assert.deepEqual(along(0.1, -1, 2), [0, 1, 3]);
  assert.deepEqual(along(1.1, 0.9, 1), [0]);
});

test("correlation uses the rows that know both features", () => {
  assert.equal(correlation(records, rows, 0, 1).toFixed(9), "-1.000000000");
  assert.ok(Number.isNaN(correlation(records, rows, 0, 2)));
});

test("a sample keeps its records as the rows shift", () => {
  const chosen = (first) => {
    const keys = Float64Array.from(range(first, first + 5000));
    return sample(keys, range(5000), 100).map((row) => keys[row]);
  };
  assert.ok(Math.abs(chosen(0).length - 100) < 5);
  assert.deepEqual(
    chosen(0).filter((key) => key >= 1000),
    chosen(1000).filter((key) => key < 5000),
  );
});

test("the lasso agrees with d3 on a tangled outline", () => {
  const scatter = (i) => [50 + 50 * Math.sin(i * i), 50 + 50 * Math.cos(7 * i)];
  const outline = range(25).map(scatter);
  const inside = insideOf(outline.map(([x, y]) => ({ x, y })));
  for (const point of range(25, 3000).map(scatter))
    assert.equal(inside(...point), polygonContains(outline, point));
});

test("an ellipse has the covariance's axes", () => {
  assert.deepEqual(ellipseOf([5, 5, 4], 4), { major: 6, minor: 2, angle: Math.PI / 4 });
});

test("the clutter filter keeps the long paths", () => {
  const paths = { keys: [7, 8, 9], stages: [2, 1, 3], positions: [0, 0, 1, 0, 5, 5, 0, 0, 3, 4, 3, 9] };
  assert.deepEqual(
    [0, 0.5].map((clutter) => longPaths(paths, clutter).map(({ key }) => key)),
    [[7, 9], [9]],
  );
});

test("a value has none of the digits that its float32 offset made up", () => {
  for (const origin of [0.3, -7.1234567891, 123456.789, 1e-12])
    assert.equal(valueFrom(origin, Math.fround(-origin)), 0);
  assert.equal(valueFrom(1e9, 0.25).toFixed(3), "1000000000.250");
  assert.equal(valueFrom(0, Math.fround(1.19e-8)).toPrecision(3), "1.19e-8");
  assert.deepEqual([valueFrom(2, 0), valueFrom(2, Infinity)], [2, Infinity]);
});
