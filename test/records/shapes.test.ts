/** One log, written in the shapes that historians export. */
import { designMonitor, parseRecord } from "faultcone";
import { describe, expect, test } from "vitest";
import { rowNumber } from "../../src/records/record.js";
import { pickChannels } from "../../src/records/select.js";
import { Random } from "../../src/stats/random.js";
import { columnsOf, refusal } from "./support.js";

const range = (length, value) => Array.from({ length }, (_, i) => value(i));
const random = new Random(5);
const START = Date.UTC(2025, 2, 3, 6) / 1000;
const NAMES = ["pump", "upper", "lower"];
const ROWS = range(300, (i) => [
  50.5 + (Math.floor(i / 20) % 3),
  ...[60, 85].map((x) => Number((x + random.normal()).toFixed(2))),
]);
const COLUMNS = NAMES.map((_, j) => ROWS.map((row) => row[j]));

const stamp = (i) => new Date(1000 * (START + 10 * i)).toISOString().slice(0, 19).replace("T", " ");
const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;
const WIDE = ROWS.map((row, i) => [stamp(i), ...row]);
const wide = (rows = WIDE, more = "") => csv(`time,${NAMES}${more}`, rows);
/** [row, channel] of every reading, by time and by tag. */
const BY_TIME = ROWS.flatMap((_, i) => NAMES.map((_, j) => [i, j]));
const BY_TAG = BY_TIME.toSorted((a, b) => a[1] - b[1]);
const long = (readings, header = "time,tag,value") =>
  csv(
    header,
    readings.map(([i, j]) => [stamp(i), NAMES[j], ROWS[i][j]]),
  );
const CHANGES = BY_TIME.filter(([i, j]) => ROWS[i][j] !== ROWS[i - 1]?.[j]);

test.each([
  ["a long table", long(BY_TIME), {}],
  ["a long table by tag", long(BY_TAG), {}],
  ["a long table, newest first", long(BY_TIME.toSorted((a, b) => b[0] - a[0] || b[1] - a[1])), {}],
  ["a long table under other names", long(BY_TAG, "Zeit,Messstelle,Zahl"), {}],
  [
    "a long table among other numbers",
    csv(
      "time,what,raw,x",
      BY_TIME.map(([i, j]) => [stamp(i), NAMES[j], i / 7 + j, ROWS[i][j]]),
    ),
    { tag: "what", value: "x" },
  ],
  [
    "InfluxDB's export",
    csv(
      "#group,false,true\n,table,_start,_time,_value,_field,_measurement",
      BY_TAG.map(([i, j]) => ["", j, stamp(0), stamp(i), ROWS[i][j], NAMES[j], "tanks"]),
    ),
    {},
  ],
  [
    "a long table in JSON",
    BY_TIME.map(([i, j]) => `${JSON.stringify({ ts: START + 10 * i, topic: NAMES[j], value: ROWS[i][j] })}\n`).join(""),
    {},
  ],
  ["a long table of changes", long(CHANGES), { resample: "10s" }],
  ["empty cells where nothing changed", wide(WIDE.map((row, i) => (i % 20 ? row.with(1, "") : row))), { resample: 10 }],
  ["newest first", wide(WIDE.toReversed()), {}],
  [
    "newest first, with its rows numbered",
    wide(
      WIDE.toReversed().map((row, i) => [...row, i]),
      ",line",
    ),
    {},
  ],
  [
    "a time for each channel",
    csv(
      "t1,pump,t2,upper,t3,lower",
      ROWS.map((row, i) => row.map((x) => [stamp(i), x])),
    ),
    {},
  ],
])("%s is the same log", async (_, text, options) => {
  const record = await parseRecord(text, options);
  expect([record.names, columnsOf(record), record.sampleRate, record.breaks]).toEqual([NAMES, COLUMNS, 0.1, []]);
  expect(Array.from(record.time.values)).toEqual(range(300, (i) => START + 10 * i));
});

