/** From buckets of rows to the points and pixels that show them. */
import uPlot from "uplot";
import { median } from "../../stats/summary.js";
import type { Grid } from "../chart.js";
import { type Packed, unpack } from "../packed.js";

/** A step between buckets this many times the usual one is a gap, across which no line is drawn. */
const GAP = 5;

export class Buckets {
  /** A point at each end of each bucket, and one in each gap. */
  readonly x: number[] = [];
  /** The bucket of each point; −1 in a gap. */
  private readonly owners: number[] = [];
  private readonly first: number[];
  private readonly last: number[];
  /** The usual distance from one bucket's end to the next one's start. */
  private readonly step: number;

  constructor(grid: Grid) {
    const [first, last] = [unpack(grid.first), unpack(grid.last)];
    const steps = first.map((start, i) => start - last[i - 1]);
    [this.first, this.last] = [first, last];
    this.step = median(steps.filter((step) => step > 0)) || 0;
    for (const [i, start] of first.entries()) {
      if (steps[i] > GAP * this.step) this.point(start - steps[i] / 2, -1);
      this.point(start, i);
      if (last[i] > start) this.point(last[i], i);
    }
  }

  /** A value for each point of `x`, or null. */
  spread(packed: Packed): (number | null)[] {
    const values = unpack(packed);
    return this.owners.map((owner) => (Number.isFinite(values[owner]) ? values[owner] : null));
  }

  /**
   * Fills a horizontal band wherever a bucket has a share above 0. However brief that was, it gets a whole pixel.
   * `fill` gives the colour for the share of a pixel's rows, so that scattered flags look lighter than lasting ones.
   */
  shade(
    chart: uPlot,
    shares: readonly number[],
    [top, height]: [number, number],
    fill: (share: number) => string,
  ): void {
    const { ctx, bbox } = chart;
    const pixel = Math.max(1, Math.round(uPlot.pxRatio));
    const columns = Math.ceil(bbox.width / pixel);
    const { min = 0, max = 1 } = chart.scales.x;
    const columnOf = (place: number): number => Math.floor(((place - min) / (max - min)) * (columns - 1e-6));
    const [sums, counts] = [new Float64Array(columns), new Float64Array(columns)];
    for (const [i, share] of shares.entries()) {
      const to = Math.min(columns - 1, columnOf(this.last[i] + this.step / 2));
      for (let column = Math.max(0, columnOf(this.first[i] - this.step / 2)); column <= to; column++) {
        sums[column] += share;
        counts[column]++;
      }
    }
    for (const [column, sum] of sums.entries()) {
      if (sum === 0) continue;
      ctx.fillStyle = fill(sum / counts[column]);
      ctx.fillRect(Math.round(bbox.left) + column * pixel, top, pixel, height);
    }
  }

  private point(place: number, owner: number): void {
    this.x.push(place);
    this.owners.push(owner);
  }
}
