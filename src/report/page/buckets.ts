/** From buckets of rows to the points and pixels that show them. */
import uPlot from "uplot";
import { median } from "../../stats/summary.js";
import type { Grid } from "../chart.js";
import { type Packed, unpack } from "../packed.js";

/** A step or a bucket this many times the usual length holds a gap, across which nothing is drawn. */
const GAP = 5;

/** The stretch of the axis that a bucket is drawn over. */
interface Piece {
  bucket: number;
  from: number;
  to: number;
}

export class Buckets {
  /** A point at each end of each piece, and one in each gap. */
  readonly x: number[] = [];
  /** The bucket of each point; −1 in a gap. */
  private readonly owners: number[] = [];
  private readonly pieces: Piece[];
  /** The usual distance from one bucket's end to the next one's start. */
  private readonly step: number;

  constructor(grid: Grid) {
    const [first, last] = [unpack(grid.first), unpack(grid.last)];
    this.step = median(first.map((start, i) => start - last[i - 1]).filter((step) => step > 0)) || 0;
    const usual = median(first.map((start, i) => last[i] - start));
    // A bucket with a gap inside it is drawn on both sides of the gap.
    this.pieces = first.flatMap((from, bucket) => {
      const to = last[bucket];
      if (to - from <= GAP * (usual + this.step)) return { bucket, from, to };
      return [
        { bucket, from, to: from + usual / 2 },
        { bucket, from: to - usual / 2, to },
      ];
    });
    for (const [i, { bucket, from, to }] of this.pieces.entries()) {
      const step = from - this.pieces[i - 1]?.to;
      if (step > GAP * this.step) this.point(from - step / 2, -1);
      this.point(from, bucket);
      if (to > from) this.point(to, bucket);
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
    for (const { bucket, from, to } of this.pieces) {
      const end = Math.min(columns - 1, columnOf(to + this.step / 2));
      for (let column = Math.max(0, columnOf(from - this.step / 2)); column <= end; column++) {
        sums[column] += shares[bucket];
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
