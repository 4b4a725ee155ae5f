/** A name with the differences removed that people do not mean: case, spacing, Unicode form and invisible marks. */
export function nameKey(name: string): string {
  return name
    .normalize("NFKC")
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s_\p{Cf}]+/gu, "");
}

/** The name of a column that the file does not name. */
export function unnamed(position: number): string {
  return `c${position}`;
}

export function isUnnamed(name: string): boolean {
  return /^c\d+$/.test(name);
}

/** Where `name` is among `names`: the exact match alone if there is one, or else all that differ only in form. */
export function matchesOf(name: string, names: readonly string[]): number[] {
  const exact = names.indexOf(name);
  if (exact >= 0) return [exact];
  const key = nameKey(name);
  return names.flatMap((known, i) => (nameKey(known) === key ? [i] : []));
}

/** Names for a row of headings, all different: an empty one is c1, c2, … and a repeated one gains its column number. */
export function distinctNames(headings: readonly string[], warnings: string[]): string[] {
  const taken = new Set<string>();
  return headings.map((heading, i) => {
    const wanted = heading.normalize("NFC").replace(/\s+/g, " ").trim() || unnamed(i + 1);
    let name = wanted;
    while (taken.has(name)) name = `${name}_${i + 1}`;
    if (name !== wanted) warnings.push(`"${wanted}" names more than one column; column ${i + 1} is called "${name}".`);
    taken.add(name);
    return name;
  });
}
