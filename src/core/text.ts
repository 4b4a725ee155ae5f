/** A number with a few significant digits and no trailing zeros, for messages and summaries. */
export function brief(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

/** A share such as 0.015 as "1.5%". */
export function percent(share: number, digits = 3): string {
  return `${brief(100 * share, digits)}%`;
}

/** "1 row", "2 rows" */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Names separated by commas, cut short after `most`. */
export function listed(names: readonly string[], most = 8): string {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = row;
  }
  return previous[b.length];
}

/** A sentence that helps with a mistyped name: the nearest known one, or else the choices. */
export function suggestion(typed: string, known: readonly string[]): string {
  const comparable = (name: string): string => name.slice(0, 80).toLowerCase();
  const distances = known.map((name) => editDistance(comparable(typed), comparable(name)));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  if (least <= Math.max(1, Math.ceil(comparable(typed).length / 3))) {
    return `Did you mean "${known[distances.indexOf(least)]}"?`;
  }
  return known.length > 0 ? `Choose from ${listed(known, 12)}.` : "There is none to choose from.";
}

/** The command-line flag of an option: gammaF2 is --gamma-f2. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A warning for each key of `given` that is not `known`. */
export function unknownKeys(given: object, known: readonly string[], where: string): string[] {
  return Object.entries(given)
    .filter(([key, value]) => value !== undefined && !known.includes(key))
    .map(([key]) => `The option "${key}" has no effect in ${where}. ${suggestion(key, known)}`);
}

/** "7" or "7-12", as --rows and --skip take it. */
export function rangeText(first: number, last: number): string {
  return last > first ? `${first}-${last}` : String(first);
}

/** Text as one word of a command that can be pasted into a shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
