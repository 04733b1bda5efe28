import assert from "node:assert/strict";
import { test } from "node:test";
import { matchNames } from "../../../js/shared/names.js";

const NAMES = ["my tag4", "tag40", "Tag4", "tag5", "flow, in"];
const found = (search) => matchNames(NAMES, search).found.map((i) => NAMES[i]);

test("an exact match comes first, and quotes single it out", () => {
  assert.deepEqual(found("tag4"), ["Tag4", "tag40", "my tag4"]);
  assert.deepEqual(matchNames(NAMES, " tag4 ").exact, [2]);
  assert.deepEqual(found('"tag4"'), ["Tag4"]);
});

test("words narrow a search, and commas widen it", () => {
  assert.deepEqual(found("4 my"), ["my tag4"]);
  assert.deepEqual(found('tag5, "tag4",'), ["Tag4", "tag5"]);
  assert.deepEqual(matchNames(NAMES, "flow, in").exact, [4]);
  assert.deepEqual(found(" "), NAMES);
});
