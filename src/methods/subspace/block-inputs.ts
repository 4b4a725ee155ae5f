/** What a block's samples say besides their covariances: the mean conditions, and which sensors have stopped. */
export class BlockInputs {
  readonly state: readonly Float64Array[];
  /** The latest sample's sensors, with `rest` for those that have failed. */
  readonly sensors: Float64Array;
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;
  private readonly previous: Float64Array;
  /** For each sensor: samples since it last moved, those that it missed in this block, and 1 if it has failed in it. */
  private readonly still: Float64Array;
  private readonly missed: Float64Array;
  private readonly failed: Float64Array;

  /** A sensor has failed once it has been frozen for `patience` samples in a row, or has missed as many of a block. */
  constructor(
    conditions: number,
    private readonly rest: readonly number[],
    private readonly patience: number,
  ) {
    const perSensor = (): Float64Array => new Float64Array(rest.length);
    [this.sums, this.counts] = [new Float64Array(conditions), new Float64Array(conditions)];
    [this.sensors, this.previous, this.still] = [perSensor(), perSensor(), perSensor()];
    [this.missed, this.failed] = [perSensor(), perSensor()];
    this.state = [this.sums, this.counts, this.previous, this.still, this.missed, this.failed];
  }

  /** Takes the conditions followed by the sensors. Returns false for a gap: all missing, or one that has not failed. */
  push(sample: Float64Array): boolean {
    const { sums, counts, sensors, previous, still, missed, failed, patience } = this;
    for (let i = 0; i < sums.length; i++) {
      if (!Number.isFinite(sample[i])) continue;
      sums[i] += sample[i];
      counts[i]++;
    }
    let isEmpty = true;
    for (let c = 0; c < sensors.length; c++) isEmpty &&= !Number.isFinite(sample[sums.length + c]);
    if (isEmpty) return false;
    let isWhole = true;
    for (let c = 0; c < sensors.length; c++) {
      const value = sample[sums.length + c];
      const isMissing = !Number.isFinite(value);
      still[c] = isMissing || value === previous[c] ? still[c] + 1 : 0;
      previous[c] = value;
      if (isMissing) missed[c]++;
      if (Math.max(still[c], missed[c]) >= patience) failed[c] = 1;
      sensors[c] = failed[c] && still[c] > 0 ? this.rest[c] : value;
      isWhole &&= Number.isFinite(sensors[c]);
    }
    return isWhole;
  }

  /** Ends the block. A condition that was never logged in it is NaN. */
  take(): { conditions: number[]; failed: number[] } {
    const conditions = Array.from(this.sums, (sum, i) => sum / this.counts[i]);
    const failed = this.rest.flatMap((_, c) => (this.failed[c] ? c : []));
    for (const array of [this.sums, this.counts, this.missed, this.failed]) array.fill(0);
    return { conditions, failed };
  }
}
