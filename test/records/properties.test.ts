import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputError, parseRecord } from "faultcone";
import { expect, test } from "vitest";
import { scanNumber } from "../../src/records/text/scan-number.js";
import { csvCell, TextWriter } from "../../src/records/text/writer.js";
import { columnsOf, fixture, uffDataset } from "./support.js";

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const ordinary = fc
  .tuple(fc.integer(), fc.integer({ min: -25, max: 5 }))
  .map(([i, power]) => Math.sin(i) * 10 ** power);

test("the fast reader of numbers agrees with Number to the last bit, and takes nearly all ordinary ones", () => {
  const digits = fc.stringMatching(/^[-+]?\d{1,12}(\.\d{0,12})?([eE][-+]?\d\d?)?$/);
  const halfway = [
    "9007199254740993",
    "9007199254740992.5",
    "4503599627370496.5",
    "1.00000000000000011102",
    "0.1",
    "-0",
  ];
  const usual = fc.sample(ordinary, 10_000).flatMap((x) => [String(x), x.toExponential(18), x.toPrecision(9)]);
  const values = new Float64Array(1);
  const taken = (texts) =>
    texts.filter((text) => {
      if (scanNumber(Buffer.from(`${text}\n`), 0, 46, values, 0) !== text.length) return false;
      if (!Object.is(values[0], Number(text))) expect.fail(`${text} was read as ${values[0]}`);
      return true;
    }).length;
  taken([...fc.sample(digits, 5000), ...halfway]);
  expect(taken(usual) / usual.length).toBeGreaterThan(0.999);
});

test("numbers are written as JSON with ten significant digits", () => {
  const edges = [
    0,
    1e-5,
    0.099999999999,
    0.99999999999,
    9.9999999999,
    999999998.96,
    999999999.99,
    2 ** 31,
    1e15,
    5e-324,
  ];
  const writer = new TextWriter();
  for (const value of [
    ...edges,
    ...fc.sample(
      fc.oneof(
        finite.filter((x) => Math.abs(x) < 1e308),
        ordinary,
        fc.integer(),
      ),
      10_000,
    ),
  ]) {
    writer.number(value);
    const text = Buffer.from(writer.take()).toString();
    if (!(Math.abs(JSON.parse(text) - value) <= 5.01e-10 * Math.abs(value)))
      expect.fail(`${value} was written as ${text}`);
  }
});

test("what a spreadsheet would run stays text", () => {
  const cells = ["=1+1", "+x", "-x", "@x", " =x", 'a,"b"', "flow"].map(csvCell);
  expect(cells).toEqual(["'=1+1", "'+x", "'-x", "'@x", "' =x", '"a,""b"""', "flow"]);
});

test("any table of numbers comes back exactly, in any dialect", async () => {
  const tables = fc
    .integer({ min: 2, max: 5 })
    .chain((width) =>
      fc.array(fc.array(fc.oneof(finite, ordinary), { minLength: width, maxLength: width }), { minLength: 3 }),
    );
  const dialects = fc.constantFrom([",", "."], [";", "."], [";", ","], ["\t", ","], [" ", "."], [" ", ","]);
  const property = fc.asyncProperty(
    tables,
    dialects,
    fc.constantFrom("\n", "\r\n", "\r"),
    async (rows, [separator, mark], end) => {
      const lines = [
        rows[0].map((_, j) => `x${j}`),
        ...rows.map((row) => row.map((x) => String(x).replace(".", mark))),
      ];
      const record = await parseRecord(lines.map((cells) => cells.join(separator)).join(end));
      expect(columnsOf(record)).toEqual(rows[0].map((_, j) => rows.map((row) => row[j] + 0)));
    },
  );
  await fc.assert(property, { numRuns: 200 });
});

async function endsWell(content, options) {
  const record = await parseRecord(content, options).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!record) return;
  expect(new Set(record.names).size).toBe(record.columns.length);
  expect(
    record.columns.every((column) => column.length === record.rows && !column.some((x) => Math.abs(x) === Infinity)),
  ).toBe(true);
  expect(record.sampleRate ?? 1).toSatisfy((rate) => rate > 0 && rate < Infinity);
}

const csv = `Log\ntime;a;b;note\ns;V;A;\n${Array.from({ length: 9 }, (_, i) => `31.01.2024 10:00:0${i};${i % 4},5;-${i}e-3;"x;y"\r\n`).join("")}`;
const SAMPLES = {
  text: Buffer.from(csv),
  "UTF-16": Buffer.from(`\ufeff${csv}`, "utf16le"),
  gzip: gzipSync(csv),
  "JSON Lines": Buffer.from(
    Array.from({ length: 6 }, (_, t) => `${JSON.stringify({ t, a: { b: t % 3 }, c: [1.5, null] })}\n`).join(""),
  ),
  "text UFF": uffDataset([1, -2, 3, 4, 5, 6, 7]),
  "binary UFF": uffDataset([1, -2, 3, 4, 5, 6, 7], { binary: "little" }),
  ...Object.fromEntries(
    [
      "table.npy",
      "structured.npy",
      "vectors.npz",
      "vectors.mat",
      "several.mat",
      "plant.mat",
      "table-7.3.mat",
      "table.xlsx",
      "pcm24.wav",
    ].map((name) => [name, fixture(name)]),
  ),
};

test.each(Object.keys(SAMPLES))("damaged %s ends in a record or an input error", async (name) => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 255, 10, 34, 57)), { maxLength: 3 }),
    fc.boolean(),
  );
  const property = fc.asyncProperty(
    fc.array(edit, { minLength: 1, maxLength: 4 }),
    fc.boolean(),
    (edits, transpose) => {
      const bytes = [...SAMPLES[name]];
      for (const [at, removed, added, inPlace] of edits)
        bytes.splice(at % bytes.length, inPlace ? added.length : removed, ...added);
      return endsWell(Uint8Array.from(bytes), { transpose });
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 100) });
});

test("any jumble of what tables are made of ends in a record or an input error", async () => {
  const pieces = [
    "\n",
    "\n",
    "\n",
    "\r",
    ",",
    ",",
    ";",
    "\t",
    " ",
    '"',
    "1",
    "0",
    "2.5",
    "-",
    "e9",
    "1e308",
    "time",
    "a",
    "#",
    "NaN",
    "10:00",
    "2024-01-31",
    "{",
    "}",
    "[",
    "]",
    '"a":',
    "Total",
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: "max" }).map((parts) => parts.join(""));
  const options = fc.record(
    { transpose: fc.boolean(), header: fc.nat(3), time: fc.constant(1), rows: fc.constant("2-4") },
    { requiredKeys: [] },
  );
  await fc.assert(fc.asyncProperty(fc.oneof(texts, texts, fc.uint8Array()), options, endsWell), {
    numRuns: 15 * Number(process.env.FUZZ_RUNS ?? 100),
  });
});
