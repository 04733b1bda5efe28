import assert from "node:assert/strict";
import { test } from "node:test";
import { bucketsLayer, ROWS_PER_PIXEL } from "../../../js/chart/kinds/points.js";
import { isSpike } from "../../../js/chart/marks/lines.js";
import { zoomAbout } from "../../../js/chart/navigation.js";
import { COLUMNS_PER_PIXEL, HELD_BYTES, SheetCache } from "../../../js/chart/sheets/cache.js";
import { Trace } from "../../../js/chart/sheets/gather.js";
import { headingOf, MOST_BREADTH, planAhead, planAtRest } from "../../../js/chart/sheets/prefetcher.js";
import { Samples, Summary } from "../../../js/chart/sheets/sources.js";
import { Span } from "../../../js/shared/span.js";

const EXTENT = new Span(0, 1e9);

function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

test("samples are gathered into columns as a plain loop would, also on a large offset", () => {
  const random = seeded(1);
  const x = Float64Array.from({ length: 1000 }, (_, i) => i);
  const values = x.map(() => 1e9 + random());
  const track = { origin: "0", x, series: [0], values: [values], clouds: [false], maxStep: null };
  const trace = new Trace(new Samples(track, 0, new Span(-0.5, 999.5), false), 20, false);
  const { y, band } = trace.layer([1e9, 1e9 + 1], { log: false, spreadFrom: 4 });
  for (let column = 0; column < 20; column++) {
    const own = [...values.subarray(50 * column, 50 * column + 50)].map((value) => value - 1e9);
    const mean = own.reduce((a, b) => a + b) / 50;
    const deviation = Math.sqrt(own.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 50);
    const expected = [
      own[0],
      Math.min(...own),
      Math.max(...own),
      own[49],
      mean - deviation,
      mean,
      mean + deviation,
    ];
    const actual = [...y.subarray(4 * column, 4 * column + 4), ...band.subarray(3 * column, 3 * column + 3)];
    assert.ok(actual.every((value, i) => Math.abs(value - expected[i]) < 1e-6));
  }
});

test("points from the coarsest grid that counts as sharp are within √2 pixels, both ways", () => {
  const [random, width, height] = [seeded(2), 40, 30];
  for (let round = 0; round < 200; round++) {
    const [columns, rows] = [200, 96];
    const words = new Uint32Array((columns * rows) / 32);
    // Python may light the cell next to a sample's: by a quarter of a column, or by half a row.
    const samples = Array.from({ length: 60 }, () => {
      const [column, row] = [Math.floor(random() * columns), Math.floor(random() * rows)];
      words[(column * rows + row) >> 5] |= 1 << (row & 31);
      return [column + 0.5 + 1.5 * (random() - 0.5), row + 0.5 + 2 * (random() - 0.5)];
    });
    const [left, foot] = [random() * 100, random() * 30];
    const [across, up] = [COLUMNS_PER_PIXEL * width, ROWS_PER_PIXEL * height];
    const held = { columns, range: [0, rows], grid: { rows, words } };
    const source = new Summary(held, new Span(0, columns).toJSON(), new Span(left, left + across), false);
    const { bits } = bucketsLayer(source, [foot, foot + up], width, height);
    const lit = [...Array(width * height).keys()]
      .filter((i) => (bits[i >> 3] >> (i & 7)) & 1)
      .map((i) => [Math.floor(i / height) + 0.5, (i % height) + 0.5]);
    const placed = samples.map(([x, y]) => [((x - left) / across) * width, ((y - foot) / up) * height]);
    const isNear = (a, others) => others.some((b) => Math.hypot(a[0] - b[0], a[1] - b[1]) <= Math.SQRT2);
    const isInside = ([x, y]) => x >= 0.6 && x <= width - 0.6 && y >= 0.6 && y <= height - 0.6;
    assert.ok(placed.filter(isInside).every((sample) => isNear(sample, lit)));
    assert.ok(lit.filter(isInside).every((pixel) => isNear(pixel, placed)));
  }
});

