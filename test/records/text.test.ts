import { gzipSync } from "node:zlib";
import { parseRecord } from "faultcone";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { recordFromChunks } from "../../src/records/parse.js";
import { columnsOf, refusal } from "./support.js";

const NAMES = ["flow", "Température", "level"];
const ROWS = [
  [1.5, -20.25, 1300],
  [0.75, 21, 2450.5],
  [-3, 19.5, 1200],
  [2.25, 0.125, 999],
];
const COLUMNS = NAMES.map((_, j) => ROWS.map((row) => row[j]));

const body = (separator = ",", cell = String) =>
  ROWS.map((row) => `${row.map((x) => cell(x)).join(separator)}\n`).join("");
const written = (separator = ",", cell = String) => `${NAMES.join(separator)}\n${body(separator, cell)}`;
const [csv, header] = [written(), `${NAMES}\n`];
const comma = (x) => String(x).replace(".", ",");
const afterRow = (row, line) =>
  csv
    .split("\n")
    .toSpliced(row + 1, 0, line)
    .join("\n");
const objects = ROWS.map((row) => Object.fromEntries(NAMES.map((name, j) => [name, row[j]])));
const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

const SAME = {
  commas: csv,
  semicolons: written(";"),
  tabs: written("\t"),
  bars: written(" | "),
  "aligned spaces": written("  ", (x) => String(x).padStart(9)),
  "spaces mixed with tabs": written(" ").replace(" -20", "\t-20"),
  "a space after each comma": written(", "),
  "a declared separator": `sep=;\n${written(";")}`,
  "decimal commas and semicolons": written(";", comma),
  "decimal commas and tabs": written("\t", comma),
  "decimal commas and spaces": written(" ", comma),
  "decimal commas in quotes": written(",", (x) => `"${comma(x)}"`),
  "German thousands": written(";", (x) => x.toLocaleString("de-DE")),
  "French thousands": written(";", (x) => x.toLocaleString("fr-FR")),
  "English thousands": written(",", (x) => `"${x.toLocaleString("en-US")}"`),
  "Fortran D exponents": written(" ", (x) => x.toExponential().replace("e", "D")),
  "Fortran exponents with no letter": written(" ", (x) => x.toExponential(6).replace(/e([-+])/, "$100")),
  "three-digit exponents": written(" ", (x) => x.toExponential().replace(/e([-+])/, "E$100")),
  "typographic minus signs": csv.replaceAll("-", "−"),
  "accountants' negatives": written(",", (x) => (x < 0 ? `(${-x})` : x)),
  "apostrophes that keep cells text": written(";", (x) => `"'${x}"`),
  "units in the cells": written(",", (x) => `${x} cm`),
  "units whose prefix follows the value": written(",", (x) => (x > 999 ? `${x / 1000} kW` : `${x} W`)),
  "thousands as K": written(",", (x) => (x > 2000 ? `${x / 1000} K` : x)),
  "a byte-order mark": `\ufeff${csv}`,
  "UTF-16 with a mark": Buffer.from(`\ufeff${written("\t")}`, "utf16le"),
  "UTF-16 without one": Buffer.from(csv, "utf16le"),
  "big-endian UTF-16": Buffer.from(`\ufeff${csv}`, "utf16le").swap16(),
  "a Windows code page": Buffer.from(csv, "latin1"),
  "decomposed accents": csv.normalize("NFD"),
  CRLF: csv.replaceAll("\n", "\r\n"),
  CR: csv.replaceAll("\n", "\r"),
  "CR CR LF": csv.replaceAll("\n", "\r\r\n"),
  "no last line end": csv.trimEnd(),
  "a DOS end mark": `${csv}\x1a`,
  "a title": `Pump 7, test of 3 May\n\n${csv}`,
  "a title padded by a spreadsheet": `Pump 7,,\n,,\n${csv}`,
  "details above the table": `Rate,100\nChannels,3,3\nDate,2024-01-31\n${csv}`,
  "details for each channel, as LabVIEW writes them": `LabVIEW Measurement\t\nVersion\t2\nDelta_X\t0.1\t0.2\t\n***End***\t\t\t\n${written("\t").replace("\n", "\tComment\n")}`,
  "a long preamble": `${"# setting 1 = 2\n".repeat(600)}${csv}`,
  comments: `# by the logger\n% version 2\n${afterRow(2, "# 10:00, 2 valves opened")}`,
  "a header in a comment": `# ${written(" ")}`,
  "a row of groups": `Inlet,Outlet,\n${csv}`,
  "a row of units": `${header}m3/h,°C,mm\n${body()}`,
  "a row of units in brackets": `${header}[furlong],[-],[ell]\n${body()}`,
  "blank rows": `\n${afterRow(2, "\n  \n,,")}\n,,\n`,
  "trailing separators": csv.replaceAll("\n", ",\n"),
  "trailing separators on the rows alone": header + body().replaceAll("\n", ",\n"),
  "trailing separators on the header alone": csv.replace("\n", ",\n"),
  "a last column that the rows leave out": csv.replace("\n", ",Comment\n"),
  "a text column with commas, quotes and line ends": `${NAMES},note\n${body().replaceAll("\n", ',"a, ""b""\n3"\n')}`,
  "a text column in front": `state,${header}${body().replace(/^(?=.)/gm, "pump 1 on,")}`,
  "R's row labels": `"${NAMES.join('","')}"\n${ROWS.map((row, i) => `"${i + 1}",${row}\n`).join("")}`,
  "a repeated header": afterRow(2, NAMES.join()),
  "a row of totals": `${csv}Total,20.375,5949.5\n`,
  "a footer": `${csv}End of export\n`,
  "JSON Lines": jsonLines(objects),
  "JSON Lines with keys in any order": jsonLines(objects.map((row, i) => (i ? { level: 0, ...row } : row))),
  "JSON Lines with numbers as text": jsonLines(objects.map((row) => ({ ...row, flow: String(row.flow) }))),
  gzip: gzipSync(csv),
  "gzip in several members": Buffer.concat([gzipSync(csv.slice(0, 30)), gzipSync(csv.slice(30))]),
  "gzip of UTF-16": gzipSync(Buffer.from(`\ufeff${csv}`, "utf16le")),
  zip: zipSync({ "log.csv": Buffer.from(csv) }),
};

