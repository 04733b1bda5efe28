import assert from "node:assert/strict";
import { test } from "node:test";
import { advance, ahead } from "../../../js/video/player.js";
import { formatTimer } from "../../../js/video/seek-bar.js";

test("play shows the last frame, and then stops or wraps", () => {
  const motion = { position: 90, last: 100, stride: 7, loop: true };
  assert.equal(advance(motion, 1), 97);
  assert.equal(advance(motion, 2), 100);
  assert.equal(advance({ ...motion, position: 100 }, 1), 0);
  assert.equal(advance({ ...motion, position: 0 }, -1), 100);
  assert.equal(advance({ ...motion, position: 100, loop: false }, 1), 100);
});

test("what lies ahead follows the direction and the loop", () => {
  const motion = { position: 90, last: 100, stride: 1, loop: false };
  assert.deepEqual(ahead(motion, 20, 30).flat(), [110, 120]);
  assert.deepEqual(ahead(motion, 20, -30).flat(), [60, 90]);
  assert.deepEqual(ahead({ ...motion, loop: true }, 20, 30).flat(), [110, 120, 0, 40]);
  assert.deepEqual(ahead({ ...motion, loop: true }, 20, -95).flat(), [0, 90, 95, 120]);
});

test("the timer carries", () => {
  assert.deepEqual([0, 59.96, 7265.3].map(formatTimer), ["0:00.0", "1:00.0", "2:01:05.3"]);
});
