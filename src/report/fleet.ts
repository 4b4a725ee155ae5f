import { brief, listed } from "../core/text.js";
import type { MachineStanding } from "../monitor/standing.js";
import { countVerdicts } from "../monitor/standing.js";
import { cautions, folded, grouped, quote, section, shareText, table, tally, tiles } from "./blocks.js";
import type { Verdict } from "./document.js";
import { documentOf } from "./document.js";
import type { Content } from "./html.js";
import { type Html, html } from "./html.js";

/** The page of a fleet: its machines, worst first. */

/** Machines that are in view, and that are listed at all. */
const IN_VIEW = 50;
const MOST_LISTED = 2000;

const LABELS = { fault: "Fault", doubtful: "Doubtful", "no verdict": "No verdict", healthy: "Healthy" } as const;

function verdictOf(ranking: readonly MachineStanding[], unwatched: number): Verdict {
  const [worst] = ranking;
  if (!worst) return { tone: "caution", label: "No verdict", sentence: "No machine had a sample that was watched." };
  const [[, count]] = countVerdicts(ranking);
  const some = `${grouped(count)} of ${tally(ranking.length, "machine")}`;
  const name = quote(worst.key);
  const rest = unwatched > 0 ? `; ${tally(unwatched, "other")} went unwatched.` : ".";
  const sentence = {
    fault: `A fault shows on ${some}, worst on ${name}${worst.suspect ? `, where it points to ${quote(worst.suspect)}` : ""}`,
    doubtful: `No alarm is conclusive, but there are more than chance explains on ${some}, most on ${name}`,
    "no verdict": `No fault shows, but most samples got no decision on ${some}, such as ${name}`,
    healthy: `No fault shows on ${ranking.length > 1 ? "any of " : "the "}${tally(ranking.length, "machine")}`,
  }[worst.verdict];
  const tone = worst.verdict === "fault" ? "bad" : worst.verdict === "healthy" && unwatched === 0 ? "good" : "caution";
  return { tone, label: LABELS[worst.verdict], sentence: sentence + rest };
}

function historyOf({ history }: MachineStanding): Html {
  // Even one alarm in a long stretch must be seen.
  const cells = history.map((share) =>
    share > 0 ? html`<i style="opacity:${(0.25 + 0.75 * share).toFixed(2)}"></i>` : html`<i></i>`,
  );
  return html`<span class="history">${history.some((share) => share > 0) && cells}</span>`;
}

function machineTable(machines: readonly MachineStanding[], first: number): Html {
  const row = (machine: MachineStanding, i: number): Content[] => [
    html`${grouped(first + i + 1)}. <b>${machine.key}</b>`,
    `${LABELS[machine.verdict]}${machine.isInAlarm ? ", in alarm now" : ""}`,
    historyOf(machine),
    machine.decisions > 0 ? shareText(machine.alarms, machine.decisions) : "",
    machine.suspect ?? "",
    listed(machine.failedSensors, 3),
    machine.peak === undefined ? "" : `${brief(machine.peak, 3)} ×`,
    machine.lastAlarm === undefined ? "" : grouped(machine.lastAlarm),
    grouped(machine.samples),
  ];
  const headings = [
    "Machine",
    "Verdict",
    "Alarms over its rows",
    ">In alarm",
    "Suspect",
    "Dead or frozen",
    ">Peak",
    ">Last alarm",
    ">Samples",
  ];
  return table(headings, machines.map(row));
}

/** `unwatched` counts the machines whose rows were passed over. */
export function fleetPage(
  ranking: readonly MachineStanding[],
  {
    subject,
    warnings = [],
    unwatched = 0,
  }: { subject?: string; warnings?: readonly string[]; unwatched?: number } = {},
): string {
  const lead =
    "By verdict, then by the share of decisions in alarm. A fault is an alarm too long or too high for chance in a fleet of this size, " +
    "or a failed sensor. The peak is in thresholds, and the last alarm is a sample number.";
  const others = ranking.slice(IN_VIEW, MOST_LISTED);
  const unlisted = ranking.length - MOST_LISTED;
  return documentOf({
    kind: "Fleet report",
    subject,
    verdict: verdictOf(ranking, unwatched),
    body: [
      tiles([
        {
          label: "Machines",
          value: grouped(ranking.length),
          note: tally(
            ranking.reduce((sum, { samples }) => sum + samples, 0),
            "sample",
          ),
        },
        ...countVerdicts(ranking).map(([verdict, count]) => ({
          label: LABELS[verdict],
          value: grouped(count),
          note: shareText(count, ranking.length),
        })),
      ]),
      ranking.length > 0 &&
        section(
          "Machines, worst first",
          lead,
          machineTable(ranking.slice(0, IN_VIEW), 0),
          others.length > 0 && folded(`The next ${grouped(others.length)}`, machineTable(others, IN_VIEW)),
          unlisted > 0 && html`<p class="lead">The best ${grouped(unlisted)} are not listed.</p>`,
        ),
      warnings.length > 0 && section("Warnings", "", cautions(warnings)),
    ],
  });
}
