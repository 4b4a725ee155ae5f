import type uPlot from "uplot";
import type { Timeline } from "../chart.js";
import { stretchText } from "../time.js";
import { rowFinder } from "./rows.js";

/** The narrowest view, as a share of the record. */
const NARROWEST = 1e-6;
/** Points that are shown on each side of a short episode. */
const CONTEXT = 40;

/** The one stretch of time that all the charts of a record show. */
export class Zoom {
  view: [number, number];
  private readonly whole: [number, number];
  private readonly charts: uPlot[] = [];
  private readonly rowsIn: ReturnType<typeof rowFinder> | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly controls: HTMLElement,
  ) {
    const [from, to] = timeline.extent;
    this.whole = to > from ? [from, to] : [from - 1, to + 1];
    this.view = this.whole;
    this.rowsIn = timeline.rows && rowFinder(timeline.grids.signals, timeline.rows);
    this.show(...this.whole);
    document.addEventListener("click", ({ target }) => {
      const button = target instanceof Element && target.closest("button");
      if (button) this.press(button.dataset);
    });
  }

  link(chart: uPlot): void {
    this.charts.push(chart);
    chart.over.addEventListener("dblclick", () => this.show(...this.whole));
  }

  /** Shows this stretch, moved or cut to lie within the record. */
  show(from: number, to: number): void {
    const [start, end] = this.whole;
    const width = Math.min(end - start, Math.max(to - from, NARROWEST * (end - start)));
    const min = Math.max(start, Math.min(from, end - width));
    this.view = [min, Math.min(end, min + width)];
    for (const chart of this.charts) chart.setScale("x", { min, max: this.view[1] });
    const { kind } = this.timeline;
    const [first, last] = this.view.map((place) => (width > 60 ? Math.round(place) : place));
    this.controls.querySelector("output")?.replaceChildren(stretchText(kind, first, last));
    const rows = this.rowsIn?.(...this.view);
    for (const code of this.controls.querySelectorAll("code"))
      code.textContent = rows ? `${code.dataset.flag} ${rows}` : "no rows";
  }

  private press({ zoom, from, to }: DOMStringMap): void {
    if (from !== undefined) {
      const points = this.charts[0]?.data[0].length ?? 1;
      const context = (this.whole[1] - this.whole[0]) * Math.min(0.05, CONTEXT / points);
      const margin = Math.max(0.3 * (Number(to) - Number(from)), context);
      this.show(Number(from) - margin, Number(to) + margin);
      this.controls.parentElement?.scrollIntoView();
      return;
    }
    const [start, end] = this.view;
    const half = (end - start) / 2;
    if (zoom === "all") this.show(...this.whole);
    if (zoom === "in") this.show(start + half / 2, end - half / 2);
    if (zoom === "out") this.show(start - half, end + half);
    if (zoom === "earlier") this.show(start - half, end - half);
    if (zoom === "later") this.show(start + half, end + half);
  }
}
