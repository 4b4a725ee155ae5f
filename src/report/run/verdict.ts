/** A run in one sentence. docs/reports.md gives the rules. */
import { listed, percent } from "../../core/text.js";
import { ABOUT } from "../../monitor/chance.js";
import { isMostlyUndecided } from "../../monitor/standing.js";
import { ratesDiffer } from "../../records/time/timeline.js";
import { quote, shareText, tally } from "../blocks.js";
import type { Verdict } from "../document.js";
import { durationText, withoutDateOf } from "../time.js";
import { MOST_LISTED } from "./episode-log.js";
import type { Findings } from "./findings.js";
import { type EstimateTally, STANDS_OUT } from "./trace.js";

/** A flag on at least this share of the rows is part of the verdict; on this share, it spoils a clean one. */
const [WORTH_SAYING, SPOILING] = [0.01, 0.05];
/** A suspect named by less than this share of the alarms is not put forward as the source. */
const MAJORITY = 0.5;
/** Without a detector, estimates that stood out on more than this share of the rows are mentioned. */
const OFTEN = 0.02;

/** Standard deviations between zero and a fault's latest estimate. */
const distance = ({ estimate, sd }: EstimateTally): number => Math.abs(estimate) / sd;

function sourceClause({ suspects: [chief], clear, setting }: Findings): string {
  if (!chief) return "";
  const name = setting.labelOf(chief.name, quote(chief.name));
  const { alike = [], size, change, together } = chief.episode ?? {};
  if (together && chief.share >= MAJORITY) {
    const each = together.map((fault) => `${quote(fault.name)} (about ${setting.sizeText(fault.name, fault.size)})`);
    const others = alike.length > 0 ? `, though ${listed(alike.map(quote), 3)} could stand in for one of them` : "";
    return `, and no single fault fits it: it points to ${each.join(" and ")} together${others}`;
  }
  if (chief.share < MAJORITY) return `, with no single suspect, though ${name} is named most often`;
  const points = `, and points ${clear.every(({ suspect }) => suspect === chief.name) ? "" : "mostly "}to`;
  if (change === "failed") return `${points} ${name}, which is dead or frozen`;
  if (alike.length > 2) return `${points} ${name} or one of ${alike.length} others that look the same`;
  if (alike.length > 0) return `${points} ${[chief.name, ...alike].map(quote).join(" or ")}`;
  return `${points} ${name}${size === undefined ? "" : ` (about ${setting.sizeText(chief.name, size)})`}`;
}

function faultVerdict(findings: Findings): Verdict {
  const { clear, setting } = findings;
  const [first, last] = [clear[0], clear[clear.length - 1]];
  const from = setting.when(first.from);
  const end = withoutDateOf(from, setting.when(last.to));
  const to = last.open ? "the end of the record" : end;
  const times = `${clear.length >= MOST_LISTED ? "at least " : ""}${tally(clear.length, "episode")}`;
  let when = clear.length > 1 ? `in ${times} between ${from} and ${to}` : `from ${from} to ${to}`;
  if (first.from.sample === last.to.sample) when = `at ${from}`;
  return { tone: "bad", label: "Fault", sentence: `A fault shows ${when}${sourceClause(findings)}` };
}

function alarmVerdict(findings: Findings): Verdict {
  const { trace, chance, clear, episodes, setting } = findings;
  const { decisions, alarms, above, episodes: count } = trace.log;
  const { block } = trace.stepper;
  if (decisions === 0) {
    const needed = block > 1 ? `a block of ${tally(block, "good sample")}` : "a full window of good samples";
    return { tone: "caution", label: "No verdict", sentence: `Nothing could be decided, since that takes ${needed}` };
  }
  if (clear.length > 0) return faultVerdict(findings);
  const [found, designed] = [shareText(above, decisions), percent(chance.rate)];
  if (alarms > 0 && chance.isExceededBy(above)) {
    const sentence =
      `No single alarm is conclusive, but ${found} of the decisions are above the threshold where ${designed} ` +
      "was designed for, which may be a small fault or a change in how the plant runs";
    return { tone: "caution", label: "Too many alarms", sentence };
  }
  const open = episodes.find((episode) => episode.open);
  if (open) {
    const since = setting.when(open.from);
    const sentence = `No fault is established, but the record ends in an alarm, from ${since} on, that is too short yet to tell from a false one`;
    return { tone: "caution", label: "Ends in alarm", sentence };
  }
  if (isMostlyUndecided(decisions, trace.samples, block)) {
    const sentence = `No fault is established, but only ${shareText(decisions * block, trace.samples)} of the record got a decision`;
    return { tone: "caution", label: "No verdict", sentence };
  }
  const short = above > ABOUT * chance.rate * decisions ? ", on a record this short," : "";
  const evidence =
    alarms === 0
      ? `there was no alarm in ${tally(decisions, "decision")}`
      : `${tally(count, "brief alarm")} (${shareText(alarms, decisions)} of the time) ${count === 1 ? "is" : "are"} ` +
        `within what chance gives${short} at the designed false-alarm rate of ${designed}`;
  return { tone: "good", label: "No fault found", sentence: `No fault was found: ${evidence}` };
}

