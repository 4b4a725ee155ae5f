/** --float and --no-suspect on the kinds of monitor that test/codegen/small.test.ts leaves out. */
import { designMonitor, designMonitorFromPlant } from "faultcone";
import { test } from "vitest";
import { describeWithCompiler } from "../codegen/compile.js";
import { expectPromiseKept, stored } from "../codegen/floats.js";
import { driven, quadrupleTank, triplex } from "../support/benchmark-plants.js";
import { columnsOf, tankLog } from "../support/records.js";

describeWithCompiler("the small C keeps its promise", () => {
  test("a disturbance stays decoupled", async () => {
    const monitor = await designMonitorFromPlant(triplex, { disturbances: "d" });
    expectPromiseKept(
      monitor,
      {},
      columnsOf(driven(triplex, { faults: [{ fault: "d", shape: "sine", size: 50, period: 9 }] })),
    );
  });

  test.each([
    {},
    { detector: "varx-nominal", estimate: "a", estimator: "offline", horizon: 8 },
    { textbook: true, past: 3 },
  ])("from a log with %j, without the suspect", async (options) => {
    const monitor = await designMonitor(tankLog(1, 1000), { inputs: "u", ...options });
    expectPromiseKept(monitor, { suspect: false }, tankLog(2, 300));
  });

  test.each([{ window: 1 }, { basis: 2, estimate: "y1" }, { detector: "parity" }, { textbook: true }])(
    "the tank with %j",
    async (options) => {
      const monitor = await designMonitorFromPlant(quadrupleTank, options);
      for (const suspect of [true, false]) expectPromiseKept(monitor, { suspect }, columnsOf(driven(quadrupleTank)));
    },
  );

  test.each([
    ["smoothed-glr-nominal", false],
    ["textbook-offline", false],
    ["parity", true],
  ])("the stored %s, with suspect %s", async (name, suspect) => {
    const monitor = await stored(name);
    const wave = (c) => Array.from({ length: 200 }, (_, k) => Math.sin(k * k * (c + 1)));
    expectPromiseKept(
      monitor,
      { suspect },
      Object.fromEntries(monitor.channels.map((channel, c) => [channel, wave(c)])),
    );
  });
});