describe.each(Object.entries(SAME))("a table with %s", (_, content) => {
  test("reads as the clean one does, whole or three bytes at a time", async () => {
    const record = await parseRecord(content);
    expect(record.names).toEqual(NAMES);
    expect(columnsOf(record)).toEqual(COLUMNS);
    const bytes = Buffer.from(content);
    const chunks = Array.from({ length: Math.ceil(bytes.length / 3) }, (_, i) => bytes.subarray(3 * i, 3 * i + 3));
    expect(await recordFromChunks(chunks, { source: record.source })).toEqual(record);
  });
});

test("a clean table brings no warning, and its units are kept", async () => {
  const record = await parseRecord(SAME["a row of units"]);
  expect(record).toMatchObject({ warnings: [], units: ["m3/h", "°C", "mm"], positions: [1, 2, 3], rows: 4 });
});

test("line ends and quotes that are split between chunks, far into a file, are read as one", async () => {
  const rows = Array.from({ length: 600 }, (_, i) => `${Math.sin(i)},"x\r\ny",${Math.cos(i)}\r\n`);
  const bytes = Buffer.from(`a,note,b\r\n${rows.join("")}1,2\r\n`);
  const record = await recordFromChunks(
    Array.from(bytes, (byte) => Uint8Array.of(byte)),
    { source: "log" },
  );
  expect(Array.from(record.columns[1])).toEqual([...rows.map((_, i) => Math.cos(i)), NaN]);
  expect(record.warnings[0]).toContain("Line 1202 is malformed");
});

