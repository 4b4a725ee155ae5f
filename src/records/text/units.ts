/** Units that a dashboard writes into the cells, with a prefix that changes with the value: 950 W, 1.02 kW. */

const PREFIXES: Record<string, number> = {
  n: 1e-9,
  µ: 1e-6,
  μ: 1e-6,
  m: 1e-3,
  "": 1,
  k: 1e3,
  K: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
};
/** Behind a number that has no unit. */
const MULTIPLES = new Map([
  ["", 1],
  ["k", 1e3],
  ["K", 1e3],
  ["M", 1e6],
  ["Mil", 1e6],
  ["Bil", 1e9],
  ["Tri", 1e12],
]);

/** How many of the unit `to` make one `from`, if they differ by no more than a prefix. */
export function unitFactor(from: string, to: string): number | undefined {
  if (from === to) return 1;
  const [multiple, other] = [MULTIPLES.get(from), MULTIPLES.get(to)];
  if (multiple && other) return multiple / other;
  for (const [prefix, size] of Object.entries(PREFIXES)) {
    const base = from.slice(prefix.length);
    const own = to.slice(0, to.length - base.length);
    if (base && from.startsWith(prefix) && to.endsWith(base) && Object.hasOwn(PREFIXES, own))
      return size / PREFIXES[own];
  }
  return undefined;
}

/**
 * The unit that a column is read in, given those of its first cells ("" for a bare number): the `known` one if most
 * can be turned into it, or else the smallest that most can. Undefined if they have none.
 */
export function columnUnit(units: readonly (string | undefined)[], known: string | undefined): string | undefined {
  const given = units.filter((unit) => unit !== undefined);
  const fits = (unit: string): boolean => 2 * given.filter((other) => unitFactor(other, unit)).length > given.length;
  if (known !== undefined && (given.length === 0 || fits(known))) return known;
  if (given.every((unit) => unit === "") || 2 * given.length < units.length) return undefined;
  return [...new Set(given)].filter(fits).sort((a, b) => (unitFactor(a, b) ?? 1) - 1)[0];
}
