/** The live charts of the core's analysis. */

import { getElement } from "../common/dom.ts";
import type { State } from "../simulation/state.ts";
import { COLOURS, Figure, type Axis, type Layout } from "./figure.ts";
import type { RunHistory } from "./history.ts";

type Profiles = State["profiles"];

/** The data to chart at the displayed time. */
export interface ChartData {
  /** One for each run. `name` gives the parameter in which the run differs from the other. */
  sources: { state: State; history: RunHistory; name: string }[];
  time: number;
  isPast: boolean;
}

interface Chart extends Layout {
  columns(profiles: Profiles, history: RunHistory): ArrayLike<number>[];
  slope?: (profiles: Profiles) => number;
  /** Whether the chart is shown for a run. The default is true. */
  isApplicable?: (state: State) => boolean;
}

const TIME_AXIS: Axis = { name: "time", unit: "Myr", range: [0, 400] };
const FIT_SERIES = { label: "fit", colour: COLOURS.quiet };

const CHARTS = {
  formation: {
    title: "Star formation rate",
    x: TIME_AXIS,
    y: { name: "star formation rate", unit: "M☉/yr", range: [0, 5] },
    series: [{ colour: COLOURS.young }],
    columns: (_, history) => history.getColumns("time", "formation_rate"),
  },
  phases: {
    title: "Mass in each phase",
    x: TIME_AXIS,
    y: { name: "mass", unit: "M☉", range: [1e8, 1e11], isLogarithmic: true },
    series: [
      { label: "stars", colour: COLOURS.stars },
      { label: "clouds", colour: COLOURS.clouds },
      { label: "gas", colour: COLOURS.gas },
    ],
    columns: (_, history) => history.getColumns("time", "star_mass", "cloud_mass", "gas_mass"),
  },
  separation: {
    title: "Distance between the galaxies",
    x: TIME_AXIS,
    y: { name: "distance", unit: "kpc", range: [0, 100] },
    series: [{ colour: COLOURS.stars }],
    columns: (_, history) => history.getColumns("time", "separation"),
    isApplicable: ({ diagnostics }) => diagnostics.separation > 0,
  },
  rotation: {
    title: "Rotation curve",
    x: { name: "radius", unit: "kpc", range: [0, 20] },
    y: { name: "speed", unit: "km/s", range: [0, 250] },
    series: [
      { label: "circular", colour: COLOURS.plain },
      { label: "stars", colour: COLOURS.stars },
      { label: "gas", colour: COLOURS.gas },
    ],
    columns: (profiles) => [profiles.radius, profiles.circular_speed, profiles.star_speed, profiles.gas_speed],
  },
  spectrum: {
    title: "Cloud mass spectrum",
    x: { name: "mass", unit: "M☉", range: [3e3, 3e7], isLogarithmic: true },
    y: { name: "clouds", unit: "per M☉", range: [1e-6, 10], isLogarithmic: true },
    series: [{ colour: COLOURS.clouds, isDotted: true }, FIT_SERIES],
    columns: (profiles) => [profiles.cloud_mass, profiles.spectrum, profiles.spectrum_fit],
    slope: (profiles) => profiles.spectrum_slope,
  },
  schmidt: {
    title: "Schmidt law",
    x: { name: "clouds", unit: "M☉/pc²", range: [0.3, 500], isLogarithmic: true },
    y: { name: "star formation", unit: "M☉/yr/kpc²", range: [1e-5, 1], isLogarithmic: true },
    series: [{ colour: COLOURS.young, isDotted: true }, FIT_SERIES],
    columns: (profiles) => [profiles.cloud_density, profiles.formation_density, profiles.formation_fit],
    slope: (profiles) => profiles.formation_slope,
  },
} satisfies Record<string, Chart>;

export type ChartName = keyof typeof CHARTS;

/** Builds all charts in their drawer, and returns the function that redraws them. */
export function buildCharts(): (chartData: ChartData) => void {
  const updates = (Object.keys(CHARTS) as ChartName[]).map((name) =>
    buildChart(name, getElement("charts", HTMLElement)),
  );
  return (chartData) => {
    getElement("chart-key", HTMLElement).hidden = chartData.sources.length < 2;
    for (const update of updates) update(chartData);
  };
}

export function buildChart(name: ChartName, parent: HTMLElement): (chartData: ChartData) => void {
  const chart: Chart = CHARTS[name];
  const figure = new Figure(chart);
  parent.append(figure.element);
  return ({ sources, time, isPast }) => {
    figure.element.hidden = !sources.some(({ state }) => chart.isApplicable?.(state) ?? true);
    const tables = sources.map(({ name, state, history }) => ({
      name,
      columns: chart.columns(state.profiles, history),
    }));
    const slopes = sources.map(({ state }) => chart.slope?.(state.profiles) ?? NaN);
    const texts = slopes.map((slope) => (Number.isNaN(slope) ? "none" : slope.toFixed(1).replace("-", "−")));
    const annotation = slopes.every(Number.isNaN) ? "" : `slope ${texts.join(", ")}`;
    figure.show(tables, time, annotation, isPast && chart.x === TIME_AXIS ? time : undefined);
  };
}
