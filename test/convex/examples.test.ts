/** The manual's example and the worked problems, run as they stand. */
import { readFileSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import * as convex from "../../src/convex/index.js";
import { expectClose } from "../support/close.js";

afterEach(() => vi.restoreAllMocks());

async function outputOf(run) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await run();
  return log.mock.calls.map((call) => call.join(" ")).join("\n");
}

const numbersAfter = (label, output) =>
  output
    .split(label)[1]
    .split("\n")[0]
    .match(/-?[\d.]+(e-?\d+)?/g)
    .map(Number);

it("the manual's example prints what the manual says", async () => {
  const manual = readFileSync(new URL("../../docs/modelling.md", import.meta.url), "utf8");
  const [, code, printed] = /```js\n([\s\S]*?)```\s+```text\n([\s\S]*?)\n```/.exec(manual);
  const body = code.replace(/import (\{.*\}) from "faultcone\/convex"/, "const $1 = convex");
  expect(await outputOf(() => new Function("convex", `return (async () => {${body}})()`)(convex))).toBe(printed);
});

it("the H∞ bound is the peak of the sweep, and the observer's error bars hold", async () => {
  const output = await outputOf(() => import("../../problems/hinf-observer.js"));
  expectClose(numbersAfter("sweep:", output), numbersAfter("γ:", output), 1e-4);
  for (const name of ["u1:", "u2:"]) {
    const [size, mean, error, sd] = numbersAfter(name, output);
    expect(Math.abs(mean - size)).toBeLessThan(0.1 * sd);
    expectClose(error, sd, 0.1);
  }
});

it("the Chebyshev bound is attained, and exact detection is never below one component's", async () => {
  const output = await outputOf(() => import("../../problems/bmpm-chebyshev.js"));
  const [[one], [all], [tight]] = ["one component:", "components:", "tight bound:"].map((label) =>
    numbersAfter(label, output),
  );
  expect(tight).toBeGreaterThan(one);
  expect(tight).toBeLessThan(all);
  expectClose(numbersAfter("attained:", output), [tight], 1e-4);
  expect(numbersAfter("off by:", output)[0]).toBeLessThan(1e-6);
  const rates = [...output.matchAll(/([\d.]+)% +([\d.]+)%/g)].map((match) => match[1] - match[2]);
  expect(Math.min(...rates)).toBeGreaterThan(-0.002);
  expect(Math.max(...rates)).toBeGreaterThan(1);
});

it("the filter of one's own follows a drift through the hum", async () => {
  const output = await outputOf(() => import("../../problems/own-design.js"));
  expect(Math.abs(Number(/estimated as ([\d.]+)\./.exec(output)[1]) - 0.99)).toBeLessThan(0.011);
});