describe("a long table", () => {
  test("may number its tags and stamp each a little later, and its quality is honoured", async () => {
    const rows = BY_TIME.map(([i, j]) => [
      j + 1,
      ROWS[i][j],
      i === 7 && j === 1 ? 0 : 192,
      1000 * (START + 10 * i) + 3 * j,
    ]);
    const record = await parseRecord(csv("tagid,floatvalue,dataintegrity,t_stamp", rows));
    expect([record.names, columnsOf(record)]).toEqual([["1", "2", "3"], COLUMNS.with(1, COLUMNS[1].with(7, NaN))]);
  });

  test("keeps a tag of two states, and a quality in words", async () => {
    const rows = BY_TAG.map(([i, j]) => [
      stamp(i),
      NAMES[j],
      j ? ROWS[i][j] : ["OFF", "ON"][i % 2],
      i === 3 ? "Uncertain" : "Good",
    ]);
    const record = pickChannels(await parseRecord(csv("time,tag,value,quality", rows)), NAMES);
    expect(columnsOf(record)).toEqual(
      COLUMNS.with(
        0,
        range(300, (i) => i % 2),
      ).map((column) => column.with(3, NaN)),
    );
  });

  test("is not one channel with a label beside it", async () => {
    const record = await parseRecord(
      csv(
        "time,mode,level",
        ROWS.map((row, i) => [stamp(i), "ABC"[Math.floor(3 * random.uniform())], row[1]]),
      ),
    );
    expect([record.names, columnsOf(record), record.warnings.join()]).toEqual([
      ["level"],
      [COLUMNS[1]],
      expect.stringContaining("--tag"),
    ]);
  });
});

describe("--resample", () => {
  const kept = range(300, Number).filter((i) => i % 299 === 0 || random.uniform() < 0.55);
  const pairs = csv(
    "t1,pump,t2,upper",
    range(270, (i) => [stamp(i), ROWS[i][0], stamp(i + 30), ROWS[i + 30][1]]),
  );

  test("is asked for by uneven rows, sparse cells and times that differ", async () => {
    for (const text of [wide(kept.map((i) => WIDE[i])), long(CHANGES)]) {
      expect((await parseRecord(text)).warnings.join()).toContain("--resample 10s");
    }
    expect(await refusal(parseRecord(pairs))).toContain("--resample 10s");
  });

  test("holds the latest reading, and never a later one", async () => {
    const record = await parseRecord(wide(kept.map((i) => WIDE[i])), { resample: "25s" });
    expect(columnsOf(record)[1]).toEqual(range(120, (k) => ROWS[kept.findLast((i) => 10 * i <= 25 * k)][1]));
    const [pump, upper] = columnsOf(await parseRecord(pairs, { resample: "10s" }));
    expect([pump.slice(0, 270), upper]).toEqual([
      COLUMNS[0].slice(0, 270),
      COLUMNS[1].map((x, i) => (i < 30 ? NaN : x)),
    ]);
  });

  test("holds nothing over a bad reading, an outage or --max-hold", async () => {
    const text = "time,a,b\n0,1,5\n1,Bad,\n2,,\n3,2,\n500,3,\n501,4,6\n";
    const record = await parseRecord(text, { resample: 1 });
    expect([columnsOf(record), record.breaks]).toEqual([
      [
        [1, NaN, NaN, 2, 3, 4],
        [5, 5, 5, 5, 5, 6],
      ],
      [4],
    ]);
    expect(record.warnings.join()).toMatch(/silent for 497 s.*--max-hold/);
    expect((await parseRecord(text, { resample: 1, maxHold: "10min" })).rows).toBe(502);
    expect(columnsOf(await parseRecord(text, { resample: 1, maxHold: 2 }))[1]).toEqual([5, 5, 5, NaN, NaN, 6]);
  });
});

describe("cells", () => {
  const lower = (value) => WIDE.map((row, i) => (i % 100 === 7 ? row.with(3, value) : row));
  const HOLED = COLUMNS.with(
    2,
    COLUMNS[2].map((x, i) => (i % 100 === 7 ? NaN : x)),
  );

  test.each([-9999, -200, 999.9, 32767])(
    "the code %d is pointed out, and is missing once declared",
    async (missing) => {
      expect((await parseRecord(wide(lower(missing)))).warnings).toEqual([
        expect.stringContaining(`--missing ${missing}`),
      ]);
      expect(columnsOf(await parseRecord(wide(lower(missing)), { missing }))).toEqual(HOLED);
    },
  );

  test("a channel's own quality column is honoured, unless that is turned off", async () => {
    const text = wide(
      lower(0).map((row) => [...row, row[3] ? 192 : 24]),
      ",lower_Quality",
    );
    expect(columnsOf(await parseRecord(text))).toEqual(HOLED);
    expect((await parseRecord(text, { quality: "none" })).columns[2][7]).toBe(0);
  });

  test("a machine's status and a product's quality strike nothing out", async () => {
    const text = wide(
      WIDE.map((row, i) => [...row, i < 200 ? "Good" : "Bad", 5 + (i % 3)]),
      ",status,quality",
    );
    expect(columnsOf(await parseRecord(text)).slice(0, 3)).toEqual(COLUMNS);
  });

  test.each([
    ["OFF", "ON"],
    ["false", "true"],
    ["Closed", "Open"],
  ])("%s and %s are a channel when named", async (...words) => {
    const states = COLUMNS[0].map((x) => Number(x > 51));
    const record = await parseRecord(wide(WIDE.map((row, i) => row.with(1, words[states[i]]))));
    expect([record.names, columnsOf(pickChannels(record, ["pump"]))]).toEqual([["upper", "lower"], [states]]);
    expect((await designMonitor(record, { inputs: "pump", past: 1, window: 2 })).channels).toEqual(NAMES);
  });

  test.each([
    ["anomaly", (i) => Number(i > 250)],
    ["wafer", (i) => 7 + Math.floor(i / 100)],
  ])("%s is pointed out as a label or run number", async (name, value) => {
    const { warnings } = await parseRecord(
      wide(
        WIDE.map((row, i) => [...row, value(i)]),
        `,${name}`,
      ),
    );
    expect(warnings).toEqual([expect.stringMatching(`"${name}".*--ignore`)]);
  });

  test("a counter that starts again is left out, but is there for a monitor that watches it", async () => {
    const record = await parseRecord(
      wide(
        WIDE.map((row, i) => [...row, i % 150]),
        ",RECORD_7",
      ),
    );
    expect([record.names, record.breaks]).toEqual([NAMES, []]);
    expect(columnsOf(pickChannels(record, ["RECORD_7"]))).toEqual([range(300, (i) => i % 150)]);
  });
});

