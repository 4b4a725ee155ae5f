/** stage.ts in C, for a fixed gain. All that depends on the gain alone is worked out here. */

import { InputError } from "../../core/errors.js";
import type { StageShape } from "../../core/stage.js";
import { solvePositive } from "../../linalg/cholesky.js";
import { identity, Matrix } from "../../linalg/matrix.js";
import { gram, multiply, multiplyTransposed } from "../../linalg/products.js";
import { type CFragment, joinFragments, type Table } from "../c/fragment.js";
import { hasLeverage, leveragePart } from "../c/innovations.js";
import { c, when } from "../c/syntax.js";
import { LEAST_RECOVERY } from "./error-bars.js";
import type { HorizonGains } from "./gains.js";
import { sampleWeights } from "./gains.js";

/** R⁻¹, where the gain turns a constant fault f into R·f. */
function inverseRecovery(G: Matrix, response: Matrix): Matrix {
  const Rt = multiplyTransposed(response, G);
  const normal = gram(Rt);
  return solvePositive(normal.add(Matrix.diag(normal.diag().map((entry) => LEAST_RECOVERY ** 2 * (1 + entry)))), Rt);
}

function errorTables({ gain, constantResponse, filter }: HorizonGains): Table[] {
  const G = new Matrix(gain);
  const inverse = constantResponse && inverseRecovery(G, new Matrix(constantResponse));
  const noise = inverse ? multiply(inverse, G) : G;
  const tables: Table[] = [["noise_variances", [gram(noise).diag()], "The variance of each error, from noise alone."]];
  if (hasLeverage(filter)) tables.push(["noise_gain", noise.to2DArray(), "How the innovations enter each error."]);
  if (inverse) {
    const bias = Matrix.sub(inverse, identity(G.rows)).to2DArray();
    tables.push(["bias_gain", bias, "The bias on a constant fault, from its estimate."]);
  }
  return tables;
}

const WEIGH_REGRESSOR = c`
static void weigh_regressor(Estimator *e, int t)
{
    multiply_lower(ESTIMATOR_RANK, estimator_leverage, e->samples + t * CHANNELS, e->regressors + t * ESTIMATOR_RANK);
}`;

function runningCode({ filter, constantResponse }: HorizonGains): string {
  const robust = hasLeverage(filter);
  return c`
static void estimator_interrupt(Estimator *e)
{
    e->filled = 0;
}

static void estimator_push(Estimator *e, const double *sample)
{
    if (e->filled < HORIZON) e->filled++;
    copy(CHANNELS, sample, slide(HORIZON, CHANNELS, e->samples + PADDING * CHANNELS));
    ${when(
      robust,
      `/* Only the newest regressor is new, and those that reach back into the zeros change. */
    slide(HORIZON, ESTIMATOR_RANK, e->regressors);
    weigh_regressor(e, HORIZON - 1);
    for (int t = 0; t < PADDING && t < HORIZON - 1; t++) weigh_regressor(e, t);`,
    )}
}

/* The receding-horizon estimate of Wan et al., eq. (40), with its error bar. */
static bool estimator_read(const Estimator *e, double *estimate, double *sd)
{
    if (e->filled < HORIZON) return false;
    multiply(FAULTS, HORIZON * CHANNELS, horizon_gain, e->samples + PADDING * CHANNELS, estimate);
    for (int j = 0; j < FAULTS; j++) {
        double variance = noise_variances[j];
        ${when(robust, "variance += model_error(HORIZON, OUTPUTS, ESTIMATOR_RANK, noise_gain + j * HORIZON * OUTPUTS, e->regressors);")}
        ${when(
          constantResponse,
          `const double bias = dot(FAULTS, bias_gain + j * FAULTS, estimate);
        variance += bias * bias;`,
        )}
        sd[j] = sqrt(variance);
        if (!isfinite(estimate[j] + sd[j])) return false;
    }
    return true;
}`;
}

export function horizonToC(gains: HorizonGains, { channels }: StageShape): CFragment {
  if (gains.online) {
    throw new InputError(
      "The online estimator cannot be exported to C: it solves a cone program at each sample. The nearest that " +
        "can is its fixed gain, which meets the same bias bound: design again with --estimator offline.",
    );
  }
  const { filter, horizon } = gains;
  const robust = hasLeverage(filter);
  const padding = robust ? filter.past : 0;
  const window: Partial<CFragment> = {
    constants: [
      ["HORIZON", horizon, "Samples in one estimate"],
      ["PADDING", padding, "Samples before those that the regressors take as zero"],
    ],
    tables: [
      ["horizon_gain", sampleWeights(gains).to2DArray(), "Turns the horizon's samples into estimates."],
      ...errorTables(gains),
    ],
    fields: [
      ["filled", "long", "Samples since the last gap, until the horizon is full"],
      ["samples", (padding + horizon) * channels.length, "The padding, then the horizon, oldest first"],
    ],
  };
  const leverage = robust && { ...leveragePart("estimator", filter, horizon), code: WEIGH_REGRESSOR };
  return joinFragments(window, leverage, { code: runningCode(gains) });
}
