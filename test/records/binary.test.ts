import { gzipSync } from "node:zlib";
import { parseRecord } from "faultcone";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { pickChannels } from "../../src/records/select.js";
import { expectClose } from "../support/close.js";
import { columnsOf, fixture, refusal, uffDataset } from "./support.js";

/** The table that test/fixtures/records/make.py writes. */
const COLUMNS = [(i) => Math.sin(i + 1), (i) => ((i * i) % 7) - 3, (i) => (-1) ** i / (i + 1)].map((value) =>
  Array.from({ length: 12 }, (_, i) => value(i)),
);
const [UNNAMED, NAMED] = [
  ["c1", "c2", "c3"],
  ["a", "b", "c"],
];

test.each([
  ["table.npy", {}, UNNAMED, undefined],
  ["fortran-big-endian.npy", {}, UNNAMED, undefined],
  ["transposed.npy", { transpose: true }, UNNAMED, undefined],
  ["structured.npy", {}, NAMED, 2],
  ["vectors.npz", {}, NAMED, 50],
  ["table.mat", {}, UNNAMED, undefined],
  ["vectors.mat", {}, NAMED, 10],
  ["vectors.mat", { variable: "a,b,c" }, NAMED, undefined],
  ["several.mat", { variable: "runs.first" }, UNNAMED, undefined],
  ["table-7.3.mat", {}, UNNAMED, 50],
  ["sheets.xlsx", { variable: "monday" }, NAMED, 1],
  ["snappy.parquet", {}, NAMED, 4000],
  ["zstd.parquet", {}, NAMED, undefined],
  ["frame.h5", {}, NAMED, 2],
  ["tables.h5", { variable: "log.a,log.b,log.c" }, NAMED, undefined],
  ["temperature.mat", {}, NAMED, 0.1],
  ["tags.npz", {}, ["FIC101.OP", "LT101.PV", "Flow 0.5"], undefined],
  ["merged-1904.xlsx", {}, ["Tank 1 level", "Tank 1 flow", "Tank 2 level"], 1000],
  ["merged-iso.xlsx", {}, ["Tank 1 level", "Tank 1 flow", "Tank 2 level"], 1000],
])("%s with %o is the table that was saved, gzipped too", async (name, options, names, sampleRate) => {
  for (const bytes of [fixture(name), gzipSync(fixture(name))]) {
    const record = await parseRecord(bytes, options);
    expect([record.names, record.sampleRate, record.breaks]).toEqual([names, sampleRate, []]);
    expectClose(record.columns, COLUMNS, 1e-15);
  }
});

test("narrow number types are widened", async () => {
  expectClose((await parseRecord(fixture("half.npy"))).columns, COLUMNS, 2 ** -11);
  expect(columnsOf(await parseRecord(fixture("integers.npy")))).toEqual([COLUMNS[1]]);
});

test("WAV samples come at their rate, with a full scale of 1", async () => {
  const [float, whole] = [await parseRecord(fixture("float.wav")), await parseRecord(fixture("pcm24.wav"))];
  expect([float.sampleRate, whole.sampleRate]).toEqual([8000, 48000]);
  expectClose(float.columns, COLUMNS, 1e-7);
  expectClose(
    whole.columns,
    COLUMNS.map((column) => column.map((x) => x / 4)),
    2 ** -23,
  );
});

test("HDF5's scale, offset, fill value and unit of time are applied", async () => {
  const { columns, time, sampleRate, units } = await parseRecord(fixture("packed.h5"));
  expectClose(
    columns.map((column) => column.slice(3)),
    COLUMNS.map((column) => column.slice(3)),
    0.0005,
  );
  expect([columns[0][2], time.values[0], sampleRate, units[0]]).toEqual([NaN, Date.UTC(2024, 2) / 1000, 1 / 600, "K"]);
});

test.each(["snappy.parquet", "tables.h5", "merged-1904.xlsx"])("the booleans of %s are 0 and 1", async (name) => {
  const record = pickChannels(await parseRecord(fixture(name)), [name.endsWith("xlsx") ? "Tank 2 on" : "on"]);
  expect(columnsOf(record)).toEqual([COLUMNS[0].map((_, i) => Number(i % 3 === 0))]);
});

test.each([
  ["frame.h5", ["block0_values1", "block0_values2", "block0_values3"]],
  ["tags.npz", ["OP", "PV", "5"]],
  ["merged-1904.xlsx", ["Tank 1", "c3", "Tank 2"]],
])("the short names that a monitor may know from %s still match", async (name, names) => {
  expectClose(pickChannels(await parseRecord(fixture(name)), names).columns, COLUMNS, 1e-15);
});

/** A workbook with one of its parts edited. */
function edited(name, part, from, to) {
  const files = unzipSync(fixture(name));
  return zipSync({ ...files, [part]: Buffer.from(Buffer.from(files[part]).toString().replace(from, to)) });
}

test("a workbook's dates are the same in every system of dates and every zone", async () => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  onTestFinished(() => void vi.unstubAllEnvs());
  const spelled = edited("merged-1904.xlsx", "xl/workbook.xml", 'date1904="1"', 'date1904="true"');
  for (const bytes of [fixture("merged-1904.xlsx"), fixture("merged-iso.xlsx"), spelled]) {
    expect((await parseRecord(bytes)).time.values[7]).toBe(Date.UTC(2024, 0, 31, 23, 59, 55, 7) / 1000);
  }
});

test("a workbook whose cells have no addresses is refused for that", async () => {
  const bytes = edited("table.xlsx", "xl/worksheets/sheet2.xml", / r="\w+"/g, "");
  expect(await refusal(parseRecord(bytes))).toContain("without their addresses");
});

