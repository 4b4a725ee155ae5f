import { build, preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../../scripts/chromium.js";
import { expectClose } from "../support/close.js";
import { consumerOf, execute, packed, workshop } from "./install.js";

const folder = workshop();

async function openPage() {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  return browser.newPage();
}

test("bundled by Vite with no configuration, the package designs by SCS and runs in Chromium as in Node", async () => {
  const root = consumerOf(folder, packed(folder));
  await build({ root, configFile: false, logLevel: "error" });
  const server = await preview({ root, configFile: false, logLevel: "error", preview: { host: "127.0.0.1", port: 0 } });
  onTestFinished(() => server.close());
  const [address] = server.resolvedUrls.local;

  const page = await openPage();
  const [problems, requests] = [[], []];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(address);
  const found = JSON.parse(await page.locator("output:not(:empty)").textContent({ timeout: 120_000 }));

  expect(problems).toEqual([]);
  expect(found).toMatchObject({ alarm: 1, suspect: "y1", files: expect.arrayContaining(["monitor.c"]) });
  expect(Math.abs(found.estimate - 2)).toBeLessThan(3 * found.sd);
  expect(requests.filter((url) => /scs.*\.wasm$/.test(url))).toHaveLength(1);
  expect(requests.filter((url) => !url.startsWith(address))).toEqual([]);

  const script = 'import { study } from "./study.js"; console.log(JSON.stringify(await study()));';
  const inNode = JSON.parse(execute(root, process.execPath, "--input-type=module", "--eval", script));
  // The engines' logarithms differ in the last bit, which SCS's iterations can carry up to its tolerance.
  for (const figure of ["statistic", "estimate", "sd"]) expectClose(found[figure], inNode[figure], 1e-4);
}, 900_000);
