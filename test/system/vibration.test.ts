/** Vibration on the public records that take too long for `npm test`. */
import { designMonitor, identifyModes } from "faultcone";
import { readRecord } from "faultcone/node";
import { expect, test } from "vitest";
import { expectClose } from "../support/close.js";
import { dataPath, describeWithData } from "../support/data.js";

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
