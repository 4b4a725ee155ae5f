/** Sizes past which work is refused at once, instead of exhausting time or memory. All are far above real use. */
export const LIMITS = {
  /** Columns in a record. */
  columns: 10_000,
  /** Machines in a fleet: the values of --by. */
  keys: 20_000,
  /** Channels in one monitor. */
  channels: 500,
  /** VARX order p. */
  past: 500,
  /** VARX regressors: p × channels. */
  regressors: 5_000,
  /** Samples in a detection window or an estimation horizon. */
  window: 1_000,
  /** Rows of a matrix stacked over a window: samples × outputs. */
  stackedRows: 5_000,
  /** States in a plant, or in an identified vibration model. */
  order: 500,
  /** Bytes in one line of text. */
  lineBytes: 16 * 2 ** 20,
  /** Bytes that are held in memory for one file, after decompression. */
  fileBytes: 2 ** 30,
} as const;

/** Missing samples in a row that are a dropout, to be bridged, and not a gap or a failure. */
export const BRIEF_DROPOUT = 5;
