import { recordFrom, type SignalRecord } from "faultcone";
import { Random } from "../src/stats/random.js";

/** White noise of any size, built without a second copy. */
export function noise(rows: number, channels: number, seed = 1): SignalRecord {
  const random = new Random(seed);
  const columns = Array.from({ length: channels }, () => {
    const column = new Float64Array(rows);
    for (let t = 0; t < rows; t++) column[t] = random.normal();
    return column;
  });
  return { ...recordFrom([columns.map(() => 0)]), columns, rows };
}
