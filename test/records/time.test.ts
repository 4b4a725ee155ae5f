import { parseRecord } from "faultcone";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";

const range = (length, value) => Array.from({ length }, (_, i) => value(i));
const log = (name, stamps, options, separator = ";") =>
  parseRecord(
    (name === undefined ? "" : `${name}${separator}x\n`) +
      stamps.map((stamp, i) => `${stamp}${separator}${Math.sin(i)}\n`).join(""),
    options,
  );

/** Every 10 s through the midnight that ends 2 March, a date whose day and month could be exchanged. */
const SECONDS = range(12, (i) => Date.UTC(2024, 2, 2, 23, 59) / 1000 + 10 * i);
const iso = (time) => new Date(1000 * time).toISOString();
const pattern = (form) => (time) => iso(time).replace(/(\d+)-(\d+)-(\d+)T(\d+):(\d+):(\d+).*/, form);

describe("dates", () => {
  test.each([
    ["ISO", "when", iso],
    ["ISO with a space", "when", pattern("$1-$2-$3 $4:$5:$6")],
    ["ISO with a zone", "when", (time) => iso(time + 5.5 * 3600).replace("Z", "+05:30")],
    ["ISO with a zone behind", "when", (time) => iso(time - 5 * 3600).replace(".000Z", "-0500")],
    ["compact", "time", pattern("$1$2$3$4$5$6")],
    ["day first with dots", "Zeit", pattern("$3.$2.$1 $4:$5:$6,0")],
    ["day first with slashes", "when", pattern("$3/$2/$1 $4:$5:$6")],
    ["month first with dashes", "when", pattern("$2-$3-$1 $4:$5:$6")],
    ["American", "when", (time) => new Date(1000 * time).toLocaleString("en-US", { timeZone: "UTC" })],
    ["a month's name", "when", pattern("$3-Mar-24 $4:$5:$6")],
    ["HTTP", "when", (time) => new Date(1000 * time).toUTCString()],
    ["a date column and a time column", "Date;Time", pattern("$3/$2/$1;$4:$5:$6")],
    ["epoch seconds", "ts", (time) => time],
    ["epoch milliseconds", "timestamp", (time) => 1000 * time],
    ["epoch nanoseconds", "time", (time) => `${time}000000000`],
    ["epoch seconds with no header", undefined, (time) => time],
    ["Excel", "Time", (time) => (time / 86400 + 25569).toFixed(10)],
    ["MATLAB", "time", (time) => time / 86400 + 719529],
    [".NET ticks", "time", (time) => `${time + 62135596800}0000000`],
    ["epoch milliseconds under any name", "t_stamp", (time) => 1000 * time],
    ["C", "when", pattern("Sat Mar $3 $4:$5:$6 $1")],
    ["Go", "when", pattern("$1-$2-$3 $4:$5:$6 +0000 UTC")],
    ["Java", "when", (time) => iso(time + 3600).replace(".000Z", "+01:00[Europe/Berlin]")],
    ["JavaScript", "when", pattern("Sat Mar $3 $1 $4:$5:$6 GMT+0000 (Coordinated Universal Time)")],
    ["Kibana", "when", pattern("Mar $3, $1 @ $4:$5:$6.000")],
    ["Siemens", "when", pattern("DT#$1-$2-$3-$4:$5:$6")],
    [
      "Korean",
      "when",
      (time) => pattern("$1-$2-$3 $4:$5:$6")(time).replace(" 23", " 오후 11").replace(" 00", " 오전 12"),
    ],
    ["dots in the time of day", "when", pattern("$3.$2.$1 $4.$5.$6")],
    ["the same in a column of its own", "Date;Time", pattern("$3/$2/$1;$4.$5.$6")],
    ["a column for each part", "Year;Month;Day;Hour;Minute;Second", pattern("$1;$2;$3;$4;$5;$6")],
  ])("%s", async (_, name, write) => {
    const record = await log(name, SECONDS.map(write));
    expect(record.columns).toHaveLength(1);
    expect(record).toMatchObject({
      sampleRate: 0.1,
      breaks: [],
      time: { kind: "date", values: Float64Array.from(SECONDS) },
    });
  });

  test.each([
    [
      "digits of a day",
      "time",
      (i) =>
        iso(86400 * (19800 + i))
          .slice(0, 10)
          .replaceAll("-", ""),
      86400,
    ],
    ["digits to the minute", "time", (i) => pattern("$1$2$3$4$5")(1709424000 + 600 * i), 600],
    ["an hour alone", "time", (i) => pattern("$2/$3/24 $4")(1709424000 + 3600 * i), 3600],
    ["months, written month first", "date", (i) => `${(i % 12) + 1}/1/${1990 + Math.floor(i / 12)}`, 2.63e6],
    [
      "milliseconds beside the time",
      "Date;Time;Millitm",
      (i) => `3/3/2025;06:00:0${Math.floor(i / 20)};${50 * (i % 20)}`,
      0.05,
    ],
    ["a nameless epoch", "created", (i) => 1709424000 + 5 * i, 5],
  ])("%s", async (_, name, stamp, step) => {
    const { names, breaks, time, sampleRate } = await log(name, range(60, stamp));
    expect([names, breaks, time.kind]).toEqual([["x"], [], "date"]);
    expect(sampleRate * step).toBeCloseTo(1, 2);
  });

  test.each([
    ["$4h$5m$6s $3|$2|$1", "%Hh%Mm%Ss %d|%m|%Y"],
    ["$4h$5m$6s $3|$2|$1", "HH'h'mm'm'ss's' DD|MM|YYYY"],
    ["$3$2$1 $4$5$6", "ddMMyyyy HHmmss"],
  ])("an unknown stamp %s asks for --time-format, and is read with %s", async (form, timeFormat) => {
    const stamps = SECONDS.map(pattern(form));
    expect((await log("when", stamps)).warnings.join()).toContain("--time-format");
    expect(Array.from((await log("when", stamps, { timeFormat })).time.values)).toEqual(SECONDS);
    await expect(log("when", stamps, { timeFormat: "YYYY-MM" })).rejects.toThrow("no column has stamps like");
  });

  test("spaces in an unknown stamp are not the separator", async () => {
    const text = `when,a,b\n${SECONDS.map((time, i) => `${pattern("$1 $2 $3 $4 $5 $6 Z")(time)},${i % 3},${i % 5}\n`).join("")}`;
    expect((await parseRecord(text)).names).toEqual(["a", "b"]);
  });

  test("day numbers with a round step are doubted, and the flag settles it", async () => {
    const stamps = range(20, (i) => 45719.25 + i / 4);
    expect((await log("time", stamps)).warnings.join()).toMatch(/6h apart.*--time-format days/);
    expect(await log("time", stamps, { timeFormat: "days" })).toMatchObject({ sampleRate: 1 / 21600, warnings: [] });
  });

  test("stamps of six digits give the true rate, though they grow coarser than the step", async () => {
    expect(
      await log(
        "time",
        range(8000, (i) => (980 + i / 256).toPrecision(6)),
      ),
    ).toMatchObject({ sampleRate: 256, breaks: [] });
  });

  test("one name may cover a date and a time between spaces", async () => {
    const record = await log("time", SECONDS.map(pattern("$1-$2-$3 $4:$5:$6")), {}, " ");
    expect([record.names, Array.from(record.time.values)]).toEqual([["x"], SECONDS]);
  });

  test("a time of day runs on through midnight", async () => {
    expect(await log("clock", SECONDS.map(pattern("$4:$5:$6")))).toMatchObject({ sampleRate: 0.1, breaks: [] });
  });
});