test("a grid is carried over to pixels as a plain loop would, at any zoom of its values", () => {
  const [random, width, rows] = [seeded(4), 9, 96];
  for (let round = 0; round < 300; round++) {
    const words = new Uint32Array((2 * width * rows) / 32).map(
      () => (random() * 2 ** 32) & (random() * 2 ** 32),
    );
    const [height, foot, up] = [1 + Math.floor(random() * 150), random() * 120 - 30, 200 * random() ** 2];
    const held = { columns: 2 * width, range: [0, rows], grid: { rows, words } };
    const source = new Summary(held, EXTENT.toJSON(), EXTENT, false);
    const { bits } = bucketsLayer(source, [foot, foot + up], width, height);
    const expected = new Uint8Array(Math.ceil((width * height) / 8));
    for (let cell = 0; cell < 2 * width * rows; cell++) {
      if (!((words[cell >> 5] >> (cell & 31)) & 1)) continue;
      const [bottom, top] = [0, 1].map((edge) => (((cell % rows) + edge - foot) / up) * height);
      for (let y = 0, at = Math.floor(cell / rows / 2) * height; y < height; y++, at++) {
        const isLit =
          top - bottom < 1 ? Math.floor((bottom + top) / 2) === y : bottom < y + 0.5 && y + 0.5 <= top;
        if (isLit) expected[at >> 3] |= 1 << (at & 7);
      }
    }
    assert.deepEqual(bits, expected);
  }
});

/** An outlook whose plans are carried out at once. */
function outlookOn(view, most = MOST_BREADTH) {
  const plans = [];
  const isServed = (own) =>
    plans.some(({ span, breadth }) => {
      const [start, end] = span.locate(own);
      return start >= -1e-9 && end <= 1 + 1e-9 && (end - start) * breadth >= 1 - 1e-6;
    });
  return { view, extent: EXTENT, axis: { kind: "number" }, most, isServed, plans };
}

test("at rest, a few sheets come to serve a wheel step and half a view's pan, and then no more are asked for", () => {
  const random = seeded(3);
  for (let round = 0; round < 300; round++) {
    const [length, pointer] = [1e9 * 10 ** (-7 * random() ** 2), random()];
    const start = random() * (1e9 - length);
    const outlook = outlookOn(new Span(start, start + length), round % 2 ? MOST_BREADTH : 1 + 5 * random());
    for (let plan = planAtRest(outlook, pointer); plan; plan = planAtRest(outlook, pointer)) {
      assert.ok(plan.breadth <= outlook.most && outlook.plans.push(plan) < 30);
    }
    if (round % 2 === 0) continue;
    assert.ok(outlook.plans.length <= 6);
    for (const part of [
      zoomAbout(pointer, 1 / Math.E),
      zoomAbout(pointer, Math.E),
      [0.5, 1.5],
      [-0.5, 0.5],
    ]) {
      const next = outlook.view.slice(...part);
      assert.ok(next.from < 0 || next.to > 1e9 || outlook.isServed(next));
    }
  }
});

test("a steady zoom is served several steps ahead", () => {
  const outlook = outlookOn(EXTENT);
  for (let step = 0; step < 40; step++) {
    const before = outlook.view;
    outlook.view = before.slice(...zoomAbout(0.3, 0.82));
    const plan = planAhead(outlook, headingOf(before, outlook.view));
    if (plan) outlook.plans.push(plan);
    assert.ok(outlook.isServed(outlook.view.slice(...zoomAbout(0.3, 0.82 ** 5))));
  }
  assert.ok(outlook.plans.length <= 10);
});

test("the cache keeps to its budget, and lets go of the sheet that was used longest ago", async () => {
  const request = async (_, { span }) => ({
    span: span.toJSON(),
    tracks: [new Uint8Array(7e6)],
    summaries: [],
  });
  const cache = new SheetCache({ scene: { edition: 1 }, on() {}, request }, new AbortController().signal);
  const wanted = {
    lanes: [{ series: [0], scales: [{}] }],
    screenful: { start: 0, stop: 1 },
    size: [9, 9],
    choices: {},
  };
  const spans = Array.from({ length: 9 }, (_, i) => new Span(i, i + 1));
  for (const span of spans) {
    await cache.order({ span, breadth: 1 }, wanted);
    cache.use(cache.covering(spans[0], wanted)[0].item);
    assert.ok(cache.bytes <= HELD_BYTES);
  }
  assert.equal(spans.map((span) => Number(cache.serves(span, wanted))).join(""), "100011111");
});

test("a few columns that stand out are spikes, and a ripple is not", () => {
  const spikes = (tops) => {
    const y = Float32Array.from(tops.flatMap((top) => [0, 0, top, 0]));
    return tops.flatMap((_, i) => (isSpike(y, i, 2, 0) ? [i] : []));
  };
  assert.deepEqual(spikes([1, 1, 1, 3, 1, 3, 1, 1, 1]), [3, 5]);
  assert.deepEqual(spikes([1, 1.2, 1, 0.9, 1.3, 1, 1.1]), []);
});
