import { readFileSync, statSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { designMonitor, runReport } from "faultcone";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../../scripts/chromium.js";
import { runPage } from "../../src/report/run/page.js";
import { RunTrace } from "../../src/report/run/trace.js";
import { chartsOf, csvOf, decisionBuckets, highestOf, largest } from "../report/page.js";
import { scratch, spawned } from "../support/cli.js";
import { oscillators, THREE_MODES } from "../support/oscillators.js";
import { altered, process3 } from "../support/records.js";

const MILLION = 1_000_000;
const MOST_BYTES = 5_000_000;
const MARKUP = `</script><u id="x">&amp;'</u><!--`;
const FILE = "<u>log&amp;.csv";

// Far from UTC, so that an axis in the browser's own zone would show.
const browser = await launchChromium();
const context = await browser.newContext({ timezoneId: "Pacific/Auckland", viewport: { width: 1200, height: 2000 } });
afterAll(() => browser.close());

/** Opens a page. The test fails if it ever logs, throws or asks for anything but itself. */
async function open(path) {
  const [page, url, trouble] = [await context.newPage(), pathToFileURL(path).href, []];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => request.url() === url || trouble.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  return page;
}

function run(path, ...args) {
  const { status, stderr } = spawned(args, { cwd: path() });
  expect(status, stderr).toBe(0);
}

/** The stretch that each drawn chart shows, once for each that differs. */
const viewsOf = async (page) =>
  [...new Set(await page.$$eval("figure[data-view]", (figures) => figures.map((figure) => figure.dataset.view)))].map(
    (view: string) => view.split(" ").map(Number),
  );

/** For each chart, the share of its pixels that are strongly coloured, as only its curves are. */
const inkOf = (page) =>
  page.$$eval("figure canvas", (canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let inked = 0;
      for (let i = 0; i < data.length; i += 4) if (data[i + 3] > 128 && Math.abs(data[i] - data[i + 2]) > 60) inked++;
      return (4 * inked) / data.length;
    }),
  );

test("every page draws, fits a phone, and shows markup in a channel's or file's name as text", async () => {
  const path = scratch();
  const { s1, s2 } = oscillators(THREE_MODES, { samples: 6000 });
  writeFileSync(path(FILE), csvOf({ [MARKUP]: s1, plain: s2 }));
  writeFileSync(path(`new${FILE}`), csvOf({ [MARKUP]: s1.map((value, k) => value + (k > 4000 ? 3 : 0)), plain: s2 }));
  run(path, "design", FILE, "--estimate", "1", "-o", "monitor.json", "--report", "design.html");
  run(path, "run", "monitor.json", `new${FILE}`, "--report", "run.html");
  run(path, "tune", FILE, "--report", "roc.html");
  run(path, "tune", FILE, "--estimate", "1", "--past", "4", "--horizon", "10", "--report", "tune.html");
  run(path, "modes", FILE, "--report", "modes.html");

  for (const name of ["design", "run", "roc", "tune", "modes"]) {
    const page = await open(path(`${name}.html`));
    const ink = await inkOf(page);
    expect(ink.length, name).toBe(await page.locator("figure").count());
    expect(Math.min(...ink, ink.length), name).toBeGreaterThan(0.001);
    expect(await page.locator("u").count()).toBe(0);
    expect(await page.title()).toContain(FILE);
    expect(await page.innerText("header")).toContain(FILE);
    if (name !== "roc" && name !== "tune") expect(await page.innerText("main")).toContain(MARKUP);
    await page.setViewportSize({ width: 380, height: 800 });
    await expect
      .poll(() => page.$eval("canvas", (canvas) => canvas.clientWidth), { timeout: 30_000 })
      .toBeLessThan(380);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(380);
  }
});

test("the page's policy stops any other script, and any loading", async () => {
  const path = scratch();
  writeFileSync(path("page.html"), await runReport(await designMonitor(process3(1, 500)), process3(2, 100)));
  writeFileSync(path("own.css"), "h1 { display: none }");
  const page = await context.newPage();
  await page.goto(pathToFileURL(path("page.html")).href);
  const refused = await page.evaluate(
    () =>
      new Promise((resolve) => {
        const directives = [];
        document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
          if (directives.push(effectiveDirective) === 3) resolve(directives.sort());
        });
        document.head.append(
          Object.assign(document.createElement("script"), { text: "document.title = ''" }),
          Object.assign(document.createElement("link"), { rel: "stylesheet", href: "own.css" }),
        );
        fetch("data:,").catch(() => {});
      }),
  );
  expect(refused).toEqual(["connect-src", "script-src-elem", "style-src-elem"]);
  await page.close();
});

