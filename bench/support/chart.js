// Draws the README's chart from the results of one run.

/** Each bar: its suite, its label, and how its row starts. Where several rows fit, the first counts. */
const BARS = [
  ["traits", "Compare two records, against fast-equals", "`equals` of the same"],
  ["traits", "Clone a record, against rfdc", "`clone` of a nested record"],
  ["serde", "Check a record, against zod", "The same", "zod"],
  ["serde", "Check a record, against typia", "`fromQObject` on a nested record"],
  ["serde", "Write its JSON, against JSON.stringify", "`toJson` of the same"],
  ["objects", "Save and load 20,000 objects, against v8.serialize", "`saveState` and `loadState` of 20,000"],
  ["objects", "Save and load 30 objects, against v8.serialize", "`saveState` and `loadState` of 30"],
  ["memory", "Save and load 16 MiB, against two plain copies", "`saveState` and `loadState` of that"],
  ["expand", "Expand 200 files from the cache, against macroforge", "The same, from the cache"],
  ["expand", "Expand 200 files cold, against macroforge", "A process that expands"],
];

export const CHARTED = [...new Set(BARS.map(([suite]) => suite))];

const [WIDTH, MIDDLE, DOUBLING, ROW, TOP] = [820, 600, 52, 26, 52];

/** `resultsOf` gives a suite's rows. The scale is logarithmic, so that twice as fast and twice as slow are equally long. */
export function chartOf(resultsOf) {
  const bars = BARS.map(([suite, label, start, peer], index) => {
    const row = resultsOf(suite).find(({ work, against }) => work.startsWith(start) && (!peer || against === peer));
    if (!row) throw new Error(`The suite ${suite} has no row for: ${label}`);
    const [y, length] = [TOP + ROW * index, Math.round(DOUBLING * Math.log2(row.ratio))];
    const isAhead = length < 0;
    return `  <text x="16" y="${y + 13}">${label}</text>
  <rect x="${MIDDLE + Math.min(length, 0)}" y="${y}" width="${Math.abs(length)}" height="17" fill="${isAhead ? "#2b7a9b" : "#c2571a"}"/>
  <text x="${MIDDLE + (isAhead ? 6 : -6)}" y="${y + 13}" text-anchor="${isAhead ? "start" : "end"}">${row.ratio.toPrecision(2)}</text>`;
  });
  const height = TOP + ROW * BARS.length + 8;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="14" fill="#222">
  <rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>
  <text x="16" y="28" font-weight="bold">qderive's time, where the peer's is 1</text>
  <text x="${MIDDLE - 10}" y="28" text-anchor="end" fill="#2b7a9b">← qderive is faster</text>
  <text x="${MIDDLE + 10}" y="28" fill="#c2571a">slower →</text>
${bars.join("\n")}
  <path d="M${MIDDLE} 14V${height - 8}" stroke="#222"/>
</svg>
`;
}
