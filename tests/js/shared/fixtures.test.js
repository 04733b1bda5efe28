// Rules that Python knows too. tests/wire/test_figures.py reads the same files.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Span } from "../../../js/shared/span.js";
import { LIGHT } from "../../../js/shared/theme.js";
import { axisTicks } from "../../../js/shared/ticks.js";

const fixture = (name) => JSON.parse(readFileSync(new URL(`../../fixtures/${name}`, import.meta.url)));

for (const { name, kind, zone, start, end, count, at } of fixture("ticks.json")) {
  test(`ticks: ${name}`, () => {
    const span = new Span(0, Number(BigInt(end) - BigInt(start)), BigInt(start));
    const rounded = axisTicks({ kind, zone }, span, count).map((tick) => Number(tick.at.toFixed(7)));
    assert.deepEqual(rounded, at);
  });
}

test("the light theme has the colours of the figures", () => {
  const { palette, missing, muted } = LIGHT;
  assert.deepEqual({ palette, missing, muted }, fixture("light-theme.json"));
});
