import { designHorizonEstimator, designMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close.js";
import { referenceJson, referenceRows } from "../../support/data.js";

const reference = referenceJson("vtol.expected.json");
const NAMES = ["u1", "u2", "y1", "y2", "y3", "y4"];
const named = (rows) => Object.fromEntries(NAMES.map((name, j) => [name, rows.map((row) => row[j])]));
const healthy = named(referenceRows("vtol-healthy.csv"));
const GAMMAS = ["gammaF2Min", "gammaF2", "gammaZ2Min", "gammaZ2Max", "gammaZ2"];

describe.each(["sensor", "actuator"])("the VTOL's %s faults", (kind) => {
  const expected = reference[kind];
  const { past, horizon, hankelColumns } = reference;
  const options = { inputs: "u1,u2", estimate: expected.channels, past, horizon, hankelColumns };
  const rows = referenceRows(expected.record);
  const first = expected.firstEstimateSample - 1;

  // Plain SCS takes 0.1 s a sample, so it runs on the dozen samples around the onset of the fault.
  test.each([
    ["nominal", "auto", 1e-6, 0, rows.length],
    ["offline", "auto", 1e-6, 0, rows.length],
    ["online", "auto", 1e-6, 0, rows.length],
    ["online", "scs", 1e-3, 18, 59],
  ])("%s by solver %s matches the reference to %d", async (estimator, solver, tolerance, from, to) => {
    const monitor = await designMonitor(healthy, { ...options, textbook: true, detector: "none", estimator, solver });
    const { figures } = monitor.summary;
    expect(figures.delay).toBe(expected.delay);
    expectClose(figures.variance, expected[estimator === "nominal" ? "nominal" : "offline"].variance, tolerance);
    if (estimator !== "nominal") for (const name of GAMMAS) expectClose(figures[name], expected[name], tolerance);
    const { estimates } = monitor.run(named(rows.slice(from, to)));
    for (const [j, name] of expected.channels.entries()) {
      expect(estimates[name].estimate[first - 1]).toBeNaN();
      for (const series of ["estimate", "sd"]) {
        const wanted = expected[estimator][series].slice(from, to - first).map((row) => row[j]);
        expectClose(estimates[name][series].slice(first), wanted, tolerance);
      }
    }
  });

  test("by default SCS solves each problem to a checked status, and the polish hardly moves its answer", async () => {
    const { summary } = await designHorizonEstimator(healthy, options);
    expect(summary.figures.solver).toMatchObject(
      [48, 47, 43].map((equation) => ({ equation, solvedBy: "scs", scs: { status: "optimal" } })),
    );
    for (const { newton } of summary.figures.solver) {
      expect(newton.moved).toBeGreaterThan(0);
      expect(newton.moved).toBeLessThan(1e-3);
    }
    expect(summary.facts.find(({ label }) => label === "Solver").text).toMatch(
      /^SCS solved \(48\), \(47\), \(43\); .* at most/,
    );
  });

  test.each([
    ["nominal", "auto", 1e-6],
    ["offline", "auto", 1e-6],
    ["offline", "scs", 1e-3],
  ])("the %s gain by solver %s, used alone, matches to %d", async (estimator, solver, tolerance) => {
    const { gain, weights } = await designHorizonEstimator(healthy, { ...options, estimator, solver });
    expectClose(gain, expected[estimator].gain, tolerance);
    const estimates = rows.slice(first).map((_, k) => {
      const window = rows.slice(k, k + horizon).flat();
      return weights.map((row) => row.reduce((sum, weight, i) => sum + weight * window[i], 0));
    });
    expectClose(estimates, expected[estimator].estimate, tolerance);
  });
});
