// Times faultcone beside its peers and prints one table. Name modules of bench/speed to run only those.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import type { Figure } from "./figure.js";

const all = readdirSync(new URL("speed", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}\n`);
console.log("|Work|Ours|Peer|Result|Target|\n|-|-|-|-|-|");
for (const name of chosen) {
  const figures: Figure[] = await (await import(`./speed/${name}.js`)).measure();
  for (const { work, ours, peer = "", result = "", target, met } of figures) {
    console.log(`|${work}|${ours}|${peer}|${result}|${target ? `${target}: ${met ? "met" : "**missed**"}` : ""}|`);
  }
}
