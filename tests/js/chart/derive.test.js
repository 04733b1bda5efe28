import assert from "node:assert/strict";
import { test } from "node:test";
import {
  cutoffAt,
  placeOfCutoff,
  placeOfWindow,
  suggestedName,
  windowAt,
} from "../../../js/chart/tools/derive/draft.js";

test("a slider's value leads back to its place, and cutoffs stay below half the rate", () => {
  for (const step of [1 / 44100, 0.01, 60, 86400])
    for (const isTime of [true, false])
      for (let along = 0; along <= 1; along += 0.125) {
        const spacing = { step, rows: 1e6, isTime };
        assert.ok(Math.abs(placeOfWindow(windowAt(along, spacing), spacing) - along) < 0.03);
        assert.ok(Math.abs(placeOfCutoff(cutoffAt(along, spacing), spacing) - along) < 0.01);
        assert.ok(Number(cutoffAt(along, spacing)) * step < 0.5);
      }
});

test("a suggested name is free", () => {
  const draft = {
    name: "",
    how: "std",
    series: ["a"],
    window: "5",
    cutoff: null,
    center: false,
    unit: "",
    replaced: null,
  };
  assert.equal(suggestedName(draft, ["a", "a std"]), "a std 2");
  assert.equal(suggestedName({ ...draft, replaced: "a std" }, ["a", "a std"]), "a std");
});
