import { InputError, identifyModes } from "faultcone";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { rootMeanSquare } from "../../src/stats/summary.js";
import { expectClose } from "../support/close.js";
import { expectModes, frequenciesOf, oscillators, THREE_MODES } from "../support/oscillators.js";

const record = oscillators(THREE_MODES, { samples: 20_000 });

const TRUE = frequenciesOf({ modes: THREE_MODES });

describe("modes of simulated oscillators", () => {
  test.each([
    {},
    { weighting: "br" },
    { weighting: "iv" },
    { order: 6 },
    { criterion: "frobenius", stable: true },
    { criterion: "spectral" },
    { criterion: "spectral", weighting: "iv" },
  ])("are found with %j", async (options) => {
    const analysis = await identifyModes(record, { lags: 16, ...options });
    expectModes(analysis, TRUE);
    for (const [i, { shape, damping }] of analysis.modes.entries()) {
      expectClose(shape, THREE_MODES[i].shape, 0.03);
      expectClose(damping, THREE_MODES[i].damping, 0.5);
    }
  });

  test("come with a diagram, a spectrum and their MAC, as plain JSON", async () => {
    const analysis = await identifyModes(record, { sampleRate: 100 });
    expectModes(analysis, [5, 13, 22]);
    expect(JSON.parse(JSON.stringify(analysis))).toEqual(analysis);
    expect(analysis.warnings).toEqual([]);
    expectClose(analysis.mac[0][2], 1.12 ** 2 / (1.36 * 1.04), 0.01);
    const column = analysis.stabilisation.filter(({ mode }) => mode === "mode2");
    expect(column.length).toBeGreaterThan(5);
    for (const { frequency } of column) expectClose(frequency, 13, 0.01);
    // Each mode has one shape, so at its peak the first singular value holds all of both channels' power.
    const { frequency: places, values } = analysis.singularSpectra;
    const peak = places.findIndex((place) => place >= 13);
    expectClose(values[0][peak], 2 * analysis.spectrum.density[peak + 1], 0.01);
    expect(values[1][peak]).toBeLessThan(values[0][peak] / 100);
    const { frequency, density } = analysis.spectrum;
    expectClose(frequency[1] * density.reduce((a, b) => a + b), 1, 0.05);
  });

  test("have error bars of the right size, under steady and gusty forces", async () => {
    const errors = { frequency: [], damping: [], shape: [] };
    for (let seed = 1; seed <= 40; seed++) {
      const envelope = (k) => (seed % 2 ? 1 : 3 ** Math.sin(k / 400));
      const { modes } = await identifyModes(oscillators(THREE_MODES, { samples: 8000, seed, envelope }), { lags: 10 });
      for (const [i, mode] of modes.entries()) {
        const [truth, small] = [THREE_MODES[i], i === 1 ? 0 : 1];
        errors.frequency.push((mode.frequency - truth.frequency) / mode.frequencySd);
        errors.damping.push((mode.damping - truth.damping) / mode.dampingSd);
        errors.shape.push((mode.shape[small] - truth.shape[small]) / mode.shapeSd[small]);
      }
    }
    // The root mean square of 120 standard normals is 1 ± 0.065.
    for (const ratios of Object.values(errors)) expectClose(rootMeanSquare(ratios), 1, 0.22);
  });

  test("are marked among the noise poles of too high an order", async () => {
    const { modes, warnings } = await identifyModes(record, { order: 24, lags: 20 });
    expect(modes.length).toBeGreaterThan(3);
    expectModes({ modes: modes.filter(({ significant }) => significant) }, TRUE);
    expect(warnings.join()).toMatch(/may only fit noise/);
  });

  test("need only one sensor", async () => {
    expectModes(await identifyModes({ s1: record.s1 }), TRUE);
  });

  test("do not depend on offsets or units", async () => {
    const other = { s1: record.s1.map((y) => 1e5 + y), s2: record.s2.map((y) => 1e-9 * y) };
    const [a, b] = [await identifyModes(record, { lags: 12 }), await identifyModes(other, { lags: 12 })];
    expectClose(frequenciesOf(b), frequenciesOf(a), 1e-7);
    expectClose(b.modes[0].shape[1], 1e-9 * a.modes[0].shape[1], 1e-6);
  });

  test("are decimated when sampled far too fast, but not past a faint high mode", async () => {
    const slow = THREE_MODES.map((mode) => ({ ...mode, frequency: mode.frequency / 20 }));
    const analysis = await identifyModes(oscillators(slow, { samples: 200_000, noise: 0.5 }));
    expect(analysis.decimation).toBeGreaterThan(15);
    expectModes(analysis, frequenciesOf({ modes: slow }));

    const faint = [slow[2], { frequency: 0.2, damping: 0.05, shape: [-1, 1], level: 0.2 }];
    expectModes(await identifyModes(oscillators(faint, { samples: 60_000, noise: 0.5 })), [0.011, 0.2]);
  });

  test("are limited to a band, with nothing folded into it", async () => {
    const analysis = await identifyModes(record, { band: [0.02, 0.07] });
    expect(analysis.decimation).toBeGreaterThan(3);
    expectModes(analysis, [0.05]);
  });

  test("are told from mains hum, and survive missing values", async () => {
    const hum = (column) => column.map((y, k) => (k % 1500 === 0 ? NaN : y + Math.sin(2 * Math.PI * 0.3 * k)));
    const analysis = await identifyModes({ s1: hum(record.s1), s2: hum(record.s2) }, { sampleRate: 1, lags: 20 });
    expectModes(analysis, TRUE);
    expect(analysis.warnings.join()).toMatch(/tones at 0.3 Hz/);
  });

  test("are told from a tone whose speed jitters, which looks damped", async () => {
    const random = new Random(4);
    let [speed, phase] = [0, 0];
    const s1 = record.s1.map((y) => {
      speed = 0.98 * speed + 0.2 * random.normal();
      phase += 2 * Math.PI * 0.3 * (1 + 0.003 * speed);
      return y + Math.sin(phase);
    });
    const analysis = await identifyModes({ s1 }, { sampleRate: 1, lags: 20 });
    expectModes(analysis, TRUE);
    expect(analysis.warnings).toEqual([expect.stringMatching(/tones at 0.(3|299)/)]);
  });

  test("are sought in a second band when far apart, and a peak that gets no mode is named", async () => {
    const apart = [0.0012, 0.0018, 0.3].map((frequency) => ({ frequency, damping: 0.01, shape: [1] }));
    const { modes, bands } = await identifyModes(oscillators(apart, { samples: 100_000, noise: 1 }), { sampleRate: 1 });
    expectModes({ modes }, [0.0012, 0.0018, 0.3]);
    expect(bands).toHaveLength(2);
    const { warnings } = await identifyModes(record, { sampleRate: 1, decimation: 2, lags: 12 });
    expect(warnings).toEqual([expect.stringMatching(/strong peaks at 0.2(19|2)\d* Hz for which no mode/)]);
  });
});

