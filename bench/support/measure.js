import { appendFileSync } from "node:fs";

const ROUND_MILLISECONDS = 40;
/** A round has at least so many calls. With fewer, the collector's work for one contender falls to whichever runs next. */
const MIN_CALLS = 6;
const WARM_UP_MILLISECONDS = 1000;

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
export const median = (values) => quantile(values, 0.5);

/** The milliseconds that `work` takes. */
export function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Takes turns among functions that each give one measurement, and starts each round with another. */
export function interleave(contenders, rounds) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(round + index) % names.length];
      samples[name].push(contenders[name]());
    }
  }
  return samples;
}

/** The milliseconds of one call, in each round. A contender makes `count` calls in a loop of its own, so that they can be inlined. */
export function race(contenders, rounds = 31) {
  const calibrated = Object.entries(contenders).map(([name, loop]) => {
    let count = 1;
    for (let spent = 0; spent < WARM_UP_MILLISECONDS;) {
      const time = timed(() => loop(count));
      spent += time;
      count = Math.ceil(count * Math.min(4, ROUND_MILLISECONDS / time));
    }
    count = Math.max(count, MIN_CALLS);
    return [name, () => timed(() => loop(count)) / count];
  });
  return interleave(Object.fromEntries(calibrated), rounds);
}

const figure = (value) => String(Number(value.toPrecision(3)));

export function duration(milliseconds) {
  const [scale, unit] =
    milliseconds >= 1e3
      ? [1e-3, "s"]
      : milliseconds >= 1
        ? [1, "ms"]
        : milliseconds >= 1e-3
          ? [1e3, "µs"]
          : [1e6, "ns"];
  return `${figure(milliseconds * scale)} ${unit}`;
}

export const mebibytes = (bytes) => `${figure(bytes / 2 ** 20)} MiB`;

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

/** Prints one row. The ratio is taken in each round, so that a slow moment of the machine falls on both sides. */
export function report(work, ours, against, theirs, target, show = duration) {
  const ratios = ours.map((value, round) => value / theirs[round]);
  const spread = `${figure(median(ratios))} (${figure(quantile(ratios, 0.25))} to ${figure(quantile(ratios, 0.75))})`;
  const verdict = target === undefined ? "" : median(ratios) <= target ? "met" : "**missed**";
  if (process.env.BENCH_RESULTS)
    appendFileSync(process.env.BENCH_RESULTS, `${JSON.stringify({ work, against, ratio: median(ratios) })}\n`);
  printRow(work, show(median(ours)), against, show(median(theirs)), spread, target ?? "", verdict);
}
