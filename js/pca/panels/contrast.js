// Which features set the selected records apart from the others. pca/results/contrast.py is Python's half.

/**
 * By feature, largest difference first. The means are offsets from the origins, and their `difference` is in
 * standard deviations of all the rows.
 * @param {import("./features.js").Values} records
 * @param {number[]} rows
 * @param {Uint8Array} isSelected
 */
export function contrast({ features, values }, rows, isSelected) {
  // The others' features come first, and then those of the selected.
  const [counts, sums] = [new Float64Array(2 * features), new Float64Array(2 * features)];
  const squares = new Float64Array(features);
  for (const row of rows) {
    const side = isSelected[row] * features;
    for (let j = 0; j < features; j++) {
      const value = values[row * features + j];
      if (Number.isNaN(value)) continue;
      counts[side + j]++;
      sums[side + j] += value;
      squares[j] += value * value;
    }
  }
  const found = Array.from(squares, (square, feature) => {
    const count = counts[feature] + counts[features + feature];
    const mean = (sums[feature] + sums[features + feature]) / count;
    const variance = square / count - mean * mean;
    const [others, selected] = [feature, features + feature].map((i) => sums[i] / counts[i]);
    const difference = variance > 1e-12 * mean * mean ? (selected - others) / Math.sqrt(variance) : 0;
    return { feature, selected, others, difference };
  });
  return found
    .filter(({ difference }) => Math.abs(difference) > 0)
    .sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference));
}
