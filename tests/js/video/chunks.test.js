import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as settle } from "node:timers/promises";
import { ChunkCache } from "../../../js/video/chunks.js";

/** Chunks of 10 columns and 100 bytes, and room for three. */
function setUp({ length = 1000, fails = () => false } = {}) {
  const fetched = [];
  const fetch = async ({ zoom, index }) => {
    fetched.push(index);
    if (fails()) throw new Error("no");
    const [start, stop] = [index * 10, Math.min(index * 10 + 10, cache.length)];
    return { zoom, start, stop, cells: new Uint8Array(100), times: new Float64Array(stop - start) };
  };
  const cache = Object.assign(new ChunkCache(10, fetch, () => {}, 300), { length });
  const want = (start, stop) => {
    cache.want(cache.ids(0, start, stop));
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

test("the last chunk is fetched again once the recording has grown", async () => {
  const { cache, fetched, want } = setUp({ length: 15 });
  await want(0, 99);
  cache.length = 18;
  await want(0, 99);
  assert.deepEqual([fetched, cache.bytes], [[0, 1, 1], 200]);
});

test("a chunk that failed is tried again only when the window comes back to it", async () => {
  const { fetched, want } = setUp({ fails: () => true });
  for (const start of [0, 0, 10, 0]) await want(start, start + 10);
  assert.deepEqual(fetched, [0, 1, 0]);
});
