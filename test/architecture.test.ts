import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** Each folder may import its own layer and those below it. */
const LAYERS = [
  ["cli"],
  ["node"],
  ["index.ts"],
  ["report", "codegen"],
  ["design"],
  ["monitor"],
  ["methods"],
  ["identify", "modal"],
  ["systems", "records"],
  ["convex"],
  ["linalg", "stats"],
  ["core"],
];

const root = new URL("../src/", import.meta.url);
const layerOf = (path) => LAYERS.findIndex((layer) => layer.includes(path.split("/")[0].replace(".js", ".ts")));
const modules = readdirSync(root, { recursive: true })
  .filter((path) => path.endsWith(".ts"))
  .map((path) => {
    const text = readFileSync(new URL(path, root), "utf8");
    const code = text.replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, "");
    const imports = Array.from(code.matchAll(/(?:\bfrom |\bimport\(|^import )"([^"]+)"/gm), (match) => match[1]);
    return { path: path.replaceAll("\\", "/"), code, imports };
  });

test("imports point down the layers", () => {
  expect(modules.filter(({ path }) => layerOf(path) < 0).map(({ path }) => path)).toEqual([]);
  const edges = modules.flatMap(({ path, imports }) =>
    imports.filter((name) => name.startsWith(".")).map((name) => [path, posix.join(posix.dirname(path), name)]),
  );
  expect(edges.length).toBeGreaterThan(modules.length);
  expect(edges.filter(([from, to]) => layerOf(to) < layerOf(from))).toEqual([]);
});

test("only the command line and faultcone/node touch Node", () => {
  const usesNode = ({ code, imports }) =>
    imports.some((name) => name.startsWith("node:")) ||
    /\b(process|Buffer)\.(env|argv|std|exit|on|from|alloc)/.test(code);
  const folders = new Set(modules.filter(usesNode).map(({ path }) => path.split("/")[0]));
  expect([...folders].sort()).toEqual(["cli", "node"]);
});
