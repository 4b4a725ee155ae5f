/** A test on a window of a Kalman filter's white innovations, stored by its structure. */
import { z } from "zod";
import { InputError } from "../../../core/errors.js";
import { LIMITS } from "../../../core/limits.js";
import { matrixSchema, positiveNumber, vectorSchema, wholeNumber } from "../../../core/schema.js";
import { checkedMatrix, identity, type Matrix, sideBySide, stacked, tabulate } from "../../../linalg/matrix.js";
import { projectOut, rangeBasis } from "../../../linalg/range.js";
import { RANK_TOLERANCE } from "../../../linalg/spectral.js";
import { evaluationFields } from "../gains.js";
import { visibleOnsets } from "../isolation.js";
import { type Residual, type ResidualTest, UNSEEN, type WindowFilter } from "../residual.js";

const faultSchema = z.object({
  name: z.string(),
  /** The innovations in the `window` samples from the onset of a unit step, before anything is projected out. */
  response: vectorSchema,
  /** The steps that are tried: those that have lasted so many samples, and a row for each that is older still. */
  ages: z.array(wholeNumber(1, LIMITS.window)),
  older: matrixSchema,
});

export const kalmanGainsSchema = z.object({
  kind: z.literal("kalman"),
  /** Samples that are tested. The residual r is their innovations, oldest first. */
  window: wholeNumber(1, LIMITS.window),
  /** A white innovation is whitening·[x̂; sample], and the next x̂ is predictor·[x̂; sample]. */
  whitening: matrixSchema,
  predictor: matrixSchema,
  /** Orthonormal rows that span what an unknown first state, and any disturbance, add to the innovations. */
  unknown: matrixSchema,
  /** Without it, the filter starts afresh on every window, and `unknown` is projected out of each. */
  prior: z
    .object({
      /** Samples from which the first state is found. `unknown` spans as many. */
      samples: wholeNumber(1, LIMITS.window + LIMITS.past),
      /** Then x̂ moves by correction·unknown·(their innovations), and its error is correction·(white noise). */
      correction: matrixSchema,
      /** Samples after those for which the filter allows for that error. */
      settling: wholeNumber(0, Number.MAX_SAFE_INTEGER),
      /** Whether x̂ = 0 is trusted at the first sample. */
      startsAtZero: z.boolean(),
    })
    .optional(),
  /** The test is on directions·r or, where that takes fewer rows, on what is left of r without them. */
  directions: matrixSchema,
  without: z.boolean(),
  ...evaluationFields,
  /** The threshold in theory. One that was raised above it tells of more noise than the plant's. */
  threshold: positiveNumber(),
  faults: z.array(faultSchema),
});

export type KalmanGains = z.infer<typeof kalmanGainsSchema>;

/** `filter` is the residual's own. Faults that leave no trace are left out. */
export function kalmanGains({ faults }: Residual, filter: WindowFilter, test: ResidualTest): KalmanGains {
  const { directions, evaluation, span, threshold } = test;
  const { prior, unknown } = filter;
  const window = faults[0].response.columns;
  const tested = prior ? directions : stacked([unknown, directions]);
  const without = evaluation !== "maximum" && directions.columns - tested.rows < directions.rows;
  const rest = (): Matrix => rangeBasis(projectOut(tested, identity(tested.columns)), Math.sqrt(RANK_TOLERANCE));
  return {
    kind: "kalman",
    window,
    whitening: filter.whitening.to2DArray(),
    predictor: filter.predictor.to2DArray(),
    unknown: unknown.to2DArray(),
    prior: prior && { ...prior, correction: prior.correction.to2DArray() },
    directions: (without ? rest() : directions).to2DArray(),
    without,
    evaluation,
    span,
    threshold,
    faults: faults.flatMap((fault, i) => {
      const onsets = visibleOnsets(fault);
      const ages = onsets.filter((k) => k < window).map((k) => k + 1);
      const older = onsets.filter((k) => k >= window).map((k) => fault.steps.getColumn(k));
      return onsets.length > 0 ? [{ name: fault.name, response: filter.responses[i], ages, older }] : [];
    }),
  };
}

/** What each step of a fault adds to the residual, a column each, and orthonormal rows that span them all. */
export function stepsOf(gains: KalmanGains, fault: KalmanGains["faults"][number]): { steps: Matrix; basis: Matrix } {
  const { name, response, ages, older } = fault;
  const outputs = gains.whitening.length;
  const size = gains.window * outputs;
  const scale = checkedMatrix([response], `The response of "${name}"`, 1, size).norm();
  if (ages.some((age) => age > gains.window)) throw new InputError(`The ages of "${name}" must be within the window.`);
  const recent = tabulate(size, ages.length, (i, k) => response[i - size + ages[k] * outputs] ?? 0);
  const raw = sideBySide([recent, checkedMatrix(older, `The steps of "${name}"`, undefined, size).transpose()]);
  const steps = gains.prior ? raw : projectOut(checkedMatrix(gains.unknown, "unknown", undefined, size), raw);
  const basis = rangeBasis(steps, UNSEEN * scale);
  if (basis.rows === 0) throw new InputError(`The steps of "${name}" must be visible.`);
  return { steps, basis };
}
