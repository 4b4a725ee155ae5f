import { minimize, quadratic, trace, variable } from "../../src/convex/index.js";
import { laggedMoments, unscaled } from "../../src/identify/moments.js";
import { fitVarx } from "../../src/identify/varx.js";
import { biasRoom, errorModel, signalBias as signalBiasOf } from "../../src/methods/horizon/error-model.js";
import { innovationFilter } from "../../src/methods/innovation-window.js";
import { referenceRows } from "../support/data.js";

/** The matrices of Wan's (43) on the healthy VTOL record. Channels 0 and 1 are actuators, and 2 to 5 sensors. */
export function vtolErrorModel(channels, horizon, past = 10) {
  const rows = referenceRows("vtol-healthy.csv");
  const run = rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]));
  const model = fitVarx(laggedMoments([run], past, unscaled(6)), { inputs: 2, outputs: 4, past, feedthrough: false });
  return errorModel({
    filter: innovationFilter(model, true),
    inputs: 2,
    horizon,
    hankelColumns: past,
    hankelChannels: [0, 1],
    faults: channels.map((channel) => ({ channel, degree: channel < 2 ? 1 : 0 })),
  });
}

/** Wan's problems in the paper's own coordinates, with nothing done to help the solver. */
export function wanProblems(model, gammaF2) {
  const G = variable(model.G0.rows, model.G0.columns);
  const level = variable();
  const cost = trace(quadratic(G));
  const faultBias = quadratic(G.minus(model.G0), model.PiF).atMost(biasRoom(model, gammaF2));
  const signalBias = quadratic(G, model.PiZ);
  return {
    G,
    signalLevel: (gain) => signalBiasOf(model, gain)[0],
    eq43: (gammaZ2) => minimize(cost, [faultBias, signalBias.atMost(gammaZ2)]),
    eq47: minimize(level, [faultBias, signalBias.atMost(level)]),
    eq48: minimize(cost, [faultBias]),
  };
}
