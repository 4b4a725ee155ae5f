import { counted, percent } from "../../core/text.js";
import type { MachineStanding } from "../../monitor/standing.js";
import { countVerdicts } from "../../monitor/standing.js";
import { table } from "../terminal.js";

/** Machines that are listed. */
const LISTED = 10;

const PHRASES = {
  fault: "with a fault",
  doubtful: "doubtful",
  "no verdict": "with no verdict",
  healthy: "healthy",
} as const;

/** The closing words of a run with `--by`. `unwatched` counts the keys whose rows were passed over. */
export function fleetSummary(ranking: readonly MachineStanding[], by: string, unwatched: number): string {
  const samples = ranking.reduce((sum, machine) => sum + machine.samples, 0);
  const counts = countVerdicts(ranking).map(([verdict, count]) => `${count} ${PHRASES[verdict]}`);
  if (unwatched > 0) counts.push(`${unwatched} more not watched`);
  const headline = `${counted(ranking.length, "machine")}, ${counted(samples, "sample")}${counts.length > 0 ? `: ${counts.join(", ")}` : ""}.`;
  const worst = ranking.filter(({ verdict }) => verdict !== "healthy");
  if (worst.length === 0) return headline;
  const rows = worst
    .slice(0, LISTED)
    .map(({ key, verdict, alarms, decisions, suspect = "", lastAlarm = "", isInAlarm, failedSensors }) => [
      "",
      key,
      verdict,
      decisions > 0 ? percent(alarms / decisions) : "",
      isInAlarm ? "now" : String(lastAlarm),
      failedSensors.includes(suspect) ? `${suspect} (dead or frozen)` : suspect,
    ]);
  const lead = worst.length > LISTED ? ` The ${LISTED} worst:` : "";
  return `${headline}${lead}\n${table([["", by, "verdict", "in alarm", "last alarm", "suspect"], ...rows])}`;
}
