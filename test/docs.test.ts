import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { faultcone, scratch } from "./support/cli.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), "utf8");

/** A `console` block's commands, and each `js` block with the `text` block after it, with the lines they should print. */
function examplesOf(page) {
  const blocks = Array.from(textOf(page).matchAll(/^```(\w*)\n([\s\S]*?)^```/gm), ([, kind, body]) => ({ kind, body }));
  return blocks.flatMap(({ kind, body }, i) => {
    if (kind === "js") return [{ script: body, lines: blocks[i + 1].body.trim().split("\n") }];
    if (kind !== "console") return [];
    return body
      .split(/^\$ /m)
      .slice(1)
      .map((entry) => {
        const [command, ...lines] = entry.trim().split("\n");
        return { command, lines };
      });
  });
}

test.each(["README.md", "docs/tutorial.md", "docs/library.md"])(
  "the examples of %s print what it shows",
  async (page) => {
    const file = scratch();
    mkdirSync(file("node_modules"));
    symlinkSync(root, file("node_modules/faultcone"));
    const examples = examplesOf(page);
    expect(examples.length).toBeGreaterThan(0);
    for (const { command, script, lines } of examples) {
      if (script) writeFileSync(file("example.mjs"), script);
      const { status, stdout, stderr } = script
        ? spawnSync(process.execPath, ["example.mjs"], { cwd: file(), encoding: "utf8" })
        : await faultcone(command.replace(/^(npx )?faultcone /, "").split(" "), { cwd: file() });
      expect(status, stderr).toBe(0);
      const printed = (stdout + stderr).split("\n");
      for (const line of lines.filter((shown) => shown !== "…")) expect(printed).toContain(line);
    }
  },
);

test("every link between pages leads to a page and a heading", () => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
  const links = pages.flatMap((page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g), ([, path, anchor]) => {
      return { page, target: path ? join(dirname(page), path) : page, anchor };
    }),
  );
  const leads = ({ target, anchor }) =>
    existsSync(join(root, target)) &&
    (!anchor || Array.from(textOf(target).matchAll(/^#+ (.*)$/gm), (match) => slug(match[1])).includes(anchor));
  expect(links.length).toBeGreaterThan(pages.length);
  expect(links.filter((link) => !leads(link))).toEqual([]);
});
