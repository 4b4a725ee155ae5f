/** What all the charts have in common: colours, axes and small drawing jobs. */
import uPlot from "uplot";
import { brief } from "../../core/text.js";
import type { Ink } from "../chart.js";

const FAMILY = '-apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif';
/** Pixels for the numbers of a vertical axis. It is the same everywhere, so that charts line up. */
export const AXIS_WIDTH = 58;

/** A colour from the stylesheet. */
export function colour(name: Ink | "muted" | "rule", opacity = 1): string {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const alpha = Math.round(255 * opacity).toString(16);
  return hex + alpha.padStart(2, "0");
}

/** 1, 2 and 5 times each power of ten, from the `from`-th to just below the `to`-th. */
export function decades(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, i) => [1, 2, 5].map((step) => Number(`${step}e${from + i}`))).flat();
}

/** Powers of ten, thinned if there are many and with 2 and 5 between them if there are few. */
function logSplits(_chart: uPlot, _axis: number, least: number, most: number): number[] {
  const [from, to] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const span = Math.log10(most / least);
  const multiples = span > 2.5 ? [1] : span > 0.7 ? [1, 2, 5] : [1, 1.2, 1.5, 2, 3, 4, 5, 6, 8];
  const splits: number[] = [];
  for (let power = from; power <= to; power += Math.max(1, Math.ceil(span / 6))) {
    splits.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  return splits.filter((split) => split >= least * (1 - 1e-9) && split <= most * (1 + 1e-9));
}

export function axis(options: uPlot.Axis, log = false): uPlot.Axis {
  return {
    font: `11px ${FAMILY}`,
    labelFont: `12px ${FAMILY}`,
    labelSize: 20,
    stroke: colour("muted"),
    grid: { stroke: colour("rule"), width: 1 },
    ticks: { show: false },
    gap: 4,
    values: (_, splits) => splits.map((split) => brief(split, 10)),
    ...(log && { splits: logSplits, filter: (_, splits) => splits }),
    ...options,
  };
}

/** Limits with a little room around the values, which may be absent or all the same. */
export function padded(least: number, most: number, log = false): [number, number] {
  if (!(least <= most)) return log ? [1, 10] : [0, 1];
  if (log) {
    const room = Math.max(1.02, (most / least) ** 0.05);
    return [least / room, most * room];
  }
  const size = Math.max(Math.abs(least), Math.abs(most));
  const room = most - least > 1e-11 * size ? 0.07 * (most - least) : 0.01 * size || 1;
  return [least - room, most + room];
}

/** Draws inside the plotting area, and leaves the context as uPlot had it. */
export function paint({ ctx, bbox }: uPlot, draw: (context: CanvasRenderingContext2D, ratio: number) => void): void {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
  ctx.clip();
  ctx.font = `${Math.round(11 * uPlot.pxRatio)}px ${FAMILY}`;
  ctx.lineWidth = uPlot.pxRatio;
  draw(ctx, uPlot.pxRatio);
  ctx.restore();
}

export function segment(context: CanvasRenderingContext2D, from: [number, number], to: [number, number]): void {
  context.beginPath();
  context.moveTo(...from);
  context.lineTo(...to);
  context.stroke();
}

/** All of a chart but its size, which comes from the page. `readout` describes the point under the pointer. */
export interface Drawing {
  options: Omit<uPlot.Options, "width" | "height">;
  data: uPlot.AlignedData;
  readout?: (index: number) => string;
}
