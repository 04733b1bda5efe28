import assert from "node:assert/strict";
import { test } from "node:test";
import { episodeAt, parseLength, successor } from "../../../js/explorer/episodes.js";
import { Span } from "../../../js/shared/span.js";

const episode = (from, to, origin = "0") => ({ span: { from, to, origin } });

test("a typed length is in the axis's units", () => {
  const inTime = ["", "90", "1.5 min", "2H", "3 weeks", "min", "-1"].map((text) => parseLength(text, true));
  assert.deepEqual(inTime, [0, 90e9, 90e9, 7200e9, NaN, NaN, NaN]);
  assert.deepEqual([parseLength("20", false), parseLength("20 s", false)], [20, NaN]);
});

test("a short episode can be reached within a long one, and is found again when it has grown", () => {
  const [long, short] = [episode(0, 1000), episode(0, 20, "500")];
  assert.equal(episodeAt(new Span(505, 510), [long, short]), short);
  assert.equal(episodeAt(new Span(100, 110), [long, short]), long);
  assert.equal(episodeAt(new Span(2000, 2010), [long, short]), undefined);
  assert.equal(successor(episode(500, 505), [long, short]), short);
});