describe("elapsed time and counters", () => {
  test.each([
    ["t", (i) => (5 + i / 100).toFixed(2), "seconds", 100],
    ["Time (ms)", (i) => 20 * i, "seconds", 50],
    ["time_min", (i) => 3 * i, "seconds", 1 / 180],
    ["Relative Time [s]", (i) => i / 256, "seconds", 256],
    ["time", (i) => 43000 + i / 10, "seconds", 10],
    ["sample", (i) => 100 + i, "counter", undefined],
    ["", (i) => i, "counter", undefined],
    [undefined, (i) => i + 1, "counter", undefined],
    [undefined, (i) => i / 4, "seconds", 4],
    ["tout", (i) => i / 4, "seconds", 4],
    ["uptime_ms", (i) => 20 * i + (i % 3), "seconds", 50],
    ["elapsed", (i) => `${Math.floor((3500 + 10 * i) / 60) % 60}:${(2 + i) % 6}0.0`, "seconds", 0.1],
    ["frame_seq", (i) => 1500 + 2 * i, "counter", undefined],
    ["T_s", (i) => 20 + i / 10, "counter", undefined],
  ])("%s is time", async (name, stamp, kind, rate) => {
    const record = await log(name, range(30, stamp));
    expect([record.time.kind, record.positions, record.breaks]).toEqual([kind, [2], []]);
    expect(record.sampleRate ?? 0).toBeCloseTo(rate ?? 0, 9);
    expect([...record.notes, ...record.warnings].join()).toMatch(/Column 1 .* is time/);
  });

  test("an index beside a date is not a signal either", async () => {
    const record = await log(
      "index;when",
      SECONDS.map((time, i) => `${i};${iso(time)}`),
    );
    expect([record.time.name, record.names]).toEqual(["when", ["x"]]);
  });

  test.each([
    ["a countdown", "time left", (i) => 1000 - i],
    ["a sawtooth", "sweep", (i) => i % 20],
    ["a smooth rise", "T", (i) => 20 + Math.sin(i / 1000)],
    ["a rising level", undefined, (i) => 0.01 * i + 0.002 * Math.sin(i * i)],
    ["a ramp that levels off after the first rows", undefined, (i) => Math.min(i, 400) / 10],
    ["a duration", "cycle time", (i) => 30 + Math.sin(i)],
    ["a step input", "step", (i) => (i > 9 ? 1 : 0)],
  ])("%s is a signal", async (_, name, value) => {
    const record = await log(name, range(1000, value));
    expect([record.time, record.breaks, Array.from(record.columns[0])]).toEqual([undefined, [], range(1000, value)]);
    expect(record.warnings.join()).not.toMatch(/repeat|gap/);
  });

  test("--time settles it either way, and --sample-rate overrides the file", async () => {
    expect((await log("time", range(9, Number), { time: "none" })).names).toEqual(["time", "x"]);
    expect(
      await log(
        "uptime",
        range(9, (i) => i / 2),
        { time: "uptime" },
      ),
    ).toMatchObject({ names: ["x"], sampleRate: 2 });
    const record = await log("time", range(9, Number), { sampleRate: 5 });
    expect([record.sampleRate, record.warnings[0]]).toEqual([5, expect.stringContaining("own sample rate is 1 Hz")]);
  });
});

