import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "faultcone";
import { expect } from "vitest";

export const fixturePath = (name) => fileURLToPath(new URL(`../fixtures/records/${name}`, import.meta.url));
export const fixture = (name) => readFileSync(fixturePath(name));

export const columnsOf = (record) => record.columns.map((column) => Array.from(column));

/** The message of the InputError that the promise must end in. */
export async function refusal(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

const exponential = (value, width, digits) =>
  value
    .toExponential(digits)
    .replace(/e([-+])(\d)$/, "e$10$2")
    .toUpperCase()
    .padStart(width);
const fields = (...pairs) => pairs.map(([value, width]) => String(value).padStart(width)).join("");

/** One dataset 58 of a Universal File. `binary` is "little" or "big"; `times` makes the spacing uneven. */
export function uffDataset(
  values,
  { node = 1, direction = 3, type = 1, step = 0.01, binary, double, times, end = "\n", stray = "", id = "Run 4" } = {},
) {
  const numbers = values.flatMap((value, i) => (times ? [times[i], value] : [value]));
  const size = double ? 8 : 4;
  const header = [
    "    -1",
    binary
      ? `    58b${fields([binary === "little" ? 1 : 2, 6], [2, 6], [11, 12], [size * numbers.length, 12])}`
      : "    58",
    ...[id, "NONE", "01-Jan-24 10:00:00", id && "NONE", "NONE"],
    fields(
      [type, 5],
      [0, 10],
      [0, 5],
      [0, 10],
      ["NONE", 11],
      [node, 10],
      [direction, 4],
      ["NONE", 11],
      [0, 10],
      [0, 4],
    ),
    fields([double ? 4 : 2, 10], [values.length, 10], [times ? 0 : 1, 10]) +
      [0, times ? 0 : step, 0].map((x) => exponential(x, 13, 5)).join(""),
    ...[
      [17, "Time", "s"],
      [12, "Acceleration", "m/s²"],
      [0, "NONE", "NONE"],
      [0, "NONE", "NONE"],
    ].map(
      ([kind, label, unit]) => `${fields([kind, 10], [0, 5], [0, 5], [0, 5])} ${label.padEnd(20)} ${unit.padEnd(20)}`,
    ),
  ];
  let body = Buffer.alloc(size * numbers.length);
  for (const [i, value] of numbers.entries()) {
    body[`write${double ? "Double" : "Float"}${binary === "big" ? "BE" : "LE"}`](value, size * i);
  }
  // Seven decimals fill the field, so that negative numbers touch their neighbours.
  const cells = numbers.map(
    (value, i) => exponential(value, 14, 7) + (i % 6 === 5 || i === numbers.length - 1 ? end : ""),
  );
  if (!binary) body = Buffer.from(cells.join(""));
  return Buffer.concat([
    Buffer.from(header.join(end) + end + stray),
    body,
    Buffer.from(`${stray}    -1${end}${stray}`),
  ]);
}
