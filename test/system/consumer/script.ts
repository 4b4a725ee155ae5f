// A user's program on all three entries. It is compiled and run outside the checkout, beside the demo's files.
import { designMonitor, exportC, InputError, type Monitor, type RunResult, runReport } from "faultcone";
import { loadSolver, minimize, norm2, sum, variable } from "faultcone/convex";
import { readMonitor, readRecord, writeMonitor } from "faultcone/node";

const designed: Monitor = await designMonitor(await readRecord("tanks/healthy.csv"), { inputs: "pump" });
await writeMonitor("own.json", designed);
const monitor = await readMonitor("own.json");
const today = await readRecord("tanks/today.csv");
const result: RunResult = monitor.run(today);

// The shortest vector whose four entries add up to 2 has length 1.
const x = variable(4);
const solved = (await loadSolver()).solve(minimize(norm2(x), [sum(x).atLeast(2)]));

// @ts-expect-error If the types were lost, this would compile.
const refused = await designMonitor(today, { detector: "guess" }).catch((error) => error instanceof InputError);

console.log(
  JSON.stringify({
    lastAlarm: result.alarm.at(-1),
    length: solved.status === "optimal" ? solved.objective : solved.status,
    files: Object.keys(exportC(monitor)),
    report: (await runReport(monitor, today)).slice(0, 15).toLowerCase(),
    refused,
  }),
);
