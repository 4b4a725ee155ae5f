import { recordFrom, type SignalRecord } from "faultcone";
import { Random } from "../src/stats/random.js";

const POLE = 0.95;
const CHANNELS_PER_FACTOR = 5;

/** First-order factors, mixed into the channels, plus unit noise. The mixture is the same for every seed. */
export function widePlant(rows: number, channels: number, seed: number): SignalRecord {
  const [mixing, random] = [new Random(0), new Random(seed)];
  const factors = new Float64Array(Math.ceil(channels / CHANNELS_PER_FACTOR));
  const mixture = Array.from({ length: channels }, () => factors.map(() => mixing.normal()));
  const columns = mixture.map(() => new Float64Array(rows));
  for (let t = -200; t < rows; t++) {
    for (let f = 0; f < factors.length; f++) factors[f] = POLE * factors[f] + random.normal();
    for (let c = 0; c < channels && t >= 0; c++) {
      columns[c][t] = mixture[c].reduce((sum, weight, f) => sum + weight * factors[f], random.normal());
    }
  }
  return recordFrom(Object.fromEntries(columns.map((column, c) => [`y${c + 1}`, column])));
}
