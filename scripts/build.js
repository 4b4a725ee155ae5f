// Compiles the SIMD kernels, embeds them in a source module, then compiles the package into dist/.
import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import asc from "assemblyscript/asc";

async function buildKernels() {
  let binary;
  const flags = ["-O3", "--enable", "simd", "--runtime", "stub", "--importMemory", "--noAssert", "-o", "kernels.wasm"];
  const { error, stderr } = await asc.main(["kernels/dense.ts", ...flags], {
    writeFile: (_name, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`The kernels did not compile:\n${stderr}`);
  const text = Buffer.from(binary).toString("base64");
  writeFileSync("src/linalg/kernels.generated.ts", `export const kernelBinary: string = "${text}";\n`);
}

function compile() {
  const manifest = createRequire(import.meta.url).resolve("typescript/package.json");
  const tsc = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.tsc);
  process.exitCode = spawnSync(process.execPath, [tsc], { stdio: "inherit" }).status ?? 1;
  chmodSync("dist/cli/main.js", 0o755);
}

await buildKernels();
compile();