function estimateVerdict({ trace, setting }: Findings): Verdict {
  const known = trace.faults.filter((fault) => fault.known > 0);
  if (known.length === 0) {
    const sentence = "Nothing could be estimated, since that takes a full horizon of good samples";
    return { tone: "caution", label: "No verdict", sentence };
  }
  const largest = known.reduce((a, b) => (distance(b) > distance(a) ? b : a));
  const oftenest = known.reduce((a, b) => (b.standingOut > a.standingOut ? b : a));
  const opening = "This monitor only estimates, and";
  if (distance(largest) > STANDS_OUT) {
    const size = setting.sizeText(largest.name, largest.estimate, largest.sd);
    const sentence = `${opening} at the end it puts the fault in ${quote(largest.name)} at ${size}, well clear of zero`;
    return { tone: "bad", label: "Fault estimated", sentence };
  }
  if (oftenest.standingOut > OFTEN * oftenest.known) {
    const share = shareText(oftenest.standingOut, oftenest.known);
    const sentence = `${opening} its estimate for ${quote(oftenest.name)} stood clear of zero ${share} of the time, though not at the end`;
    return { tone: "caution", label: "Passing fault", sentence };
  }
  return { tone: "neutral", label: "Estimates only", sentence: `${opening} no estimate stays clear of zero for long` };
}

export function runVerdict(findings: Findings): Verdict {
  const { trace, setting } = findings;
  const { detector, estimator, sampleTime } = trace.stepper.file;
  if (sampleTime && ratesDiffer(setting.step, sampleTime)) {
    const sentence =
      `These results do not hold: the record has a sample every ${durationText(setting.step)}, ` +
      `but the monitor was designed for one every ${durationText(sampleTime)}.`;
    return { tone: "caution", label: "Wrong sample rate", sentence };
  }
  const { tone, label, sentence } = detector ? alarmVerdict(findings) : estimateVerdict(findings);
  const [rows, outside, bad] = [trace.count("rows"), trace.count("outOfRange"), trace.count("badData")];
  // An estimator can see a lasting fault that the detector is blind to.
  const estimated = tone === "good" ? trace.faults.slice(0, estimator?.faults.length ?? 0) : [];
  const odd = estimated.find((fault) => distance(fault) > STANDS_OUT && fault.standingOut > OFTEN * fault.known);
  const doubts = [
    odd !== undefined &&
      `the estimate for ${quote(odd.name)} ends at ${setting.sizeText(odd.name, odd.estimate, odd.sd)}`,
    outside > WORTH_SAYING * rows && `the plant was outside its healthy range ${shareText(outside, rows)} of the time`,
    bad > WORTH_SAYING * rows && `bad data or gaps touched ${shareText(bad, rows)} of the record`,
  ].filter((doubt) => doubt !== false);
  const spoilt = tone === "good" && (odd !== undefined || Math.max(outside, bad) > SPOILING * rows);
  const ending = doubts.length === 0 ? "" : `; ${tone === "good" ? "but " : ""}${doubts.join(", and ")}`;
  return {
    tone: spoilt ? "caution" : tone,
    label: spoilt ? "No fault found, with doubts" : label,
    sentence: `${sentence}${ending}.`,
  };
}
