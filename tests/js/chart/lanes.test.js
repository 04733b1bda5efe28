import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { onScreen, regrouped, shownLanes } from "../../../js/chart/lanes.js";
import { yTicks } from "../../../js/chart/layout.js";

const ROSTER = {
  series: [null, null, ["False", "True"], null].map((states, i) => ({ label: "abcd"[i], states })),
  groups: [[0, 1], [2], [3]],
  kinds: { line: { leastHeight: 62, hasAxis: true }, states: { leastHeight: 38, hasAxis: false } },
  secondary: [1],
  lanes: "listed",
};

// tests/chart/test_lanes.py reads the same file.
for (const { name, kinds, top, room, shown } of JSON.parse(
  readFileSync(new URL("../../fixtures/lanes.json", import.meta.url)),
)) {
  test(`lanes on screen: ${name}`, () => {
    const lanes = [...kinds].map((kind) => ROSTER.kinds[kind === "n" ? "line" : "states"]);
    assert.deepEqual(Object.values(onScreen(lanes, top, room)), shown);
  });
}

test("a lane keeps its scales' keys while its series are hidden", () => {
  const keys = (hidden) => shownLanes(ROSTER, hidden).map(({ scales }) => scales.map(({ key }) => key));
  assert.deepEqual(keys([]), [["lane a", "right of lane a"], [], ["lane d"]]);
  assert.deepEqual(keys(["a", "c", "d"]), [["right of lane a"]]);
  assert.deepEqual(keys([..."abcd"]), [["main"]]);
});

test("a series joins a lane or gets its own, and no lane is left empty", () => {
  assert.deepEqual(regrouped(ROSTER, 3, { group: 0, join: true }), [["a", "b", "d"], ["c"]]);
  assert.deepEqual(regrouped(ROSTER, 0, { group: 3, join: false }), [["b"], ["c"], ["d"], ["a"]]);
});

test("the lowest lane has two or more ticks, whose labels do not touch", () => {
  for (let i = 1; i < 2000; i++) {
    const low = 100 * Math.sin(i);
    const ticks = yTicks([low, low + 1.01 ** i / 1000], 42, false);
    assert.ok(ticks.length >= 2, `${i}`);
    assert.ok(42 * (ticks[1].at - ticks[0].at) > 11, `${i}`);
  }
});
