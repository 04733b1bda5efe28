import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as settle } from "node:timers/promises";
import { ChunkCache } from "../../../js/video/loader.js";

/** Chunks of 10 columns and 100 bytes, and room for three. */
function setUp({ length = 1000, fails = () => false } = {}) {
  const fetched = [];
  const fetch = async ({ zoom, first, stop }) => {
    fetched.push(first / 10);
    if (fails()) throw new Error("no");
    return { zoom, first, columns: stop - first, cells: new Uint8Array(10 * (stop - first)) };
  };
  const cache = Object.assign(new ChunkCache(10, fetch, () => {}, 300), { bounds: [0, length] });
  const want = (start, stop) => {
    cache.want(cache.ids(0, [start, stop]));
    return settle();
  };
  return { cache, fetched, want };
}

test("a sliding window fetches each chunk once, within the budget", async () => {
  const { cache, fetched, want } = setUp();
  for (let start = 0; start < 990; start++) {
    await want(start, start + 15);
    assert.ok(cache.bytes <= 300);
  }
  assert.deepEqual(fetched, [...Array(100).keys()]);
});

test("what is wanted is kept even beyond the budget", async () => {
  const { cache, fetched, want } = setUp();
  await want(0, 50);
  assert.deepEqual([fetched, cache.bytes], [[0, 1, 2, 3, 4], 500]);
});

test("of the wishes made during a fetch, only the newest is followed", async () => {
  const { fetched, want } = setUp();
  await Promise.all([want(0, 30), want(100, 110), want(200, 210)]);
  assert.deepEqual(fetched, [0, 20]);
});

test("only the new columns of the last chunk are fetched once the recording has grown", async () => {
  const { cache, fetched, want } = setUp({ length: 15 });
  await want(0, 99);
  cache.bounds = [0, 18];
  cache.outdate(14.5);
  await want(0, 99);
  assert.deepEqual([fetched, cache.bytes], [[0, 1, 1.3], 180]);
});

test("a chunk that was under way when the colours changed is fetched again", async () => {
  const { cache, fetched, want } = setUp();
  const arrival = want(0, 10);
  cache.clear();
  await arrival;
  assert.deepEqual([fetched, cache.settled({ zoom: 0, index: 0 })], [[0, 0], true]);
});

test("a chunk that failed is tried again only when the window comes back to it", async () => {
  const { fetched, want } = setUp({ fails: () => true });
  for (const start of [0, 0, 10, 0]) await want(start, start + 10);
  assert.deepEqual(fetched, [0, 1, 0]);
});