describe("names", () => {
  test.each([body(), body(" "), `0,1,2\n${body(",", (x) => x.toFixed(3))}`, jsonLines(ROWS)])(
    "with no header are c1, c2, …",
    async (text) => {
      const record = await parseRecord(text);
      expect([record.names, columnsOf(record)]).toEqual([["c1", "c2", "c3"], COLUMNS]);
    },
  );

  test("that only count the columns are no data, even above whole numbers", async () => {
    const record = await parseRecord("1,2,3,4,5,6\n7,0,2.5,1,1,9\n3,0,1.5,1,0,4\n");
    expect([record.rows, record.warnings]).toEqual([2, [expect.stringContaining("only numbers the columns")]]);
  });

  test("below details, where the rows leave their first column empty, as LabVIEW's do", async () => {
    const details = "Channels\t3\t\t\nSamples\t4\t4\t4\n***End_of_Header***\t\t\t\n";
    const record = await parseRecord(`${details}X_Value\t${written("\t").replace(/\n(?=.)/g, "\n\t")}`);
    expect([record.names, columnsOf(record)]).toEqual([NAMES, COLUMNS]);
  });

  test.each([
    ["in other scripts", `流量,температура,水位\n${body()}`, {}, ["流量", "температура", "水位"]],
    [
      "with spaces, between spaces",
      `Flow rate  Inlet temp  Level\n${body("  ")}`,
      {},
      ["Flow rate", "Inlet temp", "Level"],
    ],
    ["with units, between spaces", `q [l/s] T [K] h [m]\n${body(" ")}`, {}, ["q [l/s]", "T [K]", "h [m]"]],
    ["that look like units", `V,A,m\n${body()}`, {}, ["V", "A", "m"]],
    ["that look like markers", `error,none,level\n${body()}`, {}, ["error", "none", "level"]],
    ["on two lines of a cell", `"Flow\nrate",b,c\n${body()}`, {}, ["Flow rate", "b", "c"]],
    ["partly numeric", `flow,101,102\n${body()}`, {}, ["flow", "101", "102"]],
    ["all numeric, with --header", `100,101,102\n${body()}`, { header: 1 }, ["100", "101", "102"]],
    ["repeated or empty", `a,a,\n${body()}`, {}, ["a", "a_2", "c3"]],
    ["given by --names", body(), { names: "x,y,z" }, ["x", "y", "z"]],
    ["in windows-1252", Buffer.from(`\x80/h,b,c\n${body()}`, "latin1"), {}, ["€/h", "b", "c"]],
    [
      "in windows-1251",
      Buffer.from(`\xf2\xee\xea,b,c\n${body()}`, "latin1"),
      { encoding: "windows-1251" },
      ["ток", "b", "c"],
    ],
    ["nested in JSON", jsonLines(ROWS.map(([a, b, c]) => ({ pump: { a }, v: [b, c] }))), {}, ["pump.a", "v.1", "v.2"]],
    [
      "in front of transposed rows",
      NAMES.map((name, j) => `${name};${COLUMNS[j].join(";")}\n`).join(""),
      { transpose: true },
      NAMES,
    ],
  ])("%s", async (_, content, options, names) => {
    const record = await parseRecord(content, options);
    expect([record.names, columnsOf(record)]).toEqual([names, COLUMNS]);
  });
});

describe("missing values", () => {
  const markers = [
    "",
    "NaN",
    "nan",
    "#N/A",
    "#DIV/0!",
    "#WERT!",
    "Bad",
    "Bad Input",
    "I/O Timeout",
    "null",
    "-",
    "inf",
    "1e999",
    "*****",
    "-1.#IND",
  ];
  test.each(markers)('"%s" is missing, in the first row too', async (marker) => {
    const record = await parseRecord(csv.replace("1.5", marker).replace("19.5", marker));
    expect(columnsOf(record)).toEqual([COLUMNS[0].with(0, NaN), COLUMNS[1].with(2, NaN), COLUMNS[2]]);
    expect(record.warnings).toEqual([
      'Values are missing: 1 in "flow" (first at row 1), 1 in "Température" (first at row 3).',
    ]);
  });

  test.each([
    ["markers in a whole first row", afterRow(0, "Bad,Bad,Bad"), 0, "missing"],
    ["a short line", afterRow(2, "1,2"), 2, "Line 4 is malformed, as it has 2 cells"],
    ["a long line", afterRow(2, "1,2,3,4"), 2, "Line 4 is malformed, as it has 4 cells"],
    ["a line of words", afterRow(2, "link down"), 2, "Line 4 is malformed"],
    ["a row behind a comment mark", afterRow(2, "#1,2,3"), 2, "Line 4 is malformed"],
    ["a stray quote", afterRow(2, '"1,2,3'), 2, "Line 4 is malformed"],
    ["a last line that is cut short", `${csv}1,2`, 4, "Line 6 is malformed"],
    ["broken JSON", jsonLines(objects).replace("\n", '\n{"flow":"1\n'), 1, "Line 2 is malformed"],
  ])("%s keeps its place as a lost sample", async (_, text, row, warning) => {
    const record = await parseRecord(text);
    expect(columnsOf(record)).toEqual(COLUMNS.map((column) => column.toSpliced(row, 0, NaN)));
    expect(record.warnings[0]).toContain(warning);
  });

  test.each(["about 1.5", "1.5 bar", "0x10", "1.5.2", "1e"])('"%s" is reported, not half read', async (cell) => {
    const record = await parseRecord(csv.replace("1.5", cell));
    expect(columnsOf(record)).toEqual(COLUMNS.with(0, COLUMNS[0].with(0, NaN)));
    expect(record.warnings[0]).toContain(`Row 1 of "flow" is "${cell}"`);
  });

  test("a status in place of every reading of the first row keeps that row", async () => {
    const record = await parseRecord("time,a,b\n10:00:00,Arc Off-line,Arc Off-line\n10:00:01,1.5,2\n10:00:02,1,3\n");
    expect(columnsOf(record)[0]).toEqual([NaN, 1.5, 1]);
  });

  test("a channel that is bad for longer than the first look is still a channel", async () => {
    const rows = Array.from({ length: 900 }, (_, i) => `${Math.sin(i)};${i < 600 ? "Bad" : "1,5"}\n`);
    const record = await parseRecord(`a;b\n${rows.join("")}`);
    expect([record.columns[1][599], record.columns[1][600]]).toEqual([NaN, 1.5]);
  });
});

