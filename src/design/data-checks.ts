/** Whether healthy records can give a model at all, and what would give a better one. */
import { InputError } from "../core/errors.js";
import { percent } from "../core/text.js";
import { poorlyExcitedInputs } from "../identify/excitation.js";
import { equationCount } from "../identify/folds.js";
import { type Moments, type Run, truncateMoments } from "../identify/moments.js";
import { fitRegularised, type Regularisation } from "../identify/regularised.js";
import { requireIdentifiable } from "../identify/varx.js";
import type { VarxShape } from "../identify/varx-model.js";
import { cholesky, logDeterminant } from "../linalg/cholesky.js";
import type { HealthyData } from "../methods/channels.js";

/** Fewer equations than this say nothing of a plant, whatever its size. */
const FEWEST_EQUATIONS = 20;
/** Cross-validation fits on four fifths of the equations. */
const HOLD_OUT_MARGIN = 5 / 4;
/** A channel that is missing from this share of the rows leaves few whole windows. */
const OFTEN_MISSING = 0.1;
/** Inputs are judged on at least this many lags, so that a sine is known as one even if a low order fits it. */
const EXCITATION_ORDER = 8;
/** Feedthrough is worth a word if it divides the generalised variance of the errors by this. */
const FEEDTHROUGH_GAIN = 10;

/** A sentence on the channel with the most missing values, if they are many. */
export function patchyChannel({ names, records }: HealthyData): string[] {
  const rows = records.reduce((sum, record) => sum + record.rows, 0);
  const missing = names.map((_, i) => {
    let count = 0;
    for (const { columns } of records)
      for (let row = 0; row < columns[i].length; row++) if (Number.isNaN(columns[i][row])) count++;
    return count;
  });
  const most = Math.max(...missing);
  if (most < OFTEN_MISSING * rows) return [];
  const extent = most === rows ? "no good value" : `no value in ${percent(most / rows, 2)} of the rows`;
  return [
    `Channel "${names[missing.indexOf(most)]}" has ${extent}, and a row is used only if it is whole. Leave it out with --ignore, or fill it in.`,
  ];
}

/** Refuses runs that are too short for the model. `known` equations were learnt before. */
export function requireEnough(data: HealthyData, runs: readonly Run[], shape: VarxShape, known: number): void {
  const equations = equationCount(runs, shape.past);
  const [patchy] = equations < FEWEST_EQUATIONS ? patchyChannel(data) : [];
  if (patchy) throw new InputError(`${data.source}: ${patchy}`);
  requireIdentifiable(shape, known + equations, data.source, HOLD_OUT_MARGIN);
  if (equations >= FEWEST_EQUATIONS) return;
  throw new InputError(
    `${data.source} is too short: it gives ${equations} usable samples, and at least ${FEWEST_EQUATIONS} are needed. ` +
      "A few hundred give a useful monitor.",
  );
}

/** Warnings on the inputs. `moments` may be of a higher order than `shape`. */
export function inputWarnings(
  moments: Moments,
  shape: VarxShape,
  regularisation: Regularisation,
  names: readonly string[],
): string[] {
  const past = Math.min(moments.past, Math.max(shape.past, EXCITATION_ORDER));
  const warnings = poorlyExcitedInputs(truncateMoments(moments, past), { ...shape, past }, names);
  if (shape.inputs === 0 || shape.feedthrough) return warnings;
  const [without, withIt] = [false, true].map((feedthrough) => {
    const model = fitRegularised(truncateMoments(moments, shape.past), { ...shape, feedthrough }, regularisation);
    return logDeterminant(cholesky(model.innovationCovariance));
  });
  if (without - withIt < Math.log(FEEDTHROUGH_GAIN)) return warnings;
  return [
    ...warnings,
    "The inputs explain most of what the model fails to predict in the same row. If the outputs answer them within one sample, " +
      "add --feedthrough for a sharper monitor. If the inputs come from feedback on those outputs, leave it off.",
  ];
}
