/** What a report tells its script to draw. All of it is plain JSON. */
import type { Packed } from "./packed.js";
import type { AxisKind } from "./time.js";

/** Where each bucket of rows begins and ends on the time axis. */
export interface Grid {
  first: Packed;
  last: Packed;
}

export type GridName = "decisions" | "estimates" | "signals";
export type Flag = "alarm" | "outOfRange" | "badData";

/** What the charts of one record share. They zoom together. */
export interface Timeline {
  kind: AxisKind;
  extent: [number, number];
  grids: Record<GridName, Grid>;
  /** For each bucket of the decisions' grid, the share of its rows that have the flag. */
  shares: Record<Flag, Packed>;
  /** The episodes that chance does not explain. */
  faults: [from: number, to: number][];
  /** The first and last row of each bucket of the signals, on a page that gives the flags for a stretch. */
  rows?: Grid;
}

/** The least and greatest value in each bucket. Where a bucket is one row, `high` is left out. */
export interface Span {
  low: Packed;
  high?: Packed;
}

/** One quantity against time, with the alarms shaded behind it. */
export interface Strip {
  kind: "strip";
  grid: GridName;
  values: Span;
  /** An interval around the values. */
  band?: Span;
  /** A second, dashed line: what the values should have been. */
  reference?: Packed;
  /** A level that is always in view: the threshold, or zero. */
  level?: { value: number; ink: Ink };
  log?: boolean;
}

/** A lane for each flag, against time. */
export interface Ribbon {
  kind: "ribbon";
  lanes: { flag: Flag; label: string }[];
}

export interface PlotAxis {
  label: string;
  log?: boolean;
  range?: [number, number];
  /** Names for the places 0, 1, 2, … */
  names?: string[];
}

/** The stylesheet gives each its colour. */
export type Ink = "blue" | "orange" | "green" | "purple" | "red" | "teal" | "grey";

export interface Points {
  label: string;
  ink: Ink;
  x: number[];
  y: number[];
}

export interface Line extends Points {
  dashed?: boolean;
  /** Whether each point gets a dot. */
  dotted?: boolean;
  /** Half the length of an error bar at each point. */
  error?: number[];
}

/** Curves against a quantity other than time. */
export interface Plot {
  kind: "plot";
  x: PlotAxis;
  y: PlotAxis;
  lines: Line[];
  /** Dots over the curves, on an axis of their own at the right. */
  scatter?: { axis: PlotAxis; groups: (Points & { radius: number })[] };
  /** Vertical rules. */
  marks?: { x: number; label: string }[];
}

export type Chart = Strip | Ribbon | Plot;
