import { expect, test } from "vitest";
import { laggedMoments, unscaled } from "../../../src/identify/moments.js";
import { fitVarx } from "../../../src/identify/varx.js";
import { cholesky } from "../../../src/linalg/cholesky.js";
import { blockGrid, identity, Matrix, sideBySide, slice, unflatten } from "../../../src/linalg/matrix.js";
import { errorModel, upsilon } from "../../../src/methods/horizon/error-model.js";
import { ResidualWindow } from "../../../src/methods/horizon/residual-window.js";
import { innovationFilter } from "../../../src/methods/innovation-window.js";
import { Random } from "../../../src/stats/random.js";
import { relativeError } from "../../support/close.js";

const [L, REPEATS, SAMPLES] = [5, 3000, 400];
/** An exact VARX plant of order 2, z = [u; y₁; y₂], so that truncation adds no bias. Oldest lag first. */
const XI = new Matrix([
  [0.3, -0.2, 0.1, 1, 0.6, 0.2],
  [-0.4, 0.1, -0.1, 0.5, -0.3, 0.5],
]);
const NOISE_ROOT = new Matrix([
  [0.5, 0],
  [0.6, 0.8],
]);

/** Under feedback, with correlated noise. */
function experiment(random) {
  const columns = [0, 1, 2].map(() => new Float64Array(SAMPLES));
  for (let k = 2; k < SAMPLES; k++) {
    const e = [random.normal(), random.normal()];
    for (let i = 0; i < 2; i++) {
      let y = NOISE_ROOT.get(i, 0) * e[0] + NOISE_ROOT.get(i, 1) * e[1];
      for (let j = 0; j < 6; j++) y += XI.get(i, j) * columns[j % 3][k - 2 + Math.floor(j / 3)];
      columns[1 + i][k] = y;
    }
    columns[0][k] = random.normal() - 0.3 * columns[1][k];
  }
  return columns;
}

/** The errors in Υ and in [Tᵘ Tʸ], built from the paper's definitions, for faults on the actuator and on sensor 2. */
function errorsOf(model) {
  const delta = Matrix.sub(model.markovParameters, XI);
  const H = (lag, channel, width) =>
    lag === 1 || lag === 2 ? slice(delta, 0, (2 - lag) * 3 + channel, 2, width) : undefined;
  const column = { rows: 2, columns: 1 };
  const hankel = blockGrid(L, 2, column, (i, j) => H(i + j + 1, 0, 1));
  const actuator = blockGrid(L, L - 1, column, (i, j) => H(i - j, 0, 1));
  const sensor = blockGrid(L, L, column, (i, j) => H(i - j, 2, 1)).neg();
  return {
    Upsilon: sideBySide([hankel, actuator, sensor]),
    T: blockGrid(L, L, { rows: 2, columns: 3 }, (i, j) => H(i - j, 0, 3)),
  };
}

test("Π_f, Π_z and the cost of (53) are the covariances seen over repeated identifications", () => {
  const random = new Random(1);
  const z = Array.from({ length: L }, () => Float64Array.from([0, 1, 2], () => 10 + 5 * random.normal()));
  const faults = [
    { channel: 0, degree: 1 },
    { channel: 2, degree: 0 },
  ];
  const [seen, predicted] = [0, 1].map(() => [0, 1, 2].map(() => new Matrix(2 * L, 2 * L)));
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const model = fitVarx(laggedMoments([experiment(random)], 2, unscaled(3)), {
      inputs: 1,
      outputs: 2,
      past: 2,
      feedthrough: false,
    });
    const { Upsilon, T } = errorsOf(model);
    const noise = identity(L)
      .kroneckerProduct(NOISE_ROOT)
      .mmul(Matrix.columnVector(Array.from({ length: 2 * L }, () => random.normal())));
    const residual = noise.sub(T.mmul(Matrix.columnVector(z.flatMap((sample) => [...sample]))));
    for (const [i, X] of [Upsilon, T, residual].entries()) seen[i].add(X.mmul(X.transpose()).div(REPEATS));
    if (repeat % 30 !== 0) continue;

    const layout = {
      filter: innovationFilter(model, true),
      inputs: 1,
      horizon: L,
      hankelColumns: 2,
      hankelChannels: [0],
      faults,
    };
    const { PiF, PiZ } = errorModel(layout);
    const window = new ResidualWindow(layout.filter, 1, 2, L, 2);
    for (const sample of z) window.push(sample);
    const Q = unflatten(L, L, window.spread).kroneckerProduct(identity(2));
    const colour = identity(L).kroneckerProduct(cholesky(model.innovationCovariance));
    for (const [i, white] of [PiF.sub(upsilon(layout).mmul(upsilon(layout).transpose())), PiZ, Q].entries()) {
      predicted[i].add(
        colour
          .mmul(white)
          .mmul(colour.transpose())
          .mul(30 / REPEATS),
      );
    }
  }
  // A variance from 3000 draws has a standard error of 2.6%.
  for (const i of [0, 1, 2]) expect(relativeError(seen[i], predicted[i])).toBeLessThan(0.07);
  // The identification error is a large part of the cost here, so leaving it out would be seen.
  expect(relativeError(identity(L).kroneckerProduct(NOISE_ROOT.mmul(NOISE_ROOT.transpose())), seen[2])).toBeGreaterThan(
    0.3,
  );
});