test("all the charts zoom together, on the record's own clock", async () => {
  const path = scratch();
  run(path, "demo", "-o", ".");
  run(path, "run", "monitor.json", "today.csv", "--report", "run.html");
  const page = await open(path("run.html"));
  const [[start, end], ...others] = await viewsOf(page);
  expect([start, others]).toEqual([Date.UTC(2025, 2, 10, 8) / 1000, []]);

  await page.locator(".u-over").last().scrollIntoViewIfNeeded();
  const { x, y, width } = await page.locator(".u-over").last().boundingBox();
  await page.mouse.move(x + width / 4, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + 10, { steps: 4 });
  await page.mouse.up();
  const zoomed = await viewsOf(page);
  expect(zoomed).toHaveLength(1);
  expect(zoomed[0].map((place) => (place - start) / (end - start))).toEqual([
    expect.closeTo(0.25),
    expect.closeTo(0.5),
  ]);

  await page.mouse.move(x + width / 2, y + 20);
  expect(await page.innerText("figcaption output")).toMatch(/^2025-03-10 08:4[45]:\d\d: +[\d.]+$/);
  await page.mouse.dblclick(x + width / 2, y + 20);
  expect(await viewsOf(page)).toEqual([[start, end]]);

  const episode = page.locator("tr", { has: page.locator(".tag") }).locator("button");
  await episode.click();
  const [[from]] = await viewsOf(page);
  expect(from).toBeGreaterThan(start);
  expect(from).toBeLessThan(Number(await episode.getAttribute("data-from")));
  await page.getByRole("button", { name: "All" }).click();
  await page.getByRole("button", { name: "Zoom in" }).click();
  expect(await viewsOf(page)).toEqual([[start + (end - start) / 4, end - (end - start) / 4]]);
});

test("dragging over a log gives the flags for that stretch, in rows, across a gap in time", async () => {
  const path = scratch();
  const { a, b } = process3(1, 800);
  writeFileSync(path("log.csv"), csvOf({ time: Array.from(a, (_, k) => (k < 100 ? k : k + 200)), a, b }));
  run(path, "inspect", "log.csv", "--report", "log.html");
  const page = await open(path("log.html"));
  expect(Math.min(...(await inkOf(page)))).toBeGreaterThan(0.001);
  expect(await page.locator("code").allInnerTexts()).toEqual(["--rows 1-800", "--skip 1-800"]);
  await page.locator(".u-over").last().scrollIntoViewIfNeeded();
  const { x, y, width } = await page.locator(".u-over").last().boundingBox();
  await page.mouse.move(x + width / 2, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + 0.75 * width, y + 10, { steps: 4 });
  await page.mouse.up();
  expect(await page.locator("code").last().innerText()).toMatch(/^--skip 30[0-2]-5(49|5[01])$/);
});

test("a chart that is unfolded later joins the zoom", async () => {
  const path = scratch();
  const wide = (seed) =>
    Object.fromEntries(
      [0, 1, 2, 3, 4].flatMap((i) =>
        Object.entries(process3(seed + i, 800)).map(([name, values]) => [name + i, values]),
      ),
    );
  writeFileSync(path("run.html"), await runReport(await designMonitor(wide(0), { past: 1 }), wide(10)));
  const page = await open(path("run.html"));
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.locator("details:has(figure) summary").click();
  await page.locator("details figure").last().scrollIntoViewIfNeeded();
  await page.locator("details figure[data-view]").first().waitFor();
  expect(await viewsOf(page)).toEqual([[200.75, 600.25]]);
});

