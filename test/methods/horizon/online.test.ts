import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { identity, Matrix, unflatten } from "../../../src/linalg/matrix.js";
import { designHorizonFromData } from "../../../src/methods/horizon/design.js";
import { biasRoom, gammaF2Of, signalBias } from "../../../src/methods/horizon/error-model.js";
import { paperIndex, ResidualWindow } from "../../../src/methods/horizon/residual-window.js";
import { OnlineNewton } from "../../../src/methods/horizon/solve/online-newton.js";
import { createHorizonEstimator } from "../../../src/methods/horizon/stage.js";
import { simulate } from "../../../src/systems/simulate.js";
import { expectClose } from "../../support/close.js";
import { randomCase, rowsOf } from "./support.js";

const seeds = fc.integer({ min: 1, max: 1e6 });
const L = 8;

async function setUp(seed, count, place = 0.05, options = {}) {
  const found = randomCase(seed, count);
  const settings = { ...found.settings, estimator: "online", gammaF2: found.gammaAt(place), trial: true, ...options };
  const { gains } = await designHorizonFromData(found.model, found.faults, settings);
  const samples = rowsOf(simulate(found.plant, { input: 10, excitation: 1, samples: 40, seed: seed + 1 }));
  const create = (changes = {}) => createHorizonEstimator({ ...gains, ...changes }, 2, 5, count);
  return { ...found, gains, samples, create };
}

/** [estimates…, error bars…] at each sample, or undefined. */
function run(estimator, samples, count) {
  return samples.map((sample) => {
    const [estimate, sd] = [new Float64Array(count), new Float64Array(count)];
    estimator.push(sample);
    return estimator.read(estimate, sd) ? [...estimate, ...sd] : undefined;
  });
}

describe.each([1, 2, 3, 4])("problem (53) with %i faults", (count) => {
  test("the gain is feasible, optimal and no costlier than the offline one, through jumps in the data", () =>
    fc.assert(
      fc.asyncProperty(seeds, fc.constantFrom(1e-6, 1e-3, 0.05, 0.5, 0.95), async (seed, place) => {
        const { errors, gains, samples } = await setUp(seed, count, place);
        samples[20][3] += 300;
        const window = new ResidualWindow(gains.filter, 2, 5, L, count);
        const newton = new OnlineNewton(errors, biasRoom(errors, gains.online.gammaF2), L);
        newton.multiplier.set(gains.online.multiplier.flat());
        const found = new Float64Array(count * 5 * L);
        for (const sample of samples.slice(12, 30)) {
          window.push(sample);
          if (!window.full) continue;
          expect(newton.solve(window.spread, found)).toBe(true);
          const G = new Matrix(count, 5 * L);
          for (const [k, value] of found.entries())
            G.set(Math.floor(k / (5 * L)), paperIndex(k % (5 * L), L, 5), value);
          const Q = unflatten(L, L, window.spread).kroneckerProduct(identity(5));
          const cost = (gain) => gain.mmul(Q).mmul(gain.transpose()).trace();
          const pull = unflatten(count, count, newton.multiplier).mmul(Matrix.sub(errors.G0, G)).mmul(errors.PiF);
          expect(gammaF2Of(errors, G)).toBeCloseTo(gains.online.gammaF2, 6);
          expectClose(G.mmul(Q), pull, 1e-4);
          expect(cost(G)).toBeLessThanOrEqual(cost(new Matrix(gains.gain)) * (1 + 1e-6));
        }
      }),
      { numRuns: 13 },
    ));

  test("SCS gives the same estimates and error bars", async () => {
    const { gains, samples, create } = await setUp(count, count);
    const some = samples.slice(-L - 2);
    const plain = run(await create({ online: { ...gains.online, solver: "scs" } }), some, count);
    expectClose(plain.slice(L - 1), run(await create(), some, count).slice(L - 1), 1e-3);
  });
});

test("SCS takes over when Newton's method fails", async () => {
  const { samples, create } = await setUp(2, 2);
  const some = samples.slice(-L - 1);
  const expected = run(await create(), some, 2).slice(L - 1);
  const failing = vi.spyOn(OnlineNewton.prototype, "solve").mockReturnValue(false);
  const found = run(await create(), some, 2).slice(L - 1);
  expect(failing).toHaveBeenCalledTimes(2);
  failing.mockRestore();
  expectClose(found, expected, 1e-3);
});

test("a run that resumes from its state is identical to the last bit", async () => {
  const { samples, create } = await setUp(3, 2);
  const [first, second] = [await create(), await create()];
  run(first, samples.slice(0, 23), 2);
  for (const [i, array] of first.state.entries()) second.state[i].set(array);
  expect(run(second, samples.slice(23), 2)).toEqual(run(first, samples.slice(23), 2));
});

test("nothing from before a gap or an absurd sample reaches later estimates", async () => {
  const { samples, create } = await setUp(4, 2);
  const expected = run(await create(), samples, 2);
  const estimator = await create();
  for (const size of [1e9, 1e200]) {
    const during = run(estimator, [samples[0].map(() => size), ...samples], 2);
    expect(during.flat().every((value) => value === undefined || Number.isFinite(value))).toBe(true);
    expectClose(during.slice(L + 1), expected.slice(L), 1e-6);
  }
  estimator.interrupt();
  const after = run(estimator, samples, 2);
  expect(after.slice(0, L - 1)).toEqual(Array(L - 1).fill(undefined));
  expectClose(after.slice(L - 1), expected.slice(L - 1), 1e-6);
});

test("α switches between the offline gain and (53) as in Algorithm 3", async () => {
  const { errors, gains, samples, create } = await setUp(6, 2);
  const levels = samples.map((_, k) => {
    const energy = samples.slice(Math.max(0, k - L + 1), k + 1).reduce((sum, z) => sum + Math.hypot(...z) ** 2, 0);
    return signalBias(errors, new Matrix(gains.gain))[1] * energy;
  });
  const alpha = (Math.min(...levels.slice(L)) + Math.max(...levels)) / 2;
  const switched = run(await (await setUp(6, 2, 0.05, { onlineThreshold: alpha })).create(), samples, 2);
  const [online, offline] = [run(await create(), samples, 2), run(await create({ online: undefined }), samples, 2)];
  for (let k = L; k < samples.length; k++) expectClose(switched[k], levels[k] > alpha ? online[k] : offline[k], 1e-6);
});

test("damaged gains are refused", async () => {
  const { gains, create } = await setUp(8, 2);
  const { online, filter } = gains;
  const damages = [
    { horizon: L + 1 },
    { gain: gains.gain.slice(1) },
    { constantResponse: [[1], [1]] },
    { filter: { ...filter, past: 2 } },
    { filter: { ...filter, leverage: [[1], [1, 2]] } },
    { online: { ...online, gammaF2: 1e-12 } },
    { online: { ...online, multiplier: [[1]] } },
    { online: { ...online, hankelChannels: [7] } },
    { online: { ...online, faults: online.faults.slice(1) } },
    { online: { ...online, faults: online.faults.map((fault) => ({ ...fault, degree: L })) } },
    { filter: { ...filter, leverage: undefined } },
  ];
  for (const damage of damages) await expect(create(damage)).rejects.toMatchObject({ name: "InputError" });
});
