/** How to read a record, where the file does not settle it. */
export interface ReadOptions {
  /** What to call the record in messages. */
  source?: string;
  /** Data rows to keep, counted from 1: "100-500", "100-" or "-500". */
  rows?: string;
  /** The file holds one channel per row. */
  transpose?: boolean;
  variable?: string;
  /** Samples per second. */
  sampleRate?: number;
}
