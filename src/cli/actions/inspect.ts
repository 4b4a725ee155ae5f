import { InputError } from "../../core/errors.js";
import { checkOutputs } from "../../node/atomic.js";
import { InputFile } from "../../node/input.js";
import { readOpenRecords } from "../../node/read.js";
import { plantFields } from "../../records/binary/plant-fields.js";
import { fieldName } from "../../records/binary/variable.js";
import { readVariables } from "../../records/binary/variables.js";
import { ByteSource } from "../../records/bytes.js";
import { formatOf } from "../../records/formats.js";
import type { ReadOptions } from "../../records/options.js";
import { onlyRecord } from "../../records/parse.js";
import type { SignalRecord } from "../../records/record.js";
import { decodeFile } from "../../records/text/encoding.js";
import { parseJson } from "../../records/text/json.js";
import { jsonRow } from "../../records/text/json-lines.js";
import { PLANT_FIELDS } from "../../systems/plant-file.js";
import { type Inspection, inspectRecords } from "../inspect/record.js";
import { recordOptions } from "../record-flags.js";
import { checkReport, subjectOf, writeReport } from "../report.js";
import { print, printJson, terminalProgress, warn } from "../terminal.js";

/** Enough of a file to tell what it is. A larger MAT-file is no plant. */
const HEAD_BYTES = 1 << 20;

/** One JSON object, as opposed to one on each line. */
function isDocument(head: Uint8Array): boolean {
  const text = decodeFile(head);
  const opening = /^(?:\s|\/\/.*|```.*|\/\*[^*]*\*\/)*(?=\{)/.exec(text.slice(0, 4096));
  if (!opening) return false;
  const lines = text.slice(opening[0].length).split(/[\r\n]+/, 2);
  return /"format"\s*:\s*"faultcone-|"(?:A|den)"\s*:\s*\[/.test(lines[0]) || !lines.some(jsonRow);
}

async function modelIn(input: ByteSource, source: string, options: ReadOptions): Promise<unknown> {
  const head = await input.peek((bytes) => bytes.length >= HEAD_BYTES);
  const format = formatOf(head);
  if (format === "text" && isDocument(head)) return parseJson(await input.rest(source), source, "a monitor or plant");
  if ((format !== "mat" && format !== "hdf5") || head.length >= HEAD_BYTES || options.variable) return undefined;
  const variables = await readVariables(head, format, source);
  const has = (name: string): boolean => variables.some((variable) => fieldName(variable) === name);
  const isSquare = variables.some((v) => fieldName(v) === "A" && v.kind === "numbers" && v.rows === v.columns);
  return (isSquare && has("C")) || (has("num") && has("den"))
    ? plantFields(variables, PLANT_FIELDS, source)
    : undefined;
}

async function inspectFile(file: InputFile, options: ReadOptions): Promise<Inspection & { records?: SignalRecord[] }> {
  const input = new ByteSource(file);
  const model = await modelIn(input, file.name, options);
  if (model !== undefined) return (await import("../inspect/models.js")).inspectModel(model, file.name);
  const records = await readOpenRecords(file, input, options);
  return { ...inspectRecords(records), records };
}

export async function inspect(path: string, flags: { json?: boolean; report?: string }): Promise<void> {
  await checkOutputs([flags.report], [path]);
  await checkReport(flags.report);
  const options = { ...recordOptions(flags), ...terminalProgress() };
  const { json, text, warnings, records } = await InputFile.use(path, (file) => inspectFile(file, options));
  if (flags.json) printJson(json);
  else print(text);
  warn(...warnings);
  if (flags.report === undefined) return;
  if (!records) throw new InputError(`--report draws a record, and ${path} is a plant or a monitor.`);
  const { recordPage } = await import("../../report/record.js");
  await writeReport(flags.report, recordPage(onlyRecord(records), subjectOf([path])));
}
