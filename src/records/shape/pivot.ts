import type { Readings } from "./readings.js";

/**
 * Gathers the readings of a long table into rows. A row ends when every tag has come, when one comes again, or when
 * half a step has passed. Nothing is held over: a tag that did not come is missing.
 */
export class Pivot {
  private readonly values: Float64Array;
  private readonly seen: Uint8Array;
  private count = 0;
  private label: string | number = "";
  /** A reading that has been taken but is in no row yet; the column is 0 if there is none. */
  private column = 0;
  private value = NaN;
  private ended = false;

  constructor(
    private readonly readings: Readings,
    private readonly step: number,
  ) {
    this.values = readings.target.table.values;
    this.seen = new Uint8Array(this.values.length);
  }

  next(): boolean {
    const { readings, values, seen } = this;
    const { clock } = readings;
    while (this.column > 0 || readings.next()) {
      if (this.column === 0) readings.give(this.take);
      if (this.column === 0) continue;
      if (this.count === 0) {
        values.fill(NaN)[0] = clock.time;
        seen.fill(0);
        this.label = clock.stamp();
      } else if (seen[this.column] || Math.abs(clock.time - values[0]) > this.step / 2) return this.endRow();
      values[this.column] = this.value;
      seen[this.column] = 1;
      this.column = 0;
      if (++this.count === values.length - 1) return this.endRow();
    }
    return this.ended && this.count > 0 && this.endRow();
  }

  async more(): Promise<boolean> {
    if (this.ended) return false;
    this.ended = !(await this.readings.more());
    return true;
  }

  /** The stamp of the row's first reading. */
  stamp(): string | number {
    return this.label;
  }

  private readonly take = (column: number, value: number): void => {
    this.column = column;
    this.value = value;
  };

  private endRow(): true {
    this.count = 0;
    return true;
  }
}