describe("steps", () => {
  const random = new Random(3);
  test.each([
    ["jitter of ±30%", (i) => 0.1 * (i + 0.6 * random.uniform() - 0.3), 10],
    ["whole seconds on a slightly slow logger", (i) => iso(Math.floor(SECONDS[0] + 1.05 * i)), 1],
    ["stamps rounded to a millisecond", (i) => (i / 300).toFixed(3), 300],
    ["stamps coarser than the sampling", (i) => iso(SECONDS[0] + Math.floor((i + 7) / 10)), 10],
  ])("%s is no gap", async (_, stamp, rate) => {
    const record = await log("time", range(2000, stamp));
    expect(record.breaks).toEqual([]);
    expect(record.sampleRate / rate).toBeCloseTo(1, 1);
    expect(record.warnings.join()).not.toMatch(/gap|rate/);
    expect(record.warnings.length).toBeLessThan(7);
  });

  test.each([
    ["one lost sample", (i) => (i + (i >= 400)) / 10, [400], "gap of 0.2 s before row 401"],
    ["an early gap", (i) => i / 10 + 60 * (i >= 1), [1], "gap of 60.1 s before row 2"],
    [
      "a backward step",
      (i) => 10 * i - 3600 * (i >= 400),
      [400],
      "backward by 3590 s at row 401 (the end of summer time?)",
    ],
    ["a repeated stamp", (i) => i - (i === 400), [], "Row 401 repeats"],
    ["an unreadable stamp", (i) => (i === 400 ? "" : i / 10), [], "Row 401 has no readable time"],
    ["a faster rate", (i) => (i < 400 ? i : 200 + i / 2), [], "was 1 s and is now 0.5 s"],
    ["a slower rate", (i) => (i < 400 ? i : 5 * i - 1600), range(8, (i) => 401 + i), "was 1 s and is now 5 s"],
  ])("%s is reported", async (_, stamp, breaks, warning) => {
    const record = await log("time", range(900, stamp));
    expect([record.rows, record.breaks]).toEqual([900, breaks]);
    expect(record.warnings.join()).toContain(warning);
  });

  test("a counter that skips is a gap", async () => {
    expect(
      (
        await log(
          undefined,
          range(90, (i) => i + (i >= 40)),
        )
      ).breaks,
    ).toEqual([40]);
  });
});
