/** The table of diagnostics, which is also the accessible alternative to the charts. */

import { createElement, getElement, setText } from "../common/dom.ts";
import { formatNumber } from "../common/number-format.ts";
import { RUN_LETTERS } from "../simulation/setup.ts";
import type { State } from "../simulation/state.ts";

export type DiagnosticName = Exclude<keyof State["diagnostics"], "is_inaccurate">;

const ROWS: [DiagnosticName, string, string][] = [
  ["particles", "Particles", ""],
  ["formation_rate", "Star formation rate", "M☉/yr"],
  ["star_mass", "Mass of stars", "M☉"],
  ["cloud_mass", "Mass of clouds", "M☉"],
  ["gas_mass", "Mass of diffuse gas", "M☉"],
  ["clouds", "Clouds", ""],
  ["cloud_radius", "Radius with half of the clouds", "kpc"],
  ["hot_gas", "Gas above 20,000 K", "%"],
  ["formed_mass", "Stars formed so far", "M☉"],
  ["efficiency", "Their mean efficiency", "%"],
  ["collisions", "Collisions so far", ""],
  ["condensed_mass", "Gas condensed so far", "M☉"],
  ["nebula_mass", "Nebulae shed so far", "M☉"],
  ["infallen_mass", "Fallen in so far", "M☉"],
  ["cloud_metallicity", "Metals in clouds", "× solar"],
  ["gas_metallicity", "Metals in diffuse gas", "× solar"],
  ["separation", "Distance of a second galaxy", "kpc"],
  ["supernova_heat", "Supernova heat so far", "erg"],
  ["radiated", "Radiated so far", "erg"],
  ["drag_loss", "Lost to drag so far", "erg"],
  ["energy_error", "Energy error", "%"],
];

/** Shows a warning over the viewports if a run's energy error is too large. */
export function showInaccuracy(states: State[]): void {
  const errors = states
    .filter(({ diagnostics }) => diagnostics.is_inaccurate)
    .map(({ diagnostics }) => diagnostics.energy_error);
  getElement("inaccuracy", HTMLElement).hidden = errors.length === 0;
  // An integer percentage rarely changes, so a screen reader does not repeat the warning at every step.
  const percent = Math.floor(Math.max(0, ...errors.map(Math.abs)));
  setText("inaccuracy", `The energy error is over ${percent}%, so this run is only a rough guide.`);
}

/** Builds the table of all diagnostics, and returns the function that fills it. */
export function buildDiagnosticsTable(): (states: State[]) => void {
  const names = ROWS.map(([name]) => name);
  return buildTable(getElement("diagnostics", HTMLElement), names, true);
}

/**
 * Builds a table with a column for each run. With `hasIds`, the first run's cells have IDs and exact values, for
 * scripts.
 */
export function buildTable(
  parent: HTMLElement,
  names: readonly DiagnosticName[],
  hasIds = false,
): (states: State[]) => void {
  const head = createElement(
    "tr",
    {},
    createElement("td"),
    ...RUN_LETTERS.map((letter) => createElement("th", { scope: "col" }, letter)),
  );
  const rows = ROWS.filter(([name]) => names.includes(name)).map(([name, label, unit]) => {
    const cells = RUN_LETTERS.map((_, run) =>
      hasIds && run === 0 ? createElement("data", { id: name }) : createElement("span"),
    );
    const heading = createElement("th", { scope: "row" }, unit ? `${label}, ${unit}` : label);
    return {
      name,
      cells,
      element: createElement("tr", {}, heading, ...cells.map((cell) => createElement("td", {}, cell))),
    };
  });
  const body = createElement("tbody", {}, ...rows.map(({ element }) => element));
  const table = parent.appendChild(
    createElement("table", { className: "numbers" }, createElement("thead", {}, head), body),
  );
  return (states) => {
    table.classList.toggle("single", states.length === 1);
    for (const { name, cells } of rows) {
      for (const [run, cell] of cells.entries()) {
        const value = states[run]?.diagnostics[name];
        cell.textContent = value === undefined ? "" : formatNumber(value);
        if (cell instanceof HTMLDataElement) cell.value = `${value ?? ""}`;
      }
    }
  };
}
