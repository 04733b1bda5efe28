import assert from "node:assert/strict";
import { test } from "node:test";
import { FrequencyAxis, highestPeaks } from "../../../js/chart/tools/spectrum/reading.js";

test("an axis finds the frequency at each place again, and periods run the other way", () => {
  for (const isPeriod of [false, true])
    for (const isLog of [false, true]) {
      const axis = new FrequencyAxis([2, 200], { isPeriod, isLog });
      assert.equal(axis.place(2), Number(isPeriod));
      assert.ok(Math.abs(axis.frequencyAt(axis.place(37)) - 37) < 1e-9);
    }
});

test("the highest peaks are found between bins, and ripples are not named", () => {
  const bell = (bin, centre) => Math.exp(-((bin - centre) ** 2));
  const densities = Float64Array.from(
    { length: 200 },
    (_, bin) => 1e-9 * (1 + (bin % 2)) + bell(bin, 40.3) + 5 * bell(bin, 120.75),
  );
  const axis = new FrequencyAxis([0, 398], { isPeriod: false, isLog: false });
  const peaks = highestPeaks({ densities, spacing: 2 }, axis, 5, 0.05);
  assert.deepEqual(
    peaks.map(({ frequency }) => frequency.toFixed(2)),
    ["241.50", "80.60"],
  );
});
