import { loadSolver } from "../../../src/convex/index.js";
import { settingsFrom } from "../../../src/design/settings.js";
import { laggedMoments, unscaled } from "../../../src/identify/moments.js";
import { fitVarx } from "../../../src/identify/varx.js";
import { tabulate } from "../../../src/linalg/matrix.js";
import { layOut } from "../../../src/methods/horizon/choose-horizon.js";
import { errorModel } from "../../../src/methods/horizon/error-model.js";
import { RobustDesigner } from "../../../src/methods/horizon/offline.js";
import { Random } from "../../../src/stats/random.js";
import { plantFrom } from "../../../src/systems/plant.js";
import { simulate } from "../../../src/systems/simulate.js";
import { eigenvalues } from "../../../src/systems/zeros.js";

export const solver = await loadSolver();

/** A stable plant with three states, two inputs and the given outputs. */
export function randomPlant(seed, outputs = 4) {
  const random = new Random(seed);
  const normal = (rows, columns) => tabulate(rows, columns, () => random.normal());
  const A = normal(3, 3);
  const [{ re, im }] = eigenvalues(A);
  A.mul((0.4 + 0.5 * random.uniform()) / Math.hypot(re, im));
  return plantFrom({
    A: A.to2DArray(),
    B: normal(3, 2).to2DArray(),
    C: normal(outputs, 3).to2DArray(),
    Q: 0.1,
    R: 0.3,
  });
}

export const rowsOf = ({ columns, rows }) =>
  Array.from({ length: rows }, (_, k) => Float64Array.from(columns, (column) => column[k]));

/** A random plant, identified, with faults on up to four channels: sensors first, then a mix with an actuator. */
export function randomCase(seed, faultCount, { past = 3, ...options } = {}) {
  const plant = randomPlant(seed, 5);
  const healthy = simulate(plant, { excitation: 1, samples: 400, seed });
  const model = fitVarx(laggedMoments([healthy.columns], past, unscaled(7)), {
    inputs: 2,
    outputs: 5,
    past,
    feedthrough: false,
  });
  const channels = (seed % 2 ? [0, 3, 4, 5] : [2, 3, 4, 5]).slice(0, faultCount);
  const faults = channels.map((channel) => ({ name: healthy.names[channel], channel }));
  const settings = settingsFrom({ textbook: true, horizon: 8, ...options });
  const { layout } = layOut(model, faults, settings);
  const errors = errorModel(layout);
  const designer = (method) => new RobustDesigner(errors, solver, method);
  const least = designer("newton").gammaF2Min;
  return { plant, model, faults, settings, layout, errors, designer, gammaAt: (place) => least + place * (1 - least) };
}
