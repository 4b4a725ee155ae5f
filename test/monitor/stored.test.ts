/** Files written by earlier releases. The fixtures are never regenerated: a change that breaks one needs a migration. */
import { readdirSync, readFileSync } from "node:fs";
import { addHealthyData, createFleet, loadMonitor, simulate } from "faultcone";
import { expect, test } from "vitest";
import { detectorKinds, estimatorKinds } from "../../src/methods/registry.js";
import { expectClose } from "../support/close.js";

const folder = new URL("../fixtures/stored/", import.meta.url);
const read = (name, part) => JSON.parse(readFileSync(new URL(`${name}.${part}.json`, folder), "utf8"));
const names = readdirSync(folder, { recursive: true }).flatMap((path) => /^(.*)\.monitor\.json$/.exec(path)?.[1] ?? []);

const numbersOf = ({ statistic, estimates }) => [statistic ?? 0, ...Object.values(estimates).flatMap(Object.values)];

test.each(names)("%s opens whole, resumes from its state and gives the same result", async (name) => {
  const stored = read(name, "monitor");
  const monitor = await loadMonitor(stored);
  expect(monitor.summary).toEqual(stored.summary);
  monitor.restoreState(read(name, "state"));
  const { samples, result } = read(name, "next");
  const found = samples.map((sample) => monitor.step(sample)).at(-1);
  expect([found.sample, found.alarm, found.suspect]).toEqual([result.sample, result.alarm, result.suspect]);
  for (const [i, value] of numbersOf(result).entries()) expectClose(numbersOf(found)[i], value, 1e-6);
});

test("a fleet's state resumes, with a machine that is bridging a missing value and one that is not", async () => {
  const fleet = await createFleet(await loadMonitor(read("1/combined", "monitor")));
  fleet.restoreState(read("1/fleet", "state"));
  const { sample, results } = read("1/fleet", "next");
  const found = fleet.keys.map((key) => fleet.step(key, sample));
  expect(found.map((result) => result.sample)).toEqual([35, 35]);
  expectClose(found.flatMap(numbersOf), results.flatMap(numbersOf), 1e-6);
});

test("every kind of gains has a fixture", () => {
  const stored = names.map((name) => read(name, "monitor")).flatMap(({ detector, estimator }) => [detector, estimator]);
  const kinds = [...detectorKinds.names, ...estimatorKinds.names];
  expect(new Set(stored.flatMap((part) => part?.gains.kind ?? []))).toEqual(new Set(kinds));
});

test("a stored monitor takes more healthy data", async () => {
  const plant = {
    inputs: ["u"],
    outputs: ["a", "b"],
    A: [
      [0.7, 0.1],
      [0, 0.5],
    ],
    B: [1, 0.5],
    C: [
      [1, 0],
      [0, 1],
    ],
    Q: 0.05,
    R: 0.1,
  };
  const wider = await addHealthyData(
    await loadMonitor(read("1/varx-tracking", "monitor")),
    simulate(plant, { excitation: 1, samples: 202 }),
  );
  expect(wider.summary.figures.samples).toBe(398 + 200);
});
