import { type ParquetParsers, parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { InputError } from "../../core/errors.js";
import { listed } from "../../core/text.js";
import { checkSize, damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { pointNumber } from "../text/numbers.js";
import { columnsTable } from "./columns.js";

/** A count of ticks since 1970 as a stamp in UTC, with all its digits. */
function stampReader(digits: number): (ticks: bigint) => string | undefined {
  const perSecond = 10n ** BigInt(digits);
  return (ticks) => {
    if (typeof ticks !== "bigint") return undefined;
    const fraction = ((ticks % perSecond) + perSecond) % perSecond;
    const whole = new Date(1000 * Number((ticks - fraction) / perSecond)).toISOString().slice(0, 19).replace("T", " ");
    return whole + `.${String(fraction).padStart(digits, "0")}`.replace(/\.?0*$/, "");
  };
}

const parsers: Partial<ParquetParsers> = {
  timestampFromMilliseconds: stampReader(3),
  timestampFromMicroseconds: stampReader(6),
  timestampFromNanoseconds: stampReader(9),
};

export async function openParquet(
  bytes: Uint8Array<ArrayBuffer>,
  { source, remarks, transpose }: Reading,
): Promise<Table> {
  if (transpose)
    throw new InputError(`${source} is a Parquet file, whose columns cannot be transposed. Leave out --transpose.`);
  try {
    const file = bytes.buffer;
    const metadata = parquetMetadata(file);
    const rows = Number(metadata.num_rows);
    const fields = parquetSchema(metadata).children;
    checkSize(8 * rows * fields.length, source);
    const namesOf = (isFlat: boolean): string[] =>
      fields.filter(({ children }) => (children.length === 0) === isFlat).map(({ element }) => element.name ?? "");
    const [names, nested] = [namesOf(true), namesOf(false)];
    if (nested.length > 0) remarks.warn(`Not everything can be read: ${listed(nested)} hold lists or structures.`);
    const columns = names.map((heading) => ({
      heading,
      data: new Float64Array(rows),
      texts: [] as string[],
      offset: 0,
      stride: 1,
    }));
    await parquetRead({
      file,
      metadata,
      compressors,
      columns: names,
      parsers: parsers as ParquetParsers,
      onChunk({ columnName, columnData, rowStart }) {
        const { data, texts } = columns[names.indexOf(columnName)];
        for (let i = 0; i < columnData.length; i++) {
          const cell = columnData[i] ?? NaN;
          if (typeof cell === "number" || typeof cell === "bigint") data[rowStart + i] = Number(cell);
          else {
            const text = cell instanceof Date ? (cell.toJSON() ?? "").replace("T00:00:00.000Z", "") : String(cell);
            texts[rowStart + i] = text;
            data[rowStart + i] = typeof cell === "string" && /^[-+.\deE]+$/.test(text) ? pointNumber(text) : NaN;
          }
        }
      },
    });
    remarks.notes.push("Parquet.");
    return columnsTable(columns, rows, source);
  } catch (error) {
    throw damaged(source, error);
  }
}
