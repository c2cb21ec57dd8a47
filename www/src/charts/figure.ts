/** One chart for one or two runs, with a button that saves its data. */

import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { createElement } from "../common/dom.ts";
import { formatPowerOfTen } from "../common/number-format.ts";
import { formatCsv, type Table } from "../export/csv.ts";
import { saveFile } from "../export/files.ts";

export interface Axis {
  name: string;
  unit: string;
  /** A linear axis grows from this range to include the data. Without a range, it spans exactly the data. */
  range?: [number, number];
  /** A logarithmic axis keeps its `range`, so that changes are easy to see. */
  isLogarithmic?: true;
}

export interface Layout {
  title: string;
  x: Axis;
  y: Axis;
  /** A series without a `label` is the y axis's own quantity. */
  series: { label?: string; colour: string; isDotted?: true }[];
}

export const COLOURS = {
  stars: "#ffd4a0",
  young: "#8db4ff",
  clouds: "#e08a6a",
  gas: "#4cc3e0",
  plain: "#e3e7f3",
  quiet: "#9ba4bd",
};
const HEIGHT = 128;

const formatHeading = ({ name, unit }: Axis): string => `${name} (${unit})`;

export class Figure {
  readonly element: HTMLElement;
  private readonly plotContainer: HTMLElement;
  private readonly annotation = createElement("span");
  private readonly plot: uPlot;
  private data: { tables: Table[]; time: number; markerX?: number } = { tables: [], time: 0 };

  constructor(private readonly layout: Layout) {
    const { title, x, y } = layout;
    const button = createElement("button", { type: "button", ariaLabel: `CSV of the chart ${title}` }, "CSV");
    button.addEventListener("click", () => {
      this.saveCsv();
    });
    const legend = createElement("small", {}, y.unit, ...createLegendEntries(layout), this.annotation);
    this.plotContainer = createElement("div", {
      role: "img",
      ariaLabel: `${title}: ${y.unit} against ${formatHeading(x)}`,
    });
    this.element = createElement(
      "figure",
      {},
      createElement("figcaption", {}, createElement("span", {}, title), button, legend),
      this.plotContainer,
    );

    const hooks = { draw: [this.drawMarker.bind(this)] };
    this.plot = new uPlot({ ...createPlotOptions(layout), hooks }, undefined, this.plotContainer);
    new ResizeObserver(() => {
      this.redraw();
    }).observe(this.plotContainer);
  }

  /** `time` is used in the name of a saved file. `markerX` is the x value of a vertical line. */
  show(tables: Table[], time: number, annotation = "", markerX?: number): void {
    this.data = { tables, time, markerX };
    this.annotation.textContent = annotation;
    this.redraw();
  }

  private redraw(): void {
    const { layout, plot, plotContainer } = this;
    // A hidden or collapsed chart is not drawn.
    if (plotContainer.clientWidth === 0 || plotContainer.closest("details:not([open])")) return;
    if (plot.width !== plotContainer.clientWidth) plot.setSize({ width: plotContainer.clientWidth, height: HEIGHT });
    const empty = [[], ...layout.series.map(() => [])];
    plot.setData(uPlot.join([0, 1].map((run) => toPlotData(layout, this.data.tables[run]?.columns ?? empty))));
  }

  private drawMarker(plot: uPlot): void {
    if (this.data.markerX === undefined) return;
    plot.ctx.fillStyle = COLOURS.plain;
    plot.ctx.fillRect(plot.valToPos(this.data.markerX, "x", true), plot.bbox.top, devicePixelRatio, plot.bbox.height);
  }

  private saveCsv(): void {
    const { title, x, y, series } = this.layout;
    const names = series.map(({ label }) => (label ? `${y.name}: ${label}` : y.name));
    const text = formatCsv([x, ...names.map((name) => ({ ...y, name }))].map(formatHeading), this.data.tables);
    saveFile(new Blob([text], { type: "text/csv" }), this.data.time, "csv", title.toLowerCase().replace(/\W+/g, "-"));
  }
}

function createLegendEntries({ series }: Layout): HTMLElement[] {
  return series.flatMap(({ label, colour }) => {
    const entry = createElement("span", {}, label ?? "");
    entry.style.color = colour;
    return label ? [entry] : [];
  });
}

/** Converts columns to uPlot's format, which needs ascending x values, and null for a gap. */
function toPlotData({ x, y }: Layout, [xValues = [], ...columns]: ArrayLike<number>[]): uPlot.AlignedData {
  const isPlottable = (axis: Axis, value: number): boolean => value > (axis.isLogarithmic ? 0 : -Infinity);
  const rows = Array.from(xValues, (xValue, index) => ({ xValue, index })).filter(({ xValue }) =>
    isPlottable(x, xValue),
  );
  rows.sort((left, right) => left.xValue - right.xValue);
  const sorted = columns.map((column) => rows.map(({ index }) => column[index] ?? NaN));
  return [
    rows.map(({ xValue }) => xValue),
    ...sorted.map((column) => column.map((value) => (isPlottable(y, value) ? value : null))),
  ];
}

function createPlotOptions({ x, y, series }: Layout): uPlot.Options {
  // The second run has dashed lines and hollow dots, which are distinct without colour vision and in print.
  const styles = [false, true].flatMap((isSecond) =>
    series.map(({ colour, isDotted }): uPlot.Series => ({
      stroke: colour,
      width: 1.5,
      dash: isSecond ? [4 * devicePixelRatio, 3 * devicePixelRatio] : [],
      points: { show: isDotted ?? false, size: isSecond ? 6 : 4, width: 1, fill: isSecond ? "#06070d" : colour },
      ...(isDotted && { paths: () => null }),
    })),
  );
  return {
    width: 100,
    height: HEIGHT,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: createScale(x), y: createScale(y) },
    axes: [
      { ...createAxis(x), size: 18, space: 44, label: formatHeading(x) },
      { ...createAxis(y), size: 36, space: 22 },
    ],
    series: [{}, ...styles],
  };
}

function createScale({ range, isLogarithmic }: Axis): uPlot.Scale {
  if (!range) return { time: false };
  const [low, high] = range;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- uPlot's enum exists only in its types
  if (isLogarithmic) return { time: false, distr: 3, range: () => [low, high] };
  return { time: false, range: (_, __, max: number | null) => [low, Math.max(high, max ?? high)] };
}

function createAxis({ range, isLogarithmic }: Axis): uPlot.Axis {
  const font = "11px system-ui, sans-serif";
  const style = {
    stroke: COLOURS.quiet,
    font,
    labelFont: font,
    labelSize: 16,
    gap: 3,
    ticks: { show: false },
    grid: { stroke: "#1a1f30", width: 1 },
  };
  if (!isLogarithmic || !range) return style;
  const [first, last] = [Math.ceil(Math.log10(range[0])), Math.floor(Math.log10(range[1]))];
  const stride = last - first > 4 ? 2 : 1;
  const exponents = Array.from(
    { length: Math.floor((last - first) / stride) + 1 },
    (_, index) => first + stride * index,
  );
  return {
    ...style,
    splits: exponents.map((exponent) => 10 ** exponent),
    filter: (_, splits) => splits,
    values: exponents.map(formatPowerOfTen),
  };
}
