import type { DesignSummary } from "./summary.js";

/** A designed detector: its gains as plain JSON, tagged by `kind`, and the level at which its statistic alarms. */
export interface DesignedDetector<Gains> {
  gains: Gains;
  threshold: number;
  /** Samples per decision; 1 if absent. */
  block?: number;
  summary: DesignSummary;
}

/** A designed estimator: its gains as plain JSON, tagged by `kind`. */
export interface DesignedEstimator<Gains> {
  gains: Gains;
  /** Row k holds the estimate of the fault at k − delay. */
  delay: number;
  summary: DesignSummary;
}

/** One trade-off curve of `tune`: a table whose first column is the quantity that was varied. */
export interface Curve {
  title: string;
  /** Column names, such as `gammaF2`, `bias`, `variance`, `rmse`, or `falseAlarmRate`, `detectionRate`. */
  columns: string[];
  rows: number[][];
  /** On the first curve, if there are any: options that had no effect, and the like. */
  warnings?: string[];
}