test("a million rows stay under 5 MB and lose no alarm or peak", async () => {
  const path = scratch();
  const spike = 654_321;
  const rounded = (columns) =>
    Object.fromEntries(
      Object.entries<number[]>(columns).map(([name, values]) => [name, values.map((x) => x.toFixed(3))]),
    );
  writeFileSync(path("healthy.csv"), csvOf(process3(1, 20_000)));
  writeFileSync(
    path("long.csv"),
    csvOf(rounded(altered(process3(2, MILLION), "c", (value, k) => (k + 1 === spike ? 25 : value)))),
  );
  run(path, "design", "healthy.csv", "--window", "1", "--false-alarm-rate", "0.0001", "-o", "monitor.json");
  run(path, "run", "monitor.json", "long.csv", "-o", "results.csv", "--report", "run.html");
  expect(statSync(path("run.html")).size).toBeLessThan(MOST_BYTES);

  const text = readFileSync(path("run.html"), "utf8");
  const rows = readFileSync(path("results.csv"), "utf8")
    .split("\n")
    .slice(1, -1)
    .map((line) => line.split(",", 4).map(Number));
  const alarms = rows.filter(([, , , alarm]) => alarm === 1).map(([sample]) => sample);
  expect(alarms.length).toBeGreaterThan(20);
  const counted = decisionBuckets(text).map(({ first, last, alarm }) => alarm * (last - first + 1));
  expect(counted.reduce((a, b) => a + b)).toBeCloseTo(alarms.length, 3);
  expect(highestOf(chartsOf(text).get("Test statistic")) / largest(rows.map((row) => row[1]))).toBeCloseTo(1, 6);
  expect(highestOf(chartsOf(text).get("c"))).toBe(25);

  // Each alarm, though it is a thousandth of a pixel long, has a red mark over the chart; and the spike is drawn.
  const page = await open(path("run.html"));
  expect(await page.innerText("h1")).toContain(`sample ${spike}`);
  const { marks, summit } = await page.$eval("figure", (figure) => {
    const [canvas, area] = [figure.querySelector("canvas"), figure.querySelector<HTMLElement>(".u-over")];
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const row = (y, has) =>
      Array.from({ length: area.offsetWidth }, (_, x) => {
        const at = 4 * ((area.offsetTop + y) * canvas.width + area.offsetLeft + x);
        return data[at + 3] > 60 && has(data[at] - data[at + 2]);
      });
    return { marks: row(-2, (redness) => redness > 100), summit: row(20, (redness) => redness < -50) };
  });
  const near = (pixels, sample) =>
    pixels
      .slice(Math.max(0, (pixels.length * sample) / MILLION - 1))
      .slice(0, 3)
      .includes(true);
  expect(alarms.filter((sample) => !near(marks, sample))).toEqual([]);
  expect(marks.filter(Boolean).length).toBeLessThanOrEqual(2 * alarms.length + 3);
  expect(near(summit, spike)).toBe(true);
});

test.each([
  [6, 3],
  [500, 500],
])("so do a million rows of %i channels and %i estimates, with an episode every third row", async (width, faults) => {
  // A stand-in for the stepper: a real monitor of 500 channels would take hours over these rows.
  const file = (await designMonitor(process3(1, 500))).toJSON();
  const channels = Array.from({ length: width }, (_, i) => `Unit 7 / heat exchanger ${i} / outlet temperature`);
  const [values, estimate, sd] = [width, faults, faults].map((length) => new Float64Array(length).fill(1));
  const suspects = () => [{ name: stepper.suspect, score: 1, size: 1 / 3, alike: channels.slice(0, 4) }];
  const stepper = { file, channels, faults: channels.slice(0, faults), block: 1, threshold: 1, estimate, sd, suspects };
  const trace = new RunTrace(
    Object.assign(stepper, {
      statistic: 0,
      alarm: 0,
      suspect: "",
      badData: 0,
      failedSensors: [],
      ignored: [],
      notes: [],
    }) as never,
  );
  for (let k = 0; k < MILLION; k++) {
    stepper.alarm = Number(k % 3 === 0);
    stepper.statistic = 2 * stepper.alarm;
    stepper.suspect = channels[k % width];
    trace.sample(k + 1, 1.7e9 + k, values);
    trace.row();
  }
  const path = scratch();
  writeFileSync(path("run.html"), runPage(trace, { time: { kind: "date" }, warnings: [] }));
  expect(statSync(path("run.html")).size).toBeLessThan(MOST_BYTES);
  expect(await (await open(path("run.html"))).innerText(".tiles")).toContain("333,334");
});
