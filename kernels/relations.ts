// The per-sample sums of src/methods/lasting. Relation r has the terms firsts[r] to firsts[r + 1] − 1, and each term
// reads one channel, sources[term]. Both lists are 32-bit integers.
import { at } from "./dense";

function entry(list: usize, index: i32): i32 {
  return load<i32>(list + 4 * <usize>index);
}

/** For the relations `from` to `to` − 1: y[r] = offsets[r] + Σ weights·features, with four of each to a term and a channel. */
export function predictRelations(
  from: i32,
  to: i32,
  firsts: usize,
  sources: usize,
  weights: usize,
  offsets: usize,
  features: usize,
  y: usize,
): void {
  for (let r = from; r < to; r++) {
    let low = v128.load64_zero(at(offsets, r));
    let high = f64x2.splat(0);
    for (let term = entry(firsts, r), end = entry(firsts, r + 1); term < end; term++) {
      const w = at(weights, 4 * term);
      const x = at(features, 4 * entry(sources, term));
      low = f64x2.add(low, f64x2.mul(v128.load(w), v128.load(x)));
      high = f64x2.add(high, f64x2.mul(v128.load(w, 16), v128.load(x, 16)));
    }
    low = f64x2.add(low, high);
    store<f64>(at(y, r), f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1));
  }
}

/** Adds (a·g, b·g²) to the pair in `sums` of each term's channel, for its relation's pair (a, b) and its own gain g. */
export function spreadRelations(
  count: i32,
  firsts: usize,
  sources: usize,
  gains: usize,
  pairs: usize,
  sums: usize,
): void {
  const ones = f64x2.splat(1);
  for (let r = 0; r < count; r++) {
    const pair = v128.load(at(pairs, 2 * r));
    for (let term = entry(firsts, r), end = entry(firsts, r + 1); term < end; term++) {
      const gain = v128.load64_splat(at(gains, term));
      const sum = at(sums, 2 * entry(sources, term));
      const powers = f64x2.mul(gain, v128.shuffle<f64>(ones, gain, 0, 2));
      v128.store(sum, f64x2.add(v128.load(sum), f64x2.mul(pair, powers)));
    }
  }
}