test.each([1, 2, 5])("noise on %i channels has no modes, be it white, bursty or drifting", async (channels) => {
  const random = new Random(channels);
  let walk = 0;
  const drift = () => (walk += random.normal());
  for (const draw of [() => random.normal(), (_, k) => random.normal() * (k % 900 < 90 ? 10 : 1), drift]) {
    const columns = Array.from({ length: channels }, (_, c) => [`s${c}`, Float64Array.from({ length: 6000 }, draw)]);
    const { modes, warnings } = await identifyModes(Object.fromEntries(columns));
    expect(modes).toEqual([]);
    expect(warnings.join()).toMatch(/No mode stands out/);
  }
});

test.each([
  [{ s1: record.s1.slice(0, 50) }, {}, /has 50 usable rows, but finding modes needs at least \d+/],
  [{ ...record, dead: record.s1.map(() => 2) }, {}, /"dead" does not vary/],
  [record, { band: [3, 1] }, /band.*lowest and the highest/],
  [record, { band: [1, 3] }, /only show up to 0.5/],
  [record, { order: 40, lags: 5 }, /needs --lags of at least 22/],
  [record, { weighting: "iv", stable: true }, /Use cva or br/],
  [record, { exclude: [[3, 1]] }, /exclude.*ranges from low to high/],
  [record, { oder: 4 }, /Did you mean "order"/],
])("bad input %# gets a message", async (data, options, message) => {
  const error = await identifyModes(data, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
