/** Charts against time. */
import type uPlot from "uplot";
import { brief } from "../../core/text.js";
import type { Flag, GridName, Ink, Ribbon, Strip, Timeline } from "../chart.js";
import { unpack } from "../packed.js";
import { placeText } from "../time.js";
import { Buckets } from "./buckets.js";
import { AXIS_WIDTH, axis, colour, type Drawing, decades, padded, paint, segment } from "./look.js";
import { inUtc, timeAxis } from "./time-axis.js";
import type { Zoom } from "./zoom.js";

const GRID_INKS: Record<GridName, Ink> = { decisions: "blue", estimates: "purple", signals: "teal" };
const FLAG_INKS: Record<Flag, Ink> = { alarm: "red", outOfRange: "orange", badData: "grey" };
/** A logarithmic axis goes no further below the threshold than this factor. */
const LOG_DEPTH = 300;

/** Spacings of ticks. They reach further than uPlot's own, to the 1e38 that some loggers write for "no reading". */
const STEPS = decades(-16, 40);

type Values = (number | null)[];

/** Pixels between ticks: a low chart still needs a few. */
const spacing = (chart: uPlot): number => Math.min(30, chart.height / 8);

/** A value with no neighbour makes no line, so it gets a dot. */
function lonePoints(values: Values): number[] {
  return values.flatMap((value, i) => (value !== null && (values[i - 1] ?? values[i + 1] ?? null) === null ? i : []));
}

/** Fits the values that are in view, and the level. */
function verticalScale(level: Strip["level"], log = false): uPlot.Scale {
  const floor = log ? (level?.value ?? 1) / LOG_DEPTH : -Infinity;
  const range = (_: uPlot, least: number | null, most: number | null): [number, number] => {
    const limits = [least, most, level?.value].filter((limit) => typeof limit === "number");
    return padded(Math.max(floor, Math.min(...limits)), Math.max(...limits), log);
  };
  return log ? { range, distr: 3, clamp: floor / 10 } : { range };
}

function drawLevel(chart: uPlot, { value, ink }: NonNullable<Strip["level"]>): void {
  const { left, width } = chart.bbox;
  const y = Math.round(chart.valToPos(value, "y", true)) + 0.5;
  paint(chart, (context, ratio) => {
    context.strokeStyle = colour(ink);
    context.setLineDash([5 * ratio, 4 * ratio]);
    segment(context, [left, y], [left + width, y]);
  });
}

export class Strips {
  private readonly grids: Record<GridName, Buckets>;
  private readonly alarms: number[];

  constructor(
    private readonly timeline: Timeline,
    readonly zoom: Zoom,
  ) {
    const { decisions, estimates, signals } = timeline.grids;
    this.grids = {
      decisions: new Buckets(decisions),
      estimates: new Buckets(estimates),
      signals: new Buckets(signals),
    };
    this.alarms = unpack(timeline.shares.alarm);
  }

  strip({ grid, values, band, reference, level, log }: Strip): Drawing {
    const buckets = this.grids[grid];
    const [low, high] = [values.low, values.high ?? values.low].map((packed) => buckets.spread(packed));
    const around = band ? [band.low, band.high ?? band.low].map((packed) => buckets.spread(packed)) : [];
    const ink = GRID_INKS[grid];
    const line = (of: Values): uPlot.Series => {
      const lone = lonePoints(of);
      const points = { show: false, size: 4, fill: colour(ink), filter: () => (lone.length > 0 ? lone : null) };
      return { stroke: colour(ink), width: values.high ? 1 : 1.25, points };
    };
    const edge: uPlot.Series = { stroke: colour(ink, 0), points: { show: false } };
    const beside = reference ? [buckets.spread(reference)] : [];
    const dashed: uPlot.Series = { stroke: colour("green"), dash: [5, 3], points: { show: false } };
    const yAxis = axis({ size: AXIS_WIDTH, space: spacing, incrs: STEPS }, log);
    const options = this.frame(verticalScale(level, log), yAxis, {
      drawAxes: [(chart) => this.shadeAlarms(chart)],
      draw: [(chart) => level && drawLevel(chart, level)],
    });
    const [lowAt, highAt] = [around.length + 1, around.length + 2];
    const bands: uPlot.Band[] = [
      ...(band ? [{ series: [2, 1] as [number, number], fill: colour(reference ? "green" : ink, 0.2) }] : []),
      ...(values.high ? [{ series: [highAt, lowAt] as [number, number], fill: colour(ink, 0.75) }] : []),
    ];
    const lines = values.high ? [low, high] : [low];
    const between = (pair: Values[], i: number, digits: number): string =>
      [...new Set(pair.map((series) => brief(series[i] ?? NaN, digits)))].join(" to ");
    return {
      options: {
        ...options,
        series: [{}, ...around.map(() => edge), ...lines.map(line), ...beside.map(() => dashed)],
        bands,
      },
      data: [buckets.x, ...around, ...lines, ...beside],
      readout: (i) => {
        const value =
          low[i] === null ? "no value" : `${between(lines, i, 6)}${band ? ` (${between(around, i, 3)})` : ""}`;
        return `${placeText(this.timeline.kind, buckets.x[i])}:  ${value}`;
      },
    };
  }