describe("what is left out or in doubt is said", () => {
  test.each([
    ["a text column", SAME["a text column in front"], 'Column 1 ("state") holds text'],
    ["an empty column", SAME["a last column that the rows leave out"], 'Column 4 ("Comment") has no values'],
    ["a code page", SAME["a Windows code page"], "--encoding"],
    ["a row of totals", SAME["a row of totals"], "Line 6 is a summary"],
    ["an empty row", afterRow(2, ",,"), "Line 4 is an empty row"],
    ["a thousands mark", SAME["German thousands"], '"1.300" in column 3 is read as 1300'],
    ["a wide table", `${Array.from({ length: 40 }, (_, i) => Math.sin(i))}\n`.repeat(3), "--transpose"],
  ])("%s", async (_, content, warning) => {
    expect((await parseRecord(content)).warnings.join()).toContain(warning);
  });
});

test("--rows keeps the file's numbering, and --decimal settles a comma", async () => {
  const record = await parseRecord(csv, { rows: "2-3" });
  expect([record.firstRow, columnsOf(record)]).toEqual([2, COLUMNS.map((column) => column.slice(1, 3))]);
  const unclear = "a\tb\n1,234\t7\n2,345\t5\n";
  expect(await refusal(parseRecord(unclear))).toContain("--decimal");
  expect((await parseRecord(unclear, { decimal: "comma" })).columns[0][0]).toBe(1.234);
  expect((await parseRecord(unclear, { decimal: "point" })).columns[0][0]).toBe(1234);
  expect(columnsOf(await parseRecord("level\n1,5\n0,25\n"))).toEqual([[1.5, 0.25]]);
});

describe("refusals", () => {
  const damagedGzip = gzipSync(csv, { level: 0 });
  damagedGzip[45] ^= 1;
  const bomb = gzipSync(Buffer.alloc(1 << 21, 7), { level: 0 });
  bomb.writeUInt32LE(LIMITS.fileBytes + 1, bomb.length - 4);
  test.each([
    ["nothing", " \n", {}, "is empty"],
    ["a header alone", header, {}, "no rows of numbers"],
    ["decimal commas between commas", header + "1,5,2,5,3,5\n".repeat(3), {}, "decimal commas"],
    ["too few names", `a,b\n${body()}`, {}, "2 names, but the rows have 3"],
    ["a second header in another order", afterRow(2, NAMES.toReversed().join()), {}, "line 4 is a second header"],
    ["mostly ragged rows", csv + "1,2,3\n1,2,3\n1,2\n".repeat(20), {}, "20 of its 65 lines"],
    ["a JSON list", JSON.stringify(objects), {}, "one JSON document"],
    ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), {}, ".xlsx or CSV"],
    ["unknown binary data", Buffer.from([1, 2, 3, 0, 0, 0, 9]), {}, "neither text nor"],
    ["gzip that is cut short", gzipSync(csv).subarray(0, 50), {}, "cut short"],
    ["gzip with a flipped bit", damagedGzip, {}, "damaged"],
    ["gzip that declares too much", bomb, {}, "over the limit"],
    ["too many columns", "1,".repeat(LIMITS.columns + 1), {}, "the limit is 10000"],
    ["too long a line", Buffer.alloc(LIMITS.lineBytes + 1, "1"), {}, "line 1 is longer than the limit"],
    ["ragged rows to transpose", "1 2 3\n4 5\n6 7 8\n", { transpose: true }, "line 2 has 2 cells"],
    ["rows past the end", csv, { rows: "9-" }, "has 4 rows"],
    ["rows that run backwards", csv, { rows: "3-2" }, "--rows"],
    ["too few --names", csv, { names: "a,b" }, "Name every column"],
    ["an unknown encoding", Buffer.from(csv), { encoding: "klingon" }, "not known"],
    ["an unknown option", csv, { transposed: true }, 'Did you mean "transpose"'],
  ])("%s", async (_, content, options, message) => {
    expect(await refusal(parseRecord(content, options))).toContain(message);
  });
});
