/** A place in a record. */
export interface Moment {
  sample: number;
  /** Seconds, or NaN. */
  time: number;
}

/** Lanes that every envelope has, before its own. */
const [SAMPLE, TIME, OWN] = [0, 1, 2];

/** One value per bucket; NaN where it held no number. */
export interface Extremes {
  low: Float64Array;
  high: Float64Array;
}

/**
 * The least and greatest value of each lane of a stream, in buckets of equally many rows. When the buckets are full,
 * neighbours are merged, so memory is fixed and no extreme is ever lost.
 */
export class Envelope {
  /** Rows in a full bucket. */
  stride = 1;
  private rows = 0;
  private readonly width: number;
  private readonly low: Float64Array;
  private readonly high: Float64Array;
  private readonly capacity: number;

  constructor(lanes: number, mostBuckets: number) {
    this.width = OWN + lanes;
    this.capacity = 2 * Math.max(1, Math.floor(mostBuckets / 2));
    this.low = new Float64Array(this.capacity * this.width).fill(Infinity);
    this.high = new Float64Array(this.capacity * this.width).fill(-Infinity);
  }

  /** Takes a row that stands for the samples `from` one moment `to` another. NaN is passed over. */
  add(from: Moment, to: Moment, values: Float64Array): void {
    if (this.rows === this.capacity * this.stride) this.merge();
    const { low, high } = this;
    const start = Math.floor(this.rows++ / this.stride) * this.width;
    if (from.sample < low[start + SAMPLE]) low[start + SAMPLE] = from.sample;
    if (from.time < low[start + TIME]) low[start + TIME] = from.time;
    high[start + SAMPLE] = to.sample;
    if (to.time > high[start + TIME]) high[start + TIME] = to.time;
    for (let i = 0, at = start + OWN; i < values.length; i++, at++) {
      const value = values[i];
      if (value < low[at]) low[at] = value;
      if (value > high[at]) high[at] = value;
    }
  }

  lane(index: number): Extremes {
    return this.extremes(OWN + index);
  }

  /** The first and last sample, or time, of each bucket. */
  bounds(of: keyof Moment): Extremes {
    return this.extremes(of === "time" ? TIME : SAMPLE);
  }

  private extremes(lane: number): Extremes {
    const read = (values: Float64Array): Float64Array =>
      Float64Array.from({ length: Math.ceil(this.rows / this.stride) }, (_, bucket) => {
        const at = bucket * this.width + lane;
        return this.low[at] <= this.high[at] ? values[at] : NaN;
      });
    return { low: read(this.low), high: read(this.high) };
  }

  private merge(): void {
    const { low, high, width } = this;
    const half = low.length / 2;
    for (let to = 0; to < half; to++) {
      const from = 2 * to - (to % width);
      low[to] = Math.min(low[from], low[from + width]);
      high[to] = Math.max(high[from], high[from + width]);
    }
    low.fill(Infinity, half);
    high.fill(-Infinity, half);
    this.stride *= 2;
  }
}
