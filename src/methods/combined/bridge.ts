/** The variance of a missing value about the last one that was read, in scaled units: next to nothing is assumed. */
export const UNKNOWN_VARIANCE = 100;

/**
 * A Kalman filter on the missing values in a VARX model's history. If they are wrong by δ, of covariance P, the
 * whitened innovation is e − H·δ, where H holds their columns of the whitening. Each sample corrects them, and leaves
 * the posterior mean of e, whose covariance is at most I. So the tests hold, and keep all that the other channels tell.
 */
export class Bridge {
  /** How many values are missing, their places in the history, oldest first, and P, end to end. */
  readonly state: Float64Array;
  private readonly count: Float64Array;
  private readonly places: Float64Array;
  private readonly P: Float64Array;
  private readonly row: Float64Array;
  private readonly gain: Float64Array;
  private readonly shift: Float64Array;

  constructor(private readonly capacity: number) {
    [this.row, this.gain, this.shift] = [0, 1, 2].map(() => new Float64Array(capacity));
    this.state = new Float64Array(1 + capacity + capacity * capacity);
    this.count = this.state.subarray(0, 1);
    this.places = this.state.subarray(1, 1 + capacity);
    this.P = this.state.subarray(1 + capacity);
  }

  clear(): void {
    this.count[0] = 0;
  }

  /** The history has moved by this many places. What left it is forgotten. */
  age(by: number): void {
    const { places, P, capacity } = this;
    let gone = 0;
    while (gone < this.count[0] && places[gone] < by) gone++;
    this.count[0] -= gone;
    for (let i = 0; i < this.count[0]; i++) {
      places[i] = places[i + gone] - by;
      for (let j = 0; j < this.count[0]; j++) P[i * capacity + j] = P[(i + gone) * capacity + j + gone];
    }
  }

  /** Returns false if there is no room for one more. */
  add(place: number): boolean {
    const { P, capacity } = this;
    const i = this.count[0];
    if (i === capacity) return false;
    this.places[this.count[0]++] = place;
    for (let j = 0; j < i; j++) P[i * capacity + j] = P[j * capacity + i] = 0;
    P[i * capacity + i] = UNKNOWN_VARIANCE;
    return true;
  }

  /**
   * Corrects the history and its innovation, an output at a time.
   * Returns the χ² that no missing value explains, less what is `excused` on each output.
   */
  correct(whitening: Float64Array, history: Float64Array, innovation: Float64Array, excused?: Float64Array): number {
    const { places, P, row, gain, shift, capacity } = this;
    const m = this.count[0];
    if (m === 0) return 0;
    let misfit = 0;
    shift.fill(0);
    for (let o = 0; o < innovation.length; o++) {
      let variance = 1;
      let error = innovation[o];
      for (let i = 0; i < m; i++) row[i] = whitening[o * history.length + places[i]];
      for (let i = 0; i < m; i++) {
        let sum = 0;
        for (let j = 0; j < m; j++) sum += P[i * capacity + j] * row[j];
        gain[i] = sum;
        variance += row[i] * sum;
        error += row[i] * shift[i];
      }
      for (let i = 0; i < m; i++) {
        shift[i] -= (gain[i] * error) / variance;
        for (let j = 0; j < m; j++) P[i * capacity + j] -= (gain[i] * gain[j]) / variance;
      }
      misfit += Math.max(0, (error * error) / variance - (excused?.[o] ?? 0));
    }
    for (let i = 0; i < m; i++) {
      history[places[i]] += shift[i];
      for (let o = 0; o < innovation.length; o++) innovation[o] += whitening[o * history.length + places[i]] * shift[i];
    }
    return misfit;
  }
}
