/** A run's episodes and suspects. */
import { brief, listed } from "../../core/text.js";
import { folded, grouped, section, shareText, table, tally } from "../blocks.js";
import { type Content, html } from "../html.js";
import { durationText, placeText } from "../time.js";
import type { LoggedEpisode } from "./episode-log.js";
import type { Findings, RankedSuspect } from "./findings.js";

/** Rows of a table that are in view before the rest are folded away. */
const IN_VIEW = 8;
/** Longer names are cut short in the table of episodes, which repeats them on every row. */
const LONGEST_NAME = 60;

const short = (name: string): string => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);

/** On a narrow screen a stamp may break between its date and its time, but not at a hyphen. */
const unbroken = (stamp: string): Content => stamp.split(" ").map((part) => html`<span class="whole">${part}</span> `);

function episodeRow(episode: LoggedEpisode, { setting, chance, trace }: Findings): Content[] {
  const { peak, suspect, alike, size, open, change, together } = episode;
  const [start, end] = [episode.from.sample, episode.to.sample];
  const [from, to] = [setting.place(episode.from), setting.place(episode.to)];
  const lasted =
    setting.kind === "sample" ? tally(end - start + 1, "sample") : durationText(to - from + (setting.step || 0));
  const faults = together ?? [{ name: suspect, size }];
  const reading = chance.weigh(episode) > 1 ? html`<b class="tag">fault</b>` : "may be chance";
  return [
    html`<button data-from="${from}" data-to="${to}" title="Zoom to this episode">${unbroken(placeText(setting.kind, from))}</button>`,
    `${lasted}${open ? ", ongoing" : ""}`,
    reading,
    change === "failed" ? "dead or frozen" : (change ?? ""),
    [
      faults.map(({ name }) => setting.labelOf(name, short(name))).join(" and "),
      alike.length > 0 && html` <small>or ${short(listed(alike, 2))}</small>`,
    ],
    faults.map(({ name, size }) => (size === undefined ? "" : setting.sizeText(name, size))).join(" and "),
    Number.isNaN(peak) ? "" : `${brief(peak / trace.stepper.threshold, 3)} ×`,
    start === end ? start : `${start}–${end}`,
  ];
}

export function episodeSection(findings: Findings): Content {
  const { episodes, trace } = findings;
  if (episodes.length === 0) return undefined;
  const tableOf = (some: readonly LoggedEpisode[]): Content =>
    table(
      ["Start", "Lasted", "Reading", "Change", "Suspect", ">Size", ">Peak / threshold", ">Samples"],
      some.toSorted((a, b) => a.start - b.start).map((episode) => episodeRow(episode, findings)),
    );
  const total = trace.log.episodes;
  const lead = "An episode is an unbroken stretch of alarm. Select its start to zoom to it.";
  if (total <= 1.5 * IN_VIEW) return section("Episodes", lead, tableOf(episodes));
  const rest = episodes.slice(IN_VIEW);
  const unlisted =
    total > episodes.length ? `; the ${grouped(total - episodes.length)} slightest are in the charts only` : "";
  return section(
    "Episodes",
    `${lead} These are the ${IN_VIEW} longest or highest of ${grouped(total)}.`,
    tableOf(episodes.slice(0, IN_VIEW)),
    folded(`${grouped(rest.length)} more${unlisted}`, tableOf(rest)),
  );
}

export function suspectSection({ suspects, clear, setting }: Findings): Content {
  if (suspects.length === 0) return undefined;
  const sizeOf = (name: string, { size }: { size?: number } = {}): string =>
    size === undefined ? "" : setting.sizeText(name, size);
  const row = ({ name, votes, share, episode }: RankedSuspect, i: number): Content[] => [
    html`${i + 1}. <b>${setting.labelOf(name)}</b>`,
    html`<span class="bar"><i style="width:${(100 * share).toFixed(1)}%"></i></span>${shareText(share, 1)}`,
    grouped(votes),
    sizeOf(name, episode?.together?.find((fault) => fault.name === name) ?? episode),
    short(listed(episode?.alike ?? [], 3)),
  ];
  const rows = suspects.map(row);
  const headings = ["Suspect", "Share of the alarms", ">Decisions", ">Typical size", "Cannot be told from"];
  const lead =
    clear.length > 0
      ? "Each decision in a fault episode names its likeliest explanation, or several faults if no single one fits. That is where the fault shows most; its cause may lie upstream."
      : "Every alarm names its likeliest explanation, even a false one. No episode here is conclusive, so these are only hints.";
  return section(
    "Suspects",
    lead,
    table(headings, rows.slice(0, IN_VIEW)),
    rows.length > IN_VIEW && folded(`${rows.length - IN_VIEW} more`, table(headings, rows.slice(IN_VIEW))),
  );
}
