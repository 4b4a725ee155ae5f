/** Zip archives: workbooks, NumPy's .npz, and a record that was simply zipped. */
import { unzipSync } from "fflate";
import { InputError } from "../../core/errors.js";
import { listed, suggestion } from "../../core/text.js";
import { checkSize, damaged } from "../bytes.js";
import type { Reading, Table } from "../table.js";
import { readNpy } from "./npy.js";
import { viewOf } from "./numbers.js";
import { variablesTable } from "./variables.js";

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

/** The checksums in the archive's central directory, which the unzipping library does not verify. */
function listedChecksums(archive: Uint8Array): Set<number> {
  const [view, checksums] = [viewOf(archive), new Set<number>()];
  for (let at = archive.indexOf(0x50); at >= 0 && at + 20 <= archive.length; at = archive.indexOf(0x50, at + 1)) {
    if (view.getUint32(at, true) === 0x02014b50) checksums.add(view.getUint32(at + 16, true));
  }
  return checksums;
}

/** The files of an archive. Their sizes are checked before any is unpacked, and none can grow past its stated size. */
function unzip(archive: Uint8Array, source: string): Map<string, Uint8Array> {
  try {
    let total = 0;
    unzipSync(archive, {
      filter({ originalSize }) {
        // Each entry costs something, so that a directory of endless empty ones is refused too.
        total += originalSize + 4096;
        checkSize(total, source);
        return false;
      },
    });
    const files = unzipSync(archive, { filter: ({ name }) => !/\/$|^__MACOSX\/|\.DS_Store$/.test(name) });
    const checksums = listedChecksums(archive);
    const broken = Object.keys(files).find((name) => !checksums.has(crc32(files[name])));
    if (broken) throw new Error(`"${broken}" does not match its checksum`);
    return new Map(Object.entries(files));
  } catch (error) {
    throw damaged(source, error);
  }
}

/** `openFile` reads a file of any other format from inside the archive. */
export async function openZip(
  archive: Uint8Array<ArrayBuffer>,
  reading: Reading,
  openFile: (bytes: Uint8Array) => Promise<Table>,
): Promise<Table> {
  const { source, remarks, variable } = reading;
  const files = unzip(archive, source);
  const names = [...files.keys()];
  if (files.has("xl/workbook.xml")) return (await import("./xlsx.js")).openWorkbook(files, reading);
  if (files.has("xl/workbook.bin") || files.has("content.xml")) {
    throw new InputError(
      `${source} is a workbook in a format that is not read (.xlsb or .ods). Save it as .xlsx or CSV.`,
    );
  }
  if (names.length > 0 && names.every((name) => name.endsWith(".npy"))) {
    remarks.notes.push("NumPy archive.");
    try {
      return variablesTable(
        [...files].flatMap(([name, bytes]) => readNpy(bytes, name.slice(0, -4), source)),
        reading,
      );
    } catch (error) {
      throw damaged(source, error);
    }
  }
  const name = variable ?? (names.length === 1 ? names[0] : undefined);
  if (name === undefined) {
    throw new InputError(
      `${source} is a zip archive of ${names.length} files (${listed(names)}). Choose one with --variable.`,
    );
  }
  const file = files.get(name);
  if (!file) throw new InputError(`${source} holds no file "${name}". ${suggestion(name, names)}`);
  remarks.notes.push(`"${name}" in a zip archive.`);
  return openFile(file);
}
