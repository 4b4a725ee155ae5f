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

/** A lag that u drives after `delay` samples, in steps held for 20. a and c read it; b reads a second lag behind it. */
export function tankLog(seed, rows, { delay = 0, actuator = (_) => 0 } = {}) {
  const random = new Random(seed);
  const columns = { u: [], a: [], b: [], c: [] };
  for (let k = 0, u = 0, x = 0, z = 0; k < rows; k++) {
    if (k % 20 === 0) u = random.normal();
    columns.u.push(u);
    columns.a.push(x + 0.05 * random.normal());
    columns.b.push(z + 0.05 * random.normal());
    columns.c.push(20 - 2 * x + 0.1 * random.normal());
    z = 0.7 * z + 0.3 * x;
    x = 0.8 * x + 0.2 * ((columns.u[k - delay] ?? 0) + actuator(k)) + 0.02 * random.normal();
  }
  return columns;
}

/** Three readings of one slow level. Each has slow noise of its own, so that its past absorbs a bias. */
export function wandering(seed, rows) {
  const random = new Random(seed);
  const columns = { a: [], b: [], c: [] };
  const own = { a: 0, b: 0, c: 0 };
  for (let k = 0, level = 0; k < rows; k++) {
    level = 0.98 * level + 0.4 * random.normal();
    for (const name of Object.keys(own)) {
      own[name] = 0.9 * own[name] + 0.1 * random.normal();
      columns[name].push(level + own[name]);
    }
  }
  return columns;
}

/** Two vanes, mounted 150° apart, in a wind that goes round. */
export function vanes(seed, rows) {
  const random = new Random(seed);
  const columns = { north: [], south: [] };
  for (let k = 0, wind = 36_000; k < rows; k++) {
    wind += 1 + 4 * random.normal();
    columns.north.push((wind + random.normal()) % 360);
    columns.south.push((wind + 150 + random.normal()) % 360);
  }
  return columns;
}
