import { recordFrom, simulate } from "faultcone";
import { vtolFeedback, wanVtol } from "../../problems/plants/vtol.js";
import { Random } from "../../src/stats/random.js";
import { referenceRows } from "./data.js";

export const vtolRecord = (name) => recordFrom(referenceRows(name), { names: ["u1", "u2", "y1", "y2", "y3", "y4"] });

/** Wan's VTOL under feedback, excited as in the paper unless `options` say otherwise. */
export const flight = (seed, samples, options = {}) =>
  simulate(wanVtol, { feedback: vtolFeedback, excitation: 1, seed, samples, ...options });

/** Named columns of a stable process with no inputs: a, b and c share one slow cause. */
export function process3(seed, rows) {
  const random = new Random(seed);
  const columns = { a: [], b: [], c: [] };
  for (let k = 0, x = 0; k < rows; k++) {
    x = 0.8 * x + random.normal();
    columns.a.push(x + 0.3 * random.normal());
    columns.b.push(-2 * x + 0.5 * random.normal());
    columns.c.push(0.5 * x + 0.4 * random.normal());
  }
  return columns;
}

/** A copy of named columns, with `change(value, row)` applied to one of them. */
export const altered = (columns, name, change) => ({ ...columns, [name]: Array.from(columns[name], change) });

export const columnsOf = (record) => Object.fromEntries(record.names.map((name, i) => [name, record.columns[i]]));

/** The share of the known flags that are 1. */
export function rateOf(flags) {
  const known = Array.from(flags).filter((flag) => !Number.isNaN(flag));
  return known.reduce((sum, flag) => sum + flag, 0) / known.length;
}
