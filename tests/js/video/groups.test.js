import assert from "node:assert/strict";
import { test } from "node:test";
import {
  childAround,
  groupAround,
  groupsAt,
  heightOf,
  joins,
  labelledLines,
  layOut,
  lineAt,
  lineTop,
} from "../../../js/video/stage/layout.js";

// The thesis's figure 3.7: ((D8 (D5 D4 D2)) ((D7 D1) (D6 D3))).
const heights = Float64Array.of(0.2, 0.1, 0.1, 1, 0.1, 0.2, 0.1);
const splits = Int32Array.of(2, 3, 3, 1, 3, 2, 3);
const all = { first: 0, stop: 8 };
const text = (runs) => runs.map(({ first, stop }) => `${first}-${stop}`).join(" ");

test("levels and branches are runs of lines", () => {
  assert.equal(text(groupsAt(splits, 0, all)), "0-8");
  assert.equal(text(groupsAt(splits, 2, all)), "0-1 1-4 4-6 6-8");
  assert.equal(text(groupsAt(splits, 2, { first: 4, stop: 8 })), "4-6 6-8");
  assert.equal(text([0, 0.15, 0.5].map((height) => groupAround(heights, 2, height, all))), "2-3 1-4 0-4");
  assert.equal(text([childAround(splits, 7, all), childAround(splits, 7, { first: 4, stop: 8 })]), "4-8 6-8");
  assert.equal(text(joins(heights, all)), "1-3 1-4 4-6 6-8 0-4 4-8 0-8");
});

test("a tree 20,000 deep", () => {
  const [chain, run] = [Float64Array.from({ length: 20_000 }, (_, i) => i), { first: 0, stop: 20_001 }];
  assert.equal(text(joins(chain, run).slice(-1)), "0-20001");
  assert.equal(heightOf(chain, run), 19_999);
});

test("any number of windows fit without overlap", () => {
  for (const count of [1, 2, 3, 7, 40, 1000]) {
    const groups = Array.from({ length: count }, (_, i) => ({ first: 3 * i, stop: 3 * i + 3 }));
    const plots = layOut(groups, { width: 800, height: 400, ratio: 2 }, 60).map((panel) => panel.plot);
    for (const [i, a] of plots.entries()) {
      assert.ok(a.x >= 0 && a.x + a.width <= 800 && a.y >= 0 && a.y + a.height <= 400);
      assert.ok(plots.slice(i + 1).every((b) => b.x >= a.x + a.width || b.y >= a.y + a.height));
    }
  }
});

test("labels never touch, and favoured lines get theirs", () => {
  const [panel] = layOut([{ first: 100, stop: 600 }], { width: 800, height: 400, ratio: 1 }, 60);
  const lines = labelledLines(panel, [5, 333], 13).sort((a, b) => a - b);
  assert.ok(lines.includes(333) && !lines.includes(5) && lines.length > 20);
  assert.ok(lines.slice(1).every((line, i) => lineTop(panel, line) - lineTop(panel, lines[i]) >= 13));
  assert.equal(lineAt(panel, lineTop(panel, 333.5)), 333);
});
