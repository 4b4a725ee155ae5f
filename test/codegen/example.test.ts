import { writeFileSync } from "node:fs";
import { designMonitor, exportC } from "faultcone";
import { expect, test } from "vitest";
import { faultcone, scratch } from "../support/cli.js";
import { altered, process3 } from "../support/records.js";
import { cellsOf, compile, csvOf, describeWithCompiler, example, expectSameNumbers, numbersOf } from "./compile.js";

const healthy = process3(1, 800);
const faulty = altered(process3(2, 160), "b", (value, k) => value + (k > 100 ? 6 : 0));
const rows = faulty.a.map((a, k) => [a, faulty.b[k], faulty.c[k]]);
const renamed = (columns, names) => Object.fromEntries(Object.values(columns).map((column, j) => [names[j], column]));
const lines = (header, line, end = "\n") => [...header, ...rows.map(line)].join(end) + end;

/** Checks, for any CSV, that the example program writes what `faultcone run` does. */
function comparerFor(monitor) {
  const [path, program] = [scratch(), example(monitor)];
  writeFileSync(path("monitor.json"), JSON.stringify(monitor));
  return async (csv) => {
    writeFileSync(path("record.csv"), csv);
    // The C names one fault, so it has no columns for sets.
    const {
      suspects: _,
      alike: __,
      ...expected
    } = cellsOf((await faultcone(["run", path("monitor.json"), path("record.csv")])).stdout);
    const actual = cellsOf(program(csv));
    expect(Object.keys(actual)).toEqual(Object.keys(expected));
    for (const [heading, cells] of Object.entries(expected)) {
      if (!/^(statistic|threshold)$|_(estimate|sd)"?$/.test(heading)) expect(actual[heading], heading).toEqual(cells);
      else expectSameNumbers(numbersOf(actual[heading]), numbersOf(cells));
    }
    expect(actual.alarm).toContain("1");
    return actual;
  };
}

describeWithCompiler("the example program writes what run does", () => {
  test("for the usual dialects of CSV, with missing cells and gaps in time", async () => {
    const compare = comparerFor(await designMonitor(healthy, { estimate: "b", horizon: 10 }));
    const late = (k) => (k < 60 ? k : k + 5);
    const stamp = (k) => new Date(Date.UTC(2024, 1, 29, 23) + 60_000 * late(k)).toISOString();
    const holes = { 30: "", 50: "Bad", 70: "NaN" };
    await compare(lines(["\ufeffC,note, A ,b_"], ([a, b, c]) => `${c},"x, ""y""", ${a} ,"${b}"`, "\r\n"));
    await compare(lines(["a;b;c"], (row) => row.join(";").replaceAll(".", ",")));
    await compare(lines(["# rig 4", "a\tb\tc"], ([a, b, c], k) => `${a}\t${holes[k] ?? b}\t${c}`));
    await compare(
      lines(["a,b,c"], (row, k) => (k === 40 ? row.slice(0, 2) : k === 80 ? [7, ...row] : row).join()).trimEnd(),
    );
    expect((await compare(lines(["time,a,b,c"], (row, k) => [late(k) / 4, ...row].join()))).bad_data[60]).toBe("1");
    expect((await compare(lines(["when,a,b,c"], (row, k) => [stamp(k), ...row].join()))).bad_data.indexOf("1")).toBe(
      60,
    );
  });

  test("without a header", async () => {
    const compare = comparerFor(await designMonitor(renamed(healthy, ["c1", "c2", "c4"])));
    await compare(lines([], ([a, b, c]) => [a, b, 0, c].join()));
    await compare(lines([], ([a, b, c]) => `  ${a}   ${b} 0  ${c} `));
  });

  test.each([[["*/ #error x /*", 'a"b\\', "what??/"]], [["Température °C", "=流量, 100%s%n", "\\u12 \u202eint"]]])(
    "with the channels %j",
    async (names) => {
      const monitor = await designMonitor(renamed(healthy, names), { estimate: [names[1]], horizon: 10 });
      const csv = csvOf(renamed(faulty, names));
      expect((await comparerFor(monitor)(csv)).suspect.at(-1)).toContain(names[1].slice(0, 2));
    },
  );
});

describeWithCompiler("the example program", () => {
  test("refuses input that it cannot match to the channels", async () => {
    const program = compile(exportC(await designMonitor(healthy)));
    for (const [input, message] of [
      ["", /empty/],
      ["a,b,d\n1,2,3\n", /no channel "c"/],
      ["1,2,3\n", /no channel "a"/],
      ["A,_a,b,c\n", /"a" could mean several/],
      [`a,b,c${",x".repeat(10_000)}\n`, /too many cells/],
      [`a,b,c,${"x".repeat(300_000)}\n`, /too long/],
    ]) {
      expect(program(input)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
    }
  });
});
