import { designMonitor, InputError, loadMonitor } from "faultcone";
import { describe, expect, test } from "vitest";
import { chain, shakeChain } from "../../../problems/plants/chain.js";
import { createDetector } from "../../../src/methods/registry.js";
import { mean, rootMeanSquare } from "../../../src/stats/summary.js";
import { expectClose } from "../../support/close.js";
import { oscillators, THREE_MODES } from "../../support/oscillators.js";

const BLOCK = 4000;
const options = { detector: "subspace", block: BLOCK };
const healthy = oscillators(THREE_MODES, { samples: 12 * BLOCK });
const monitor = await designMonitor(healthy, options);

const blocks = (count, modes = THREE_MODES, more = {}) =>
  oscillators(modes, { samples: count * BLOCK, seed: 7, ...more });
const changed = (i, change) => THREE_MODES.map((mode, j) => (i === j ? { ...mode, ...change } : mode));
const mapped = (record, f) =>
  Object.fromEntries(Object.entries(record).map(([name, y], c) => [name, y.map((v, k) => f(v, k, c))]));
const alarms = (result) => result.alarm.reduce((sum, alarm) => sum + alarm);

describe("the subspace detector", () => {
  const gusts = (k, mode) => 5 ** Math.sin(k / (700 + 400 * mode) + mode);
  const stranger = { frequency: 0.33, damping: 0.01, shape: [1, -1], level: 3 };

  // At 1%, more than 2 alarms in 30 blocks has a chance of 0.3%.
  test.each([
    ["tripled forces", THREE_MODES, { envelope: () => 3 }],
    ["gusts", THREE_MODES, { envelope: gusts }],
    ["a mode left unexcited", changed(1, { level: 0 }), {}],
    ["a mode that the healthy record never showed", [...THREE_MODES, stranger], {}],
    ["noisier sensors", THREE_MODES, { noise: 0.6 }],
  ])("stays quiet under %s", (_, modes, more) => {
    expect(alarms(monitor.run(blocks(30, modes, more)))).toBeLessThanOrEqual(2);
  });

  test("stays quiet with fewer modes than the structure has, and after a reference of one block", async () => {
    const reduced = await designMonitor(healthy, { ...options, order: 2 });
    const brief = await designMonitor(blocks(1, THREE_MODES, { seed: 3 }), options);
    expect(reduced.summary.figures).toMatchObject({ order: 2, degreesOfFreedom: 4 });
    for (const other of [reduced, brief]) {
      expect(alarms(other.run(blocks(30, THREE_MODES, { envelope: gusts })))).toBeLessThanOrEqual(2);
    }
  });

  test.each([
    ["frequency", 1, { frequency: 0.13 * 0.98 }],
    ["frequency, by a lot,", 2, { frequency: 0.22 * 0.8 }],
    ["shape", 0, { shape: [1, 0.7] }],
    ["damping", 2, { damping: 0.06 }],
  ])("names the mode whose %s changes", (_, mode, change) => {
    const { suspect, notes } = monitor.run(blocks(4, changed(mode, change)));
    expect(suspect).toEqual(Array(4).fill(`mode${mode + 1}`));
    for (const moved of notes.moved) expect(moved.split(";")).toContain(Object.keys(change)[0]);
  });

  test("calls a mode lost and a peak new, and does not take one for the other", () => {
    const peak = { ...THREE_MODES[2], frequency: 0.22 * 1.287 };
    const beside = monitor.run(blocks(2, [...changed(2, { frequency: 0.22 * 1.005, shape: [1, 0.8] }), peak]));
    for (const change of beside.estimates.mode3.estimate) expect(Math.abs(change - 0.005)).toBeLessThan(0.006);
    expect(beside.notes.lost_modes).toEqual(["", ""]);

    const instead = monitor.run(blocks(2, changed(2, peak)));
    expect([...instead.estimates.mode3.estimate, ...instead.alarm]).toEqual([NaN, NaN, 0, 0]);
    expect(instead.notes.lost_modes).toEqual(["mode3", "mode3"]);
    for (const { notes } of [beside, instead]) expectClose(notes.new_modes.map(Number), [0.283, 0.283], 0.01);
  });

  test.each([
    [0, 1.1],
    [1, 0.9],
    [1, 3],
  ])("names sensor %i for a gain of %f, and measures it", (sensor, gain) => {
    const { s1, s2 } = mapped(blocks(1), (y, _, c) => (c === sensor ? gain * y : y));
    monitor.reset();
    const last = Array.from(s1, (y, k) => monitor.step([y, s2[k]])).at(-1);
    expect(last).toMatchObject({ alarm: true, suspect: `s${sensor + 1}`, notes: { moved: "gain" } });
    expectClose(1 + monitor.suspects()[0].size, gain, 0.02);
  });

  test.each([
    ["zeros", 0, () => 0],
    ["a frozen code", 1, (y, k) => (k < 1500 ? y : -99_999_999)],
    ["no values", 0, () => NaN],
    ["only noise", 1, (_, k) => (Math.sin(k * k) * 1e4) % 0.1],
  ])("does without a sensor that gives %s", async (_, sensor, reading) => {
    const { gains, threshold } = monitor.toJSON().detector;
    const outcomes = [];
    for (const modes of [THREE_MODES, changed(1, { frequency: 0.13 * 0.98 })]) {
      const detector = await createDetector(gains, { channels: ["s1", "s2"], outputs: 2, faults: 0 });
      const { s1, s2 } = mapped(blocks(1, modes), (y, k, c) => (c === sensor ? reading(y, k) : y));
      for (const [k, y] of s1.entries()) detector.push(Float64Array.of(y, s2[k]));
      outcomes.push(Math.sign(detector.statistic() - threshold), ...detector.failedSensors());
    }
    expect(outcomes).toEqual([-1, sensor, 1, sensor]);
  });

  test("estimates a change of frequency with an error bar that fits", () => {
    const { estimate, sd } = monitor.run(blocks(40, changed(1, { frequency: 0.13 * 0.97 }))).estimates.mode2;
    expectClose(mean(estimate), -0.03, 0.06);
    expectClose(rootMeanSquare(estimate.map((value, k) => (value + 0.03) / sd[k])), 1, 0.35);
  });

  test("makes no decision where nothing vibrates", () => {
    for (const still of [mapped(blocks(1), () => 0), blocks(1, THREE_MODES, { envelope: () => 0 })]) {
      expect([...monitor.run(still).statistic]).toEqual([NaN]);
    }
  });

  test("gives the same statistics whatever the offsets and units", async () => {
    const convert = (record) => mapped(record, (y, _, c) => (c === 0 ? 1e4 + y : -1e-8 * y));
    const other = await designMonitor(convert(healthy), options);
    expectClose(other.run(convert(blocks(2))).statistic, monitor.run(blocks(2)).statistic, 1e-4);
    const shifted = mapped(blocks(2), (y) => y + 1e7);
    expectClose(monitor.run(shifted).statistic, monitor.run(blocks(2)).statistic, 1e-4);
  });

  test("recovers from a wild reading in the next block", () => {
    const { alarm } = monitor.run(mapped(blocks(2), (y, k) => (k === 2000 ? 1e30 : y)));
    expect([...alarm]).toEqual([NaN, 0]);
  });

  test("loses only a few windows to a bad sample", () => {
    const record = blocks(1, changed(1, { frequency: 0.13 * 0.98 }));
    const result = monitor.run(mapped(record, (y, k) => (k % 1000 === 500 ? NaN : y)));
    expect([...result.badData]).toEqual([1]);
    expectClose(result.statistic, monitor.run(record).statistic, 0.3);
  });

  test("continues exactly from a state saved within a decimated block", async () => {
    const first = await designMonitor(healthy, { ...options, band: [0, 0.07] });
    expect(first.summary.figures.decimation).toBeGreaterThan(1);
    const second = await loadMonitor(JSON.stringify(first));
    const { s1, s2 } = blocks(1);
    for (let k = 0; k < 1777; k++) first.step([s1[k], s2[k]]);
    second.restoreState(JSON.stringify(first.saveState()));
    for (let k = 1777; k < BLOCK - 1; k++) second.step([s1[k], s2[k]]);
    const last = second.step([s1[BLOCK - 1], s2[BLOCK - 1]]);
    expect(last.statistic).toBe(first.run({ s1, s2 }).statistic[0]);
    expect(second.suspects()[0]).toMatchObject({ name: "mode1", minMax: expect.any(Number) });
  });

  test("learns how far healthy frequencies wander, or is told", async () => {
    const warmed = (share, seed) =>
      blocks(
        1,
        THREE_MODES.map((mode) => ({ ...mode, frequency: mode.frequency * (1 + share) })),
        { seed },
      );
    const seasons = [0.01, -0.01, 0, 0.005, -0.008, 0.012, -0.004, 0].map((share, i) => warmed(share, i + 20));
    const learnt = await designMonitor(seasons, options);
    expect(learnt.summary.warnings.join()).toMatch(/wander by up to/);
    expect(monitor.summary.warnings.join()).not.toMatch(/wander/);
    expect(alarms(monitor.run(warmed(-0.015, 1)))).toBe(1);
    for (const tolerant of [learnt, await designMonitor(healthy, { ...options, wander: 0.01 })]) {
      expect([-0.015, -0.08].map((share) => alarms(tolerant.run(warmed(share, 1))))).toEqual([0, 1]);
    }
  });

  test("under --solver scs the fits are cone programs, in the design and in each block, and they agree with the SVD", async () => {
    const small = { ...options, lags: 8 };
    const [plain, programmed] = [
      await designMonitor(healthy, small),
      await designMonitor(healthy, { ...small, solver: "scs" }),
    ];
    const statistics = (file) =>
      loadMonitor({ ...file, checksum: undefined }).then((opened) => opened.run(blocks(2)).statistic);
    const [file, expected] = [structuredClone(programmed.toJSON()), plain.run(blocks(2)).statistic];
    const found = await statistics(file);
    expectClose(found, expected, 0.01);
    file.detector.gains.test.solver = undefined;
    expect(new Set([expected[0], found[0], (await statistics(file))[0]]).size).toBe(3);
  });

  test("passes over --wander under --textbook, and says so", async () => {
    const { summary } = await designMonitor(healthy, { ...options, textbook: true, wander: 0.01 });
    expect(summary.warnings).toContain("--wander has no effect with --textbook.");
  });

  test("says how long a block must be, and that length works", async () => {
    const error = await designMonitor(healthy, { ...options, block: 100 }).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    const block = Number(/use --block (\d+)/.exec(error.message)[1]);
    await expect(designMonitor(healthy, { ...options, block: block - 1 })).rejects.toThrow(/too short/);
    const { alarm } = (await designMonitor(healthy, { ...options, block })).run(blocks(6));
    expect(mean(alarm)).toBeLessThan(0.1);
  });

  test.each([
    [{ band: [0.35, 0.45] }, /nothing to watch/],
    [{ structure: { ...chain, sensors: [1, 2] } }, /Give --sample-rate/],
  ])("refuses options that cannot work %#", async (more, message) => {
    await expect(designMonitor(healthy, { ...options, ...more })).rejects.toThrow(message);
  });

  test.each([
    (gains) => gains.scale.pop(),
    (gains) => gains.modes[0].real.pop(),
    (gains) => gains.modes[0].sensors.fill(0),
    (gains) => gains.test.errors.pop(),
    (gains) => gains.test.levels.pop(),
    (gains) => gains.test.errors[0].band++,
    (gains) => gains.test.errors[1].loadings.push(1),
    (gains) => gains.test.errors[1].covariance.pop(),
    (gains) => gains.test.errors[1].covariance[0].fill(-1),
  ])("refuses damaged gains %#", async (damage) => {
    const file = JSON.parse(JSON.stringify(monitor));
    damage(file.detector.gains);
    await expect(loadMonitor(file)).rejects.toThrow(InputError);
  });
});

