import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../core/errors.js";
import { brief } from "../../core/text.js";
import { designMonitor } from "../../design/index.js";
import { writeFileAtomic, writeMonitor } from "../../node/index.js";
import { parseRecord } from "../../records/parse.js";
import { DEMO_FAULT, demoLogs } from "../demo-logs.js";
import { factTable, print, table, tell } from "../terminal.js";

/** Makes the folder. It must be new or hold none of the demo's files, whose names are ones that users' logs have too. */
async function prepare(folder: string, names: readonly string[]): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: Error) => {
    throw new InputError(`Cannot make the folder ${folder}: ${error.message}`);
  });
  const taken = names.find((name) => existsSync(join(folder, name)));
  if (taken)
    throw new InputError(`${join(folder, taken)} exists, and the demo will not overwrite it. Choose another folder.`);
}

export async function demo({ output }: { output?: string }): Promise<void> {
  if (output !== undefined) await prepare(output, ["healthy.csv", "today.csv", "monitor.json"]);
  const logs = demoLogs();
  const { fault, size, start } = DEMO_FAULT;
  const monitor = await designMonitor(await parseRecord(logs.healthy), { inputs: "pump", estimate: fault });
  const { episodes, estimates } = monitor.run(await parseRecord(logs.today));
  const { estimate, sd } = estimates[fault];

  print("A pump fills two tanks. From eight healthy hours of their log:\n");
  print(factTable(monitor.summary.facts));
  print(`\nA week later, the sensor "${fault}" reads ${size} cm too high from sample ${start}. The alarms:\n`);
  const rows = episodes.map(({ start, end, suspect, size }) => [
    `${start}`,
    `${end}`,
    suspect,
    size ? brief(size, 3) : "",
  ]);
  print(table([["start", "end", "suspect", "size"], ...rows]));
  print("\nBrief alarms before the fault are the 1% of false alarms that the design allows.");
  print(
    `At the last sample the fault is estimated as ${brief(estimate[estimate.length - 1], 3)} ± ${brief(sd[sd.length - 1], 2)} cm.`,
  );

  if (output === undefined) return tell("\nTo keep the files and try the commands on them: faultcone demo -o tanks");
  await writeFileAtomic(join(output, "healthy.csv"), logs.healthy);
  await writeFileAtomic(join(output, "today.csv"), logs.today);
  await writeMonitor(join(output, "monitor.json"), monitor);
  tell(`\nSaved healthy.csv, today.csv and monitor.json in ${output}.`);
}
