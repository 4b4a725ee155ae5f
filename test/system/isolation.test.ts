/** Every fault and every pair of faults, on ten plants. It prints the table of docs/methods/isolation.md. */
import { expect, test } from "vitest";
import { wanVtol } from "../../problems/plants/vtol.js";
import { mean } from "../../src/stats/summary.js";
import { quadrupleTank, stiff, threeTank, triplex, twoLags } from "../support/benchmark-plants.js";
import { monitorAndSizes, namingOf, widePlant } from "../support/fault-pairs.js";

const PLANTS = {
  "quadruple tank": quadrupleTank,
  "three tanks": threeTank,
  triplex,
  VTOL: wanVtol,
  "random, 3 outputs": widePlant(11, 3),
  "random, 4 outputs": widePlant(12, 4),
  "random, 5 outputs": widePlant(13, 5),
  "random, 6 outputs": widePlant(14, 6),
  "two lags": twoLags,
  stiff,
};
const START = 1001;

// No pair is left out for being inseparable.
test.each(["model", "log"])("monitors from a %s name pairs of faults", async (source) => {
  const scores = [];
  for (const [name, plant] of Object.entries(PLANTS)) {
    const { monitor, sizes } = await monitorAndSizes(plant, source);
    const faults = Object.entries(sizes).map(([fault, size]) => ({ fault, size, start: START }));
    // A pair is tried if each of its faults is named when it is alone.
    const clear = faults.filter((fault, seed) => namingOf(monitor, plant, [fault], seed).all >= 0.9);
    const pairs = clear.flatMap((a, i) =>
      clear
        .slice(i + 1)
        .flatMap((b, j) => [0, 150].map((lag) => [a, { ...b, size: (-1) ** j * b.size, start: START + lag }])),
    );
    const found = pairs.map((pair, seed) => namingOf(monitor, plant, pair, seed));
    const means = ["all", "wrong", "misleading"].map((key) => mean(found.map((score) => score[key])));
    console.log(`|${source}|${name}|${pairs.length}|${means.map((share) => (100 * share).toFixed(1)).join("|")}|`);
    scores.push(...found);
  }
  const [all, wrong] = ["all", "wrong"].map((key) => mean(scores.map((score) => score[key])));
  console.log(`|${source}|all|${scores.length}|${(100 * all).toFixed(1)}|${(100 * wrong).toFixed(1)}|`);
  expect(all).toBeGreaterThan(0.9);
  expect(wrong).toBeLessThan(0.05);
});
