/** The pieces that every page is made of. */
import { brief, percent } from "../core/text.js";
import type { DesignSummary } from "../methods/summary.js";
import type { Chart, Ink } from "./chart.js";
import { type Content, dataElement, type Html, html } from "./html.js";

/** 1234567 as "1,234,567". */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 row", "1,200 rows" */
export function tally(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A share, with neither a few rows rounded to none nor most rounded to all. */
export function shareText(part: number, whole: number): string {
  return part < whole && part > 0.99 * whole ? "over 99%" : percent(part / Math.max(1, whole), 2);
}

/** A value and its standard deviation, both to the decimals that show two digits of the latter. */
export function toPrecisionOf(value: number, sd: number): [value: string, sd: string] {
  const decimals = 1 - Math.floor(Math.log10(sd));
  if (!(decimals >= 0 && decimals <= 8)) return [brief(value), brief(sd, 2)];
  return [value.toFixed(decimals), sd.toFixed(decimals)];
}

/** As many digits as a chart can show, which keeps the page small. */
export function rounded(value: number): number {
  return Number(value.toPrecision(6));
}

export function quote(name: string): string {
  return `“${name}”`;
}

export function section(heading: string, lead: Content, ...body: Content[]): Html {
  return html`<section><h2>${heading}</h2>${lead ? html`<p class="lead">${lead}</p>` : ""}${body}</section>`;
}

/** Content that is hidden until it is asked for. */
export function folded(label: string, ...body: Content[]): Html {
  return html`<details><summary>${label}</summary>${body}</details>`;
}

/** Headings that start with ">" stand over numbers, which are set to the right. An empty column is left out. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const used = headings.map((_, j) => rows.some((row) => row[j] !== ""));
  const cell = (tag: "th" | "td", content: Content, j: number): Content =>
    used[j] && html`<${tag}${headings[j].startsWith(">") && html` class="n"`}>${content}</${tag}>`;
  const head = headings.map((heading, j) => cell("th", heading.replace(/^>/, ""), j));
  const body = rows.map((row) => html`<tr>${row.map((content, j) => cell("td", content, j))}</tr>`);
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function factList(facts: DesignSummary["facts"]): Html {
  return html`<dl class="facts">${facts.map(({ label, text }) => html`<dt>${label}</dt><dd>${text}</dd>`)}</dl>`;
}

/** Reasons for doubt, set apart. Nothing if there are none. */
export function cautions(texts: readonly string[]): Content {
  return texts.length > 0 && html`<ul class="cautions">${texts.map((text) => html`<li>${text}</li>`)}</ul>`;
}

export interface Tile {
  label: string;
  value: string;
  note?: string;
}

/** The few figures that a reader takes in at a glance. */
export function tiles(items: readonly Tile[]): Html {
  const tile = ({ label, value, note }: Tile): Html =>
    html`<div><span>${label}</span><b>${value}</b><small>${note}</small></div>`;
  return html`<div class="tiles">${items.map(tile)}</div>`;
}

export interface LegendEntry {
  label: string;
  ink: Ink;
  shape?: "line" | "dashed" | "dot" | "area";
}

export interface Caption {
  title: string;
  /** The unit, or a few more words. */
  note?: string;
  legend?: readonly LegendEntry[];
  /** The stylesheet gives each its height. */
  size: "ribbon" | "small" | "medium" | "large" | "huge";
}

export function figure({ title, note, legend = [], size }: Caption, chart: Chart): Html {
  const keys = legend.map(({ label, ink, shape = "line" }) => html`<li><i class="${ink} ${shape}"></i>${label}</li>`);
  return html`<figure><figcaption><b>${title}</b><span>${note}</span><output></output></figcaption>
    <div class="canvas ${size}" role="img" aria-label="Chart: ${title}"></div>
    ${keys.length > 0 && html`<ul class="legend">${keys}</ul>`}${dataElement("chart", chart)}</figure>`;
}
