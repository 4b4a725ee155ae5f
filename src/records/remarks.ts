/** Warnings of one kind that are given in full before the rest are only counted. */
const IN_FULL = 5;
/** In a live feed that allowance is renewed after this many milliseconds, so that it never falls silent. */
const RENEWAL = 60_000;

/** What is said about a record while it is read. However bad the record, little is said and nothing piles up. */
export class Remarks {
  /** How the file was understood, where there is no cause for doubt. */
  readonly notes: string[] = [];
  private readonly kinds = new Map<string, { given: number; withheld: number; since: number }>();

  constructor(
    readonly warn: (text: string) => void,
    private readonly live = false,
  ) {}

  /** Warns of something that may happen on every row. `kind` names it in the plural, as in "gaps in time". */
  warnOften(kind: string, text: () => string): void {
    const tally = this.kinds.get(kind) ?? { given: 0, withheld: 0, since: Date.now() };
    this.kinds.set(kind, tally);
    if (this.live && Date.now() - tally.since > RENEWAL) {
      this.close();
      this.warnOften(kind, text);
    } else if (tally.given++ < IN_FULL) this.warn(text());
    else tally.withheld++;
  }

  /** Gives the counts of what was withheld. */
  close(): void {
    for (const [kind, { withheld }] of this.kinds) {
      if (withheld > 0) this.warn(`Further ${kind}, not listed: ${withheld}.`);
    }
    this.kinds.clear();
  }
}

/** A user's text in quotes, cut short for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