describe("on the chain of five masses", async () => {
  const reference = shakeChain(100_000, 1);
  const settings = { detector: "subspace", block: 20_000, structure: chain };
  const located = await designMonitor(reference, settings);

  test.each([0, 1, 2, 3, 4])("spring %i is named, and its loss measured", (spring) => {
    const losses = [0, 1, 2, 3, 4].map((i) => (i === spring ? 0.05 : 0));
    const { suspect, estimates } = located.run(shakeChain(20_000, 10 + spring, { losses }));
    expect(suspect).toEqual([`spring${spring + 1}`]);
    for (const [i, loss] of losses.entries()) {
      const { estimate, sd } = estimates[`spring${i + 1}`];
      expect(sd[0]).toBeLessThan(0.007);
      expect(Math.abs(estimate[0] - loss)).toBeLessThan(3.5 * sd[0]);
    }
  });

  test.each(["cva", "iv"])(
    "the paper's %s test finds damage, but also alarms at stronger forces",
    async (weighting) => {
      const paper = await designMonitor(reference, { ...settings, textbook: true, weighting });
      const stronger = shakeChain(20_000, 2, { forces: [3, 3, 3, 3, 3] });
      expect(paper.summary.figures.degreesOfFreedom).toBe(30);
      expect(paper.run(shakeChain(20_000, 3, { losses: [0, 0.1] })).suspect).toEqual(["spring2"]);
      expect([paper, located].map((each) => alarms(each.run(stronger)))).toEqual([1, 0]);
    },
  );

  test("a structure in the wrong units is refused", async () => {
    const structure = { ...chain, M: chain.M.map(() => 1000) };
    await expect(designMonitor(reference, { ...settings, structure })).rejects.toThrow(/No mode of the structure/);
  });
});
