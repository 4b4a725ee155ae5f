import { readdirSync, readFileSync } from "node:fs";
import { designMonitor, type Evaluation, evaluateMonitor } from "faultcone";
import { scoreRows } from "../../src/monitor/evaluate.js";
import { columnsOf, dataFolder, read } from "./data.js";
import { fitPca } from "./pca.js";

/** Of the events that have right suspects and were found, the share whose commonest suspect is one of them. */
function rightSuspects({ events }: Evaluation, known: Record<string, { suspects: string[] }>): number {
  const judged = events.filter(({ label, suspects }) => known[label].suspects.length > 0 && suspects.length > 0);
  return (
    judged.filter(({ label, suspects }) => known[label].suspects.includes(suspects[0].name)).length / judged.length
  );
}

/** Designs on each plant's healthy log, without and with its inputs named, and scores its labelled one. */
export async function plants() {
  const rows = [];
  for (const name of readdirSync(`${dataFolder}/plants`)) {
    const about = JSON.parse(readFileSync(`${dataFolder}/plants/${name}/about.json`, "utf8"));
    const [healthy, test] = [await read(`plants/${name}/healthy.csv.gz`), await read(`plants/${name}/test.csv.gz`)];
    const scored = async (inputs?: string[]) =>
      evaluateMonitor(await designMonitor(healthy, { inputs }), test, { labels: "event" });
    const ours = await scored();
    const whole = healthy.columns.map((column) => column.filter((_, row) => !Number.isNaN(healthy.columns[0][row])));
    const [labels] = columnsOf(test, ["event"]);
    const baseline = fitPca(whole)(columnsOf(test, healthy.names));
    rows.push({
      name,
      ours,
      named: rightSuspects(ours, about.events),
      driven: about.inputs.length > 0 ? await scored(about.inputs) : undefined,
      pca: scoreRows(
        baseline.map(({ alarm }, i) => ({ sample: i + 1, label: labels[i], alarm: Number(alarm), suspect: "" })),
      ),
    });
  }
  return rows;
}
