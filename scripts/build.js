// Embeds the SIMD kernels and the reports' script in source modules, then compiles the package into dist/.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import asc from "assemblyscript/asc";
import { build } from "vite";

const { resolve } = createRequire(import.meta.url);

async function buildKernels() {
  let binary;
  const flags = ["-O3", "--enable", "simd", "--runtime", "stub", "--importMemory", "--noAssert", "-o", "kernels.wasm"];
  const { error, stderr } = await asc.main(["kernels/index.ts", ...flags], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
  const text = Buffer.from(binary).toString("base64");
  writeFileSync("src/linalg/kernels.generated.ts", `export const kernelBinary: string = "${text}";\n`);
}

/** The script and style that every report carries: ours and uPlot's, under uPlot's licence notice. */
async function buildReportPage() {
  const [{ output }] = await build({
    configFile: false,
    logLevel: "warn",
    // uPlot makes a number format from this as it loads, and some systems' locale names make that throw.
    define: { "navigator.language": '"en"' },
    build: { write: false, lib: { entry: "src/report/page/main.ts", formats: ["iife"], name: "report" } },
  });
  // A browser hashes the script after it has turned its line ends into line feeds.
  const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  const script = `/*! Includes uPlot, https://github.com/leeoniya/uPlot\n\n${read(resolve("uplot/LICENSE"))}*/\n${output[0].code}`;
  if (/<\/script|<!--/i.test(script)) throw new Error("The reports' script holds text that would end its element.");
  const styles = ["layout", "charts", "tables"].map((name) => read(`src/report/page/${name}.css`));
  const constants = {
    script,
    scriptHash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
    stylesheet: [read(resolve("uplot/dist/uPlot.min.css")), ...styles].join("").replace(/\n\s*/g, ""),
  };
  const lines = Object.entries(constants).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  writeFileSync("src/report/page.generated.ts", lines.join(""));
}

function compile() {
  rmSync("dist", { recursive: true, force: true });
  const manifest = resolve("typescript/package.json");
  const tsc = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.tsc);
  process.exitCode = spawnSync(process.execPath, [tsc], { stdio: "inherit" }).status ?? 1;
  chmodSync("dist/cli/main.js", 0o755);
}

await buildKernels();
await buildReportPage();
compile();
