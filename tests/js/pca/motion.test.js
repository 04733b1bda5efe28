import assert from "node:assert/strict";
import { test } from "node:test";
import {
  boundsInSight,
  encloses,
  fit,
  follow,
  Lens,
  Transition,
  timeAllowed,
  zoomed,
} from "../../../js/pca/map/camera.js";

const plot = { x: 40, y: 10, width: 400, height: 200 };
const bounds = { left: -3, right: 5, bottom: 0, top: 1 };
const picture = (keys, x, camera = { x: 0, y: 0, unit: 0.1 }) => ({
  keys: Float64Array.from(keys),
  x: Float64Array.from(x),
  y: new Float64Array(keys.length),
  groups: new Int32Array(keys.length),
  camera,
});

test("the camera stays while the records are well in view, and follows when they are not", () => {
  const camera = fit(bounds, plot);
  assert.equal(follow(camera, { ...bounds, right: 5.2 }, plot), camera);
  const far = { ...bounds, top: 1e6 };
  assert.ok(encloses(boundsInSight(follow(camera, far, plot), plot), far));
  assert.ok(follow(camera, { ...bounds, left: 4 }, plot).unit < camera.unit);
});

test("a single point gets a view of some size", () => {
  assert.equal(fit({ left: 7, right: 7, bottom: 7, top: 7 }, plot).unit, 0.01);
});

test("zooming keeps what is under the pointer", () => {
  const before = new Lens(fit(bounds, plot), plot);
  const after = new Lens(zoomed(before.camera, plot, { x: before.x(4), y: before.y(1) }, 0.25), plot);
  assert.ok(Math.hypot(after.x(4) - before.x(4), after.y(1) - before.y(1)) < 1e-9);
  assert.equal(after.magnification, 4 * before.magnification);
});

test("the stages come in the paper's order", () => {
  const stages = (unit) =>
    new Transition(picture([1, 2], [0, 0]), picture([2, 3], [5, 5], { x: 1, y: 0, unit }), 900).stages;
  assert.deepEqual(stages(0.01), ["pan", "zoom", "leave", "move", "enter"]);
  assert.deepEqual(stages(1), ["zoom", "pan", "leave", "move", "enter"]);
  assert.deepEqual(new Transition(picture([1], [0]), picture([1, 2], [0, 1]), 900).stages, ["enter"]);
});

test("records are matched by key, and one stage ends before the next begins", () => {
  const transition = new Transition(picture([1, 2], [9, 0]), picture([2, 3], [4, 7]), 900);
  assert.deepEqual(transition.leaving, [0]);
  transition.time = 140 + 160;
  assert.deepEqual(
    ["leave", "move", "enter"].map((stage) => transition.progress(stage)),
    [1, 0.5, 0],
  );
  assert.deepEqual([...transition.picture().x], [2, 7]);
});

test("faster data shortens the animation, and then ends it", () => {
  const duration = (interval) =>
    new Transition(picture([1], [0]), picture([1, 2], [5, 5]), timeAllowed(interval)).duration;
  assert.deepEqual([5000, 250, 40].map(duration), [480, 200, 0]);
});
