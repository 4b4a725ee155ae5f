/** Columns that say whether the readings beside them can be trusted. */
import { listed } from "../../core/text.js";
import { nameKey } from "../names.js";
import { columnsOf } from "../select.js";
import { type Cell, previewCells, type Reading, type Table } from "../table.js";
import { mostFrequent } from "../text/separator.js";

export interface QualityColumn {
  column: number;
  /** The columns whose quality it gives. */
  of: number[];
  isGood: (cell: Cell) => boolean;
}

const QUALITY_NAME = /^(.*?)\W*(opc)?(quality(code|flag)?|qualität|dataintegrity)$/;
/** These name other things too, so they need a good code in them, and more. */
export const STATUS_NAME = /^(.*?)\W*(status(code)?|flag|qual|qc|q)$/;
/** A column with more different values than this is a measurement. */
const MOST_CODES = 6;
export const VALUE_NAME = /^(v|float|int|double|num(eric)?)?val(ue)?$|^(reading|(mess)?wert|valor|valeur)$/;

/** OPC DA's codes from 192 to 219, and the word that OPC UA and most historians write. */
function isKnownGood(cell: Cell): boolean {
  return typeof cell === "string" ? /^(good|gut\b)/i.test(cell) : Number.isInteger(cell) && cell >= 192 && cell < 220;
}

/** The quality columns among `columns`, which are those that are not time. */
export function findQuality(
  table: Table,
  names: string[],
  columns: readonly number[],
  reading: Reading,
): QualityColumn[] {
  const { quality, source, remarks, signals = [] } = reading;
  if (quality === "none") return [];
  const given = quality === undefined ? undefined : columnsOf(names, quality, source);
  const keys = table.headings.map(nameKey);
  const watched = new Set(signals.map(nameKey));
  const found: QualityColumn[] = [];
  for (const column of given ?? columns.filter((j) => !watched.has(nameKey(names[j])))) {
    const named = QUALITY_NAME.exec(keys[column]);
    const stem = (named ?? STATUS_NAME.exec(keys[column]))?.[1];
    if (!given && stem === undefined) continue;
    const others = columns.filter((j) => j !== column && !given?.includes(j));
    const own = stem ? others.filter((j) => keys[j] === stem || keys[j].replace(/\W*value$/, "") === stem) : [];
    const before = others.filter((j) => j < column && j > (found.at(-1)?.column ?? -1));
    const values = others.filter((j) => VALUE_NAME.test(keys[j]));
    const isTied = own.length > 0 || (stem === "" && values.length > 0);
    const cells = previewCells(table, column);
    const hasCodes =
      cells.every((cell) => typeof cell === "string" || Number.isInteger(cell)) && new Set(cells).size <= MOST_CODES;
    const isKnown = hasCodes && 2 * cells.filter(isKnownGood).length > cells.length;
    if (!given && !(named ? (isKnown && !stem) || (isTied && hasCodes) : isKnown && isTied)) continue;

    const isAlone = keys.filter((key) => key === keys[column]).length === 1 && (given?.length ?? 1) === 1;
    const of = [own, isAlone ? values : before].find((some) => some.length > 0) ?? others;
    const usual = cells.some(isKnownGood) ? undefined : mostFrequent(cells);
    if (usual !== undefined) {
      const said = `"${names[column]}" is taken for the quality of ${listed(
        of.map((j) => `"${names[j]}"`),
        3,
      )}`;
      remarks.warnOften(
        "guessed qualities",
        () => `${said}, with ${usual} for good. If it is not, use --quality none.`,
      );
    }
    found.push({ column, of, isGood: (cell) => cell === usual || isKnownGood(cell) });
  }
  return found;
}