  ribbon({ lanes }: Ribbon): Drawing {
    const shares = lanes.map(({ flag }) => unpack(this.timeline.shares[flag]));
    const drawLanes = (chart: uPlot): void =>
      paint(chart, (context) => {
        const { left, top, width, height } = chart.bbox;
        for (const [i, { flag }] of lanes.entries()) {
          const lane: [number, number] = [top + (height * (i + 0.12)) / lanes.length, (0.76 * height) / lanes.length];
          context.fillStyle = colour("rule", 0.6);
          context.fillRect(left, lane[0], width, lane[1]);
          this.grids.decisions.shade(chart, shares[i], lane, fading(FLAG_INKS[flag], 0.35, 1));
        }
      });
    const labels = axis({
      size: AXIS_WIDTH,
      grid: { show: false },
      splits: lanes.map((_, i) => lanes.length - i - 0.5),
      values: lanes.map(({ label }) => label),
    });
    const options = this.frame({ range: [0, lanes.length] }, labels, { draw: [drawLanes] });
    const { x } = this.grids.decisions;
    return { options: { ...options, series: [{}, { show: false }] }, data: [x, x.map(() => 0)] };
  }

  private shadeAlarms(chart: uPlot): void {
    const { top, height } = chart.bbox;
    paint(chart, (context, ratio) => {
      this.grids.decisions.shade(chart, this.alarms, [top, height], fading("red", 0.04, 0.15));
      this.grids.decisions.shade(chart, this.alarms, [top - 3 * ratio, 3 * ratio], fading("red", 0.4, 0.7));
      context.fillStyle = colour("red");
      for (const episode of this.timeline.faults) {
        const [from, to] = episode.map((place) => chart.valToPos(place, "x", true));
        context.fillRect(from - ratio, top - 5 * ratio, to - from + 2 * ratio, 5 * ratio);
      }
    });
  }

  /** The time axis, the shared cursor and the zoom, around a vertical axis. */
  private frame(y: uPlot.Scale, yAxis: uPlot.Axis, hooks: uPlot.Hooks.Arrays): Omit<Drawing["options"], "series"> {
    const { timeline, zoom } = this;
    const select = (chart: uPlot): void => {
      const { left, width } = chart.select;
      chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      if (width > 0) zoom.show(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
    };
    return {
      tzDate: inUtc,
      padding: [6, 24, 0, 0],
      scales: {
        x: { time: timeline.kind === "date", min: zoom.view[0], max: zoom.view[1], range: () => zoom.view },
        y,
      },
      axes: [timeAxis(timeline), yAxis],
      cursor: {
        y: false,
        points: { show: false },
        drag: { setScale: false, dist: 4 },
        bind: { dblclick: () => null },
        sync: { key: "time", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } },
      },
      hooks: { ...hooks, setSelect: [select] },
    };
  }
}

/** From a share to a colour, whose opacity runs from `least` to `most`. */
function fading(ink: Ink, least: number, most: number): (share: number) => string {
  const shades = Array.from({ length: 11 }, (_, i) => colour(ink, least + ((most - least) * i) / 10));
  return (share) => shades[Math.round(10 * share)];
}
