import { InputError } from "../../core/errors.js";
import type { Estimator, StageShape } from "../../core/stage.js";
import { checkedMatrix } from "../../linalg/matrix.js";
import { dot } from "../../linalg/products.js";
import type { ChannelFault } from "../channels.js";
import type { LastingGains, Relation } from "../lasting/gains.js";
import { LIMIT_SDS, QUICK, steadyGain } from "../lasting/gains.js";
import { RelationResiduals } from "../lasting/residuals.js";
import type { TrackingGains } from "./gains.js";

/** Tracking, with the slow part of each sensor's estimate held to what the other channels imply. */

/** Both lean on the same other channels, so their errors are taken to be this alike. The poorer one then adds little. */
export const CORRELATION = 0.7;

export type Checks = NonNullable<TrackingGains["checks"]>;

/** Nothing if no estimated sensor has a relation to another channel. `errors` has an entry for each fault. */
export function checksFor(
  lasting: LastingGains,
  faults: readonly ChannelFault[],
  errors: readonly number[],
): Checks | undefined {
  const inputs = lasting.inputs.length;
  const placeOf = ({ channel }: Relation): number => faults.findIndex((fault) => fault.channel === channel);
  const relations = lasting.relations.filter(
    (one) => one.channel >= inputs && one.sources.length > 0 && placeOf(one) >= 0,
  );
  if (relations.length === 0) return undefined;
  return {
    lasting: { ...lasting, relations },
    faults: relations.map(placeOf),
    effects: relations.map((relation) =>
      faults.map(({ channel }) => (channel < inputs ? -1 : 1) * steadyGain(relation, channel)),
    ),
    errors: relations.map((relation) => errors[placeOf(relation)]),
  };
}

/**
 * A model that leans on a sensor's own past sees a change well and its level poorly. A relation is the other way
 * round. What the estimates leave of its residual is averaged, and added with the weight of least variance.
 */
export class InformedEstimator implements Estimator {
  readonly state: readonly Float64Array[];
  private readonly relations: RelationResiduals;
  private readonly misfits: Float64Array;
  private readonly estimate: Float64Array;
  private readonly sd: Float64Array;
  private known = false;

  constructor(
    private readonly tracking: Estimator,
    private readonly checks: Checks,
    { channels, faults }: StageShape,
  ) {
    const count = checks.lasting.relations.length;
    checkedMatrix(checks.effects, "effects", count, faults);
    checkedMatrix([checks.faults, checks.errors], "checks", 2, count);
    if (Math.max(...checks.faults) >= faults)
      throw new InputError("A relation corrects a fault that is not estimated.");
    this.relations = new RelationResiduals(checks.lasting, channels.length);
    this.misfits = new Float64Array(count);
    this.estimate = new Float64Array(faults);
    this.sd = new Float64Array(faults);
    this.state = [...tracking.state, ...this.relations.state, this.misfits];
  }

  interrupt(): void {
    this.tracking.interrupt();
    this.relations.interrupt();
    this.misfits.fill(0);
    this.known = false;
  }

  push(sample: Float64Array): void {
    const { estimate, sd, misfits, checks, relations } = this;
    this.tracking.push(sample);
    relations.push(sample);
    this.known = this.tracking.read(estimate, sd);
    if (!this.known) return;
    for (let r = 0; r < misfits.length; r++) {
      misfits[r] = QUICK * misfits[r] + (1 - QUICK) * (relations.residuals[r] - dot(checks.effects[r], estimate));
    }
    for (let r = 0; r < misfits.length; r++) {
      const own = checks.errors[r] * sd[checks.faults[r]];
      const other = (checks.lasting.relations[r].limits.slow + relations.allowances[r]) / LIMIT_SDS;
      const shared = CORRELATION * own * other;
      const weight = (own * own - shared) / (own * own + other * other - 2 * shared);
      estimate[checks.faults[r]] += Math.max(0, Math.min(1, weight)) * misfits[r];
    }
  }

  read(estimate: Float64Array, sd: Float64Array): boolean {
    if (!this.known) return false;
    estimate.set(this.estimate);
    sd.set(this.sd);
    return true;
  }
}