describe("several machines in one file", () => {
  const machines = (key, offset) =>
    range(600, (k) => [stamp(Math.floor(k / 2) + offset * (k % 2)), ...ROWS[Math.floor(k / 2)], key(k % 2)]);
  test.each([
    [
      "taking turns",
      wide(
        machines((m) => `P${m}`, 0.5),
        ",machine",
      ),
    ],
    ["numbered, under one stamp", wide(machines(Number, 0), ",machine")],
    [
      "in a long table",
      csv(
        "time,machine,tag,value",
        BY_TIME.flatMap(([i, j]) => ["A", "B"].map((m) => [stamp(i), m, NAMES[j], ROWS[i][j]])),
      ),
    ],
  ])("%s are refused with the flag", async (_, text) => {
    expect(await refusal(parseRecord(text))).toContain("--by machine");
    expect(await refusal(parseRecord(text, { by: "machine" }))).toContain("gives 2 records");
  });

  test("are not a sensor's whole numbers under coarse stamps", async () => {
    const rows = ROWS.map((row, i) => [stamp(Math.floor(i / 4)), ...row, Math.floor(50 * random.uniform())]);
    expect((await parseRecord(wide(rows, ",counts"))).names).toEqual([...NAMES, "counts"]);
  });

  test("one after the other are pointed out", async () => {
    const { warnings } = await parseRecord(
      wide(
        ["A", "B"].flatMap((m) => WIDE.map((row) => [...row, m])),
        ",machine",
      ),
    );
    expect(warnings.join()).toMatch(/row 301, where "machine" is "B".*--by machine/);
  });
});

describe("choosing rows", () => {
  test.each([
    [{ rows: "3-4,8,299-" }, [3, 4, 8, 299, 300], [2, 3]],
    [{ skip: "-2,5-298" }, [3, 4, 299, 300], [2]],
    [{ from: "2025-03-03 06:01", to: "2025-03-03T06:01:30", skip: "8" }, [7, 9, 10], [1]],
    [{ from: "2025-03-03 06:49:40", to: "2025-03-03" }, [299, 300], []],
    [{ skip: "2025-03-03T06:00:10..2025-03-03T06:49:40" }, [1, 300], [1]],
  ])("%j keeps the file's numbers, and breaks the record where rows are left out", async (options, rows, breaks) => {
    const record = await parseRecord(wide(), options);
    expect(range(record.rows, (i) => rowNumber(record, i))).toEqual(rows);
    expect([columnsOf(record)[1], record.breaks, record.warnings]).toEqual([
      rows.map((row) => ROWS[row - 1][1]),
      breaks,
      [],
    ]);
  });

  test.each([
    [{ from: "2026-01-01" }, "--from 2026-01-01 holds none"],
    [{ to: "06:10" }, "Give a date"],
    [{ skip: "9-2" }, "--skip is"],
    [{ resample: "fast" }, "length of time"],
    [{ resample: "10s", time: "none" }, "no time column"],
  ])("%j is refused", async (options, message) => {
    expect(await refusal(parseRecord(wide(), options))).toContain(message);
  });

  test.each([{ skip: "400-500" }, { missing: -1 }, { maxHold: "1h" }])(
    "%j says that it did nothing",
    async (options) => {
      expect((await parseRecord(wide(), options)).warnings).toEqual([expect.stringContaining("has no effect")]);
    },
  );
});