test("a workbook's title, units, dates and errors are understood", async () => {
  const record = await parseRecord(fixture("table.xlsx"));
  expect(record).toMatchObject({ names: [...NAMED, "d"], units: ["bar", "m/s", "°C", "V"], sampleRate: 1 });
  expect(record.time.labels.slice(4, 6)).toEqual(["2024-01-31 23:59:59", "2024-02-01 00:00:00"]);
  expectClose(record.columns.slice(0, 3), COLUMNS, 1e-15);
  expect(Array.from(record.columns[3].slice(2, 5))).toEqual([1.125, NaN, 1.125]);
  const turned = await parseRecord(fixture("sheets.xlsx"), { variable: "Tuesday", transpose: true });
  expectClose(turned.columns, [...COLUMNS, ...COLUMNS], 1e-15);
});

test.each([
  ["complex.npy", {}, "is complex"],
  ["pickled.npy", {}, "pickled"],
  ["cube.npy", {}, "2×6×3"],
  ["level4.mat", {}, "MAT from level 5"],
  ["several.mat", {}, '"runs.first" is 12×3, "runs.second" is 5×3. Choose one with --variable'],
  ["several.mat", { variable: "runs.frist" }, 'Did you mean "runs.first"'],
  ["tables.h5", { variable: "squeezed" }, "compressed with lzf"],
  ["scope.mat", {}, "an array of structures"],
  ["several.mat", { variable: "z" }, "is complex"],
  ["several.mat", { variable: "s" }, "is sparse"],
  ["sheets.xlsx", {}, '"Monday", "Tuesday". Choose one with --variable'],
])("%s with %o is refused with the reason", async (name, options, message) => {
  expect(await refusal(parseRecord(fixture(name), options))).toContain(message);
});

test.each(["table.npy", "vectors.npz", "table.mat", "vectors.mat", "table-7.3.mat", "table.xlsx", "snappy.parquet"])(
  "%s cut short is refused",
  async (name) => {
    expect(await refusal(parseRecord(fixture(name).subarray(0, -30)))).toContain("damaged or cut short");
  },
);

test("a zip archive is refused if a file in it is altered, or claims to be huge", async () => {
  const archive = () => Buffer.from(zipSync({ "log.csv": Buffer.from("a\n1.5\n2.5\n") }, { level: 0 }));
  const [altered, huge] = [archive(), archive()];
  altered.write("7", altered.indexOf("2.5"));
  huge.writeUInt32LE(2 ** 31, huge.indexOf("PK\x01\x02") + 24);
  expect(await refusal(parseRecord(altered))).toContain("checksum");
  expect(await refusal(parseRecord(huge))).toContain("over the limit");
});

test("a workbook with a stray cell in its far corner is refused before it fills the memory", async () => {
  const bytes = edited("table.xlsx", "xl/worksheets/sheet2.xml", 'r="E16"', 'r="XFD1048576"');
  expect(await refusal(parseRecord(bytes))).toContain("row 1048576 and column 16384");
});

describe("UFF", () => {
  const file = (options) =>
    Buffer.concat(COLUMNS.map((values, j) => uffDataset(values, { node: j + 1, direction: j - 1 || 3, ...options })));

  test.each([
    {},
    { end: "\r\n", stray: "\r\n" },
    { end: "\r" },
    { end: "\r\r\n" },
    { end: "\n\n" },
    { id: "" },
    { binary: "little" },
    { binary: "little", end: "\r\n", stray: "\r\n" },
    { binary: "little", stray: "\n" },
    { binary: "big", double: true },
    { times: COLUMNS[0].map((_, i) => i / 100) },
    { times: COLUMNS[0].map((_, i) => i / 100), binary: "little", double: true },
  ])("three channels written with %j", async (options) => {
    const record = await parseRecord(file(options));
    expect(record).toMatchObject({ names: ["1-X", "2+Z", "3+X"], units: Array(3).fill("m/s²"), sampleRate: 100 });
    expectClose(record.columns, COLUMNS, 1e-7);
  });

  test("binary values that begin with the bytes of a line end are kept", async () => {
    const first = Buffer.from([13, 10, 128, 63]).readFloatLE();
    const record = await parseRecord(uffDataset([first, 2, -3], { binary: "little", end: "\r\n" }));
    expect(columnsOf(record)).toEqual([[first, 2, -3]]);
  });

  test("other datasets and spectra are passed over, the spectra with a warning", async () => {
    const units = Buffer.from("    -1\n   164\n         1SI units\n  1.0D+00  1.0D+00  1.0D+00\n    -1\n");
    const record = await parseRecord(Buffer.concat([units, uffDataset([1, 2], { type: 4, binary: "little" }), file()]));
    expectClose(record.columns, COLUMNS, 1e-7);
    expect(record.warnings).toEqual([expect.stringContaining("frequency response function")]);
  });

  test.each([
    [uffDataset([1, 2], { type: 2 }), "an auto spectrum, not a time history"],
    [Buffer.concat([uffDataset([1, 2]), uffDataset([1, 2], { step: 0.02 })]), "not sampled together"],
    [file().subarray(0, -40), "declares 12 numbers"],
    [file({ binary: "little" }).subarray(0, -20), "does not end after its 48 bytes"],
  ])("refusal %#", async (bytes, message) => {
    expect(await refusal(parseRecord(bytes))).toContain(message);
  });

  test("a column of numbers that begins like one is still a column", async () => {
    expect(columnsOf(await parseRecord("    -1\n    58\n     3\n"))).toEqual([[-1, 58, 3]]);
  });
});
