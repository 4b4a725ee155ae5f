import fc from "fast-check";
import { createFleet, fleetReport, loadMonitor } from "faultcone";
import { expect, test } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { tankMonitor, tankRows } from "../cli/run-support.js";
import { verdictOf } from "../report/page.js";

const monitor = await tankMonitor({ falseAlarmRate: 0.01 });
const other = await tankMonitor({ window: 8, estimate: undefined, horizon: undefined });
const samplesOf = (count, seed, bias) => tankRows(count, seed, bias).map((row) => row.slice(1));

/** A healthy machine, a faulty one, one with dropouts and then a dead sensor, and one that is rounded and then frozen. */
const MACHINES = {
  calm: samplesOf(150, 2),
  biased: samplesOf(150, 3, (k) => (k > 60 ? 1 : 0)),
  patchy: samplesOf(150, 4).map((row, k) => (k % 17 === 5 || k > 110 ? row.with(2, null) : row)),
  coarse: samplesOf(150, 5).map((row, k) => row.with(1, k > 100 ? 0.5 : Math.round(2 * row[1]) / 2)),
};
const KEYS = Object.keys(MACHINES);

async function alone(key, own) {
  const copy = await loadMonitor(own.toJSON());
  return MACHINES[key].map((sample) => copy.step(sample));
}

test.each([
  ["one monitor", monitor, () => monitor],
  [
    "their own monitors",
    { calm: other, biased: monitor, patchy: other, coarse: monitor },
    (key) => (["calm", "patchy"].includes(key) ? other : monitor),
  ],
])(
  "under %s, machines get what they would alone, in any order and across a saved state",
  async (_, monitors, ownOf) => {
    const expected = await Promise.all(KEYS.map((key) => alone(key, ownOf(key))));
    const turns = KEYS.flatMap((key, m) => MACHINES[key].map(() => m));
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(turns, { minLength: turns.length }),
        fc.nat(turns.length),
        async (order, stop) => {
          let fleet = await createFleet(monitors);
          const results = KEYS.map(() => []);
          for (const [turn, m] of order.entries()) {
            if (turn === stop) {
              const saved = JSON.stringify(fleet.saveState());
              fleet = await createFleet(monitors);
              expect(fleet.restoreState(saved)).toEqual([]);
            }
            results[m].push(fleet.step(KEYS[m], MACHINES[KEYS[m]][results[m].length]));
          }
          expect(results).toEqual(expected);
        },
      ),
      { numRuns: 10 },
    );
  },
);

test("the ranking puts faults first and tells them from the false alarms of many healthy machines", async () => {
  const fleet = await createFleet(monitor);
  for (let m = 0; m < 100; m++) fleet.run(`healthy${m}`, samplesOf(150, 10 + m));
  for (const key of ["patchy", "biased"]) fleet.run(key, MACHINES[key]);
  fleet.run("<b>new", samplesOf(5, 1));
  const [biased, patchy, fresh, ...rest] = fleet.ranking();
  expect(biased).toMatchObject({ key: "biased", verdict: "fault", suspect: "level", isInAlarm: true, lastAlarm: 150 });
  expect([biased.history[0], biased.history.at(-1)]).toEqual([0, 1]);
  expect(patchy).toMatchObject({ key: "patchy", verdict: "fault", failedSensors: ["flow"] });
  expect(fresh).toMatchObject({ verdict: "no verdict", samples: 5, decisions: 0 });
  expect(rest.map(({ verdict }) => verdict)).toEqual(Array(100).fill("healthy"));
  expect(rest[0].alarms).toBeGreaterThan(rest[99].alarms);

  const page = fleetReport(fleet);
  expect(verdictOf(page)).toBe("A fault shows on 2 of 103 machines, worst on “biased”, where it points to “level”.");
  expect(page).not.toContain("<b><b>new");
});

test("a state is refused whole if it is damaged or another monitor's, but one machine's new monitor costs only its own", async () => {
  const fleet = await createFleet({ a: monitor, b: monitor });
  for (const key of ["a", "b"]) fleet.run(key, MACHINES.calm);
  const state = fleet.saveState();
  const damaged = { ...state, machines: [state.machines[0], { ...state.machines[1], position: { sample: 7 } }] };
  const later = await createFleet({ a: monitor, b: other });
  expect(() => later.restoreState(damaged)).toThrow(/damaged: the entry for "b"/);
  expect(later.keys).toEqual([]);
  expect(later.restoreState(state)).toEqual([expect.stringContaining("the monitor of b has changed")]);
  expect(["a", "b"].map((key) => later.step(key, [0, 0, 0]).sample)).toEqual([151, 1]);
  const shared = await createFleet(other);
  expect(() => shared.restoreState(state)).toThrow(/saved by another monitor/);
  expect(() => later.step("c", [0, 0, 0])).toThrow(/"c" has no monitor/);
});

test("machines past the limit are refused until one is forgotten", async () => {
  const fleet = await createFleet(other);
  for (let m = 0; m < LIMITS.keys; m++) fleet.markGap(`m${m}`);
  expect(() => fleet.step("late", [0, 0, 0])).toThrow(/past the limit of 20000/);
  fleet.forget("m5");
  expect(fleet.step("late", [0, 0, 0]).sample).toBe(1);
  await expect(createFleet(Promise.resolve(monitor))).rejects.toThrow(/await/);
});
