/** The script of every report: it draws each figure from the data inside it. The build bundles it with uPlot. */
import uPlot from "uplot";
import type { Chart, Timeline } from "../chart.js";
import type { Drawing } from "./look.js";
import { plot } from "./plots.js";
import { Strips } from "./strips.js";
import { Zoom } from "./zoom.js";

function dataIn<T>(parent: ParentNode, role: string): T | undefined {
  const text = parent.querySelector(`script.${role}`)?.textContent;
  return text ? JSON.parse(text) : undefined;
}

function mount(figure: HTMLElement, box: HTMLElement, { options, data, readout }: Drawing): uPlot {
  const size = (): { width: number; height: number } => ({ width: box.clientWidth, height: box.clientHeight });
  const describe = ({ cursor: { idx } }: uPlot): void =>
    figure.querySelector("output")?.replaceChildren(typeof idx === "number" && readout ? readout(idx) : "");
  // The canvas tells nothing of itself, so the figure says what it shows.
  const announce = ({ scales: { x } }: uPlot): void => figure.setAttribute("data-view", `${x.min} ${x.max}`);
  const hooks = { ...options.hooks, setCursor: [describe], setScale: [announce] };
  const chart = new uPlot({ ...options, ...size(), hooks, legend: { show: false } }, data, box);
  new ResizeObserver(() => {
    if (box.clientWidth > 0 && box.clientWidth !== chart.width) chart.setSize(size());
  }).observe(box);
  return chart;
}

function draw(figure: HTMLElement, strips: Strips | undefined): void {
  const [chart, box] = [dataIn<Chart>(figure, "chart"), figure.querySelector<HTMLElement>(".canvas")];
  if (!chart || !box) return;
  if (chart.kind === "plot") mount(figure, box, plot(chart));
  else if (strips)
    strips.zoom.link(mount(figure, box, chart.kind === "strip" ? strips.strip(chart) : strips.ribbon(chart)));
}

const timeline = dataIn<Timeline>(document, "timeline");
const controls = document.querySelector<HTMLElement>("nav.zoom");
const strips = timeline && controls ? new Strips(timeline, new Zoom(timeline, controls)) : undefined;

// There may be hundreds of folded charts, so each waits until it is scrolled to.
const waiting = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    waiting.unobserve(target);
    draw(target as HTMLElement, strips);
  }
});
for (const figure of document.querySelectorAll("figure")) {
  if (figure.closest("details")) waiting.observe(figure);
  else draw(figure, strips);
}
