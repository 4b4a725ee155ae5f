/** Vibration on the public records, which take too long for `npm test`. */
import { designMonitor, identifyModes } from "faultcone";
import { readRecord } from "faultcone/node";
import { expect, test } from "vitest";
import { rootMeanSquare } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { dataPath, describeWithData } from "../support/data.js";
import { expectModes } from "../support/oscillators.js";

/** The signal with all that it holds below `cutoff`, in cycles per sample, played 2% slower. */
function lowered(y, cutoff, reach = 600) {
  const taps = Array.from({ length: 2 * reach }, (_, k) => {
    const t = k - reach + 0.5;
    return (Math.sin(2 * Math.PI * cutoff * t) / (Math.PI * t)) * Math.cos((Math.PI * t) / (2 * reach)) ** 2;
  });
  const slow = y.map((_, k) => taps.reduce((sum, tap, j) => sum + tap * (y[k + j - reach] ?? 0), 0));
  return y.map((value, k) => value - slow[k] + slow[Math.round(0.98 * k)]);
}

describeWithData("public vibration records", () => {
  test("five setups of the lab frame watch all that one does, and see its slow modes drop", async () => {
    const read = (n) => readRecord(dataPath(`vibration/lab-frame-setups/${n}.npy`), { sampleRate: 256 });
    const [sixth, ...five] = await Promise.all([6, 1, 2, 3, 4, 5].map(read));
    const [one, all] = [
      await designMonitor(five[0], { detector: "subspace" }),
      await designMonitor(five, { detector: "subspace" }),
    ];
    const [few, many] = [one, all].map(({ summary }) => summary.figures.modes.map(({ frequency }) => frequency));
    expect(few).toHaveLength(10);
    for (const frequency of few) expect(many.some((other) => Math.abs(other / frequency - 1) < 0.005)).toBe(true);
    expect([...all.run(sixth).alarm]).toEqual([0]);

    const { alarm, estimates } = all.run({ ...sixth, columns: sixth.columns.map((y) => lowered(y, 3 / 256)) });
    expect([...alarm]).toEqual([1]);
    for (const name of ["mode1", "mode2", "mode3"]) expectClose(estimates[name].estimate, [-0.02], 0.2);
  });

  test("the cantilever has its four modes", async () => {
    const beam = await readRecord(dataPath("vibration/cantilever.mat"), { variable: "Az,t", transpose: true });
    const { modes } = await identifyModes(beam, { ignore: "1" });
    expect(modes).toHaveLength(4);
    for (const [i, exact] of [0.167, 1.047, 2.932, 5.746].entries()) expectClose(modes[i].frequency, exact, 0.02);
  });
});

describeWithData("public records", () => {
  test("the shear frame has its five modes and no others", async () => {
    const frame = await readRecord(dataPath("vibration/shear-frame.npy"), { sampleRate: 12 });
    expectModes(await identifyModes(frame), [0.181, 0.525, 0.819, 1.044, 1.182]);
  });

  test("the lab frame has all eleven published frequencies", async () => {
    const frame = await readRecord(dataPath("vibration/lab-frame.npy"), { sampleRate: 256 });
    const published = [1.228, 1.436, 2.1, 4.018, 4.77, 6.682, 7.616, 9.665, 12.166, 12.598, 13.854];
    // The publishers discard channel 6.
    expectModes(await identifyModes(frame, { ignore: "6" }), published);
  });
});

describeWithData("on the lab frame", () => {
  test("the second half is quiet, and alarms when it is 2% slower", async () => {
    const half = (rows) => readRecord(dataPath("vibration/lab-frame.npy"), { sampleRate: 256, rows });
    const frame = await designMonitor(await half("1-30720"), { detector: "subspace" });
    const second = await half("30721-61440");
    const between = (y, t) => y[Math.floor(t)] + (t % 1) * (y[Math.floor(t) + 1] - y[Math.floor(t)]);
    const slower = frame.run({ ...second, columns: second.columns.map((y) => y.map((_, k) => between(y, 0.98 * k))) });
    expect([...frame.run(second).alarm]).toEqual([0, 0, 0, 0]);
    expect([...slower.alarm]).toEqual([1, 1, 1, 1]);
    for (const { estimate, sd } of Object.values(slower.estimates)) {
      expect(rootMeanSquare(estimate.map((value, k) => (value + 0.02) / sd[k]))).toBeLessThan(2.5);
    }
  });
});
