/**
 * The parameters of each galaxy at each resolution. A link names both, so a change here changes existing links'
 * results.
 */

import { getCustomGalaxyParameters } from "./custom-models.ts";
import { GALAXIES, type GalaxyName } from "./galaxies.ts";
import { getMergerParameters, getMilkyWayParameters } from "./paper-models.ts";
import { isEncounter, type ParameterValues } from "./parameters.ts";
import type { Resolution } from "./resolution.ts";

/** The reduced models trade accuracy of the forces and the orbits for speed. */
const REDUCED_ACCURACY: ParameterValues = {
  "gravity.theta": "0.75",
  "time_step.criterion": "acceleration",
  "time_step.accuracy": "0.6",
};

/** The parameters of a run that differ from the scenario named `galaxy`, including the visitor's `overrides`. */
export function getModelParameters(
  galaxy: GalaxyName,
  resolution: Resolution,
  overrides: ParameterValues,
): ParameterValues {
  const values = { ...GALAXIES[galaxy], ...overrides };
  const hasCompanion = isEncounter(values);
  const model =
    galaxy === "milky-way"
      ? getMilkyWayParameters(resolution, hasCompanion)
      : galaxy === "merger"
        ? getMergerParameters(resolution)
        : getCustomGalaxyParameters(galaxy, resolution, hasCompanion);
  return {
    ...(resolution !== "full" && REDUCED_ACCURACY),
    ...GALAXIES[galaxy],
    ...model,
    ...overrides,
    ...(hasCompanion && correctEncounter(values)),
  };
}

/** Corrects the encounter parameters that a link or the controls can request, but that the core would reject. */
function correctEncounter(values: ParameterValues): ParameterValues {
  const getNumber = (name: string, defaultValue: number): number =>
    parseFloat(values[`companion.${name}`] ?? `${defaultValue}`);
  const eccentricity = getNumber("eccentricity", 1);
  const apocentre = (getNumber("pericentre", 10) * (1 + eccentricity)) / Math.max(1 - eccentricity, 0);
  return {
    "halo.kind": "live",
    "companion.distance": `${Math.min(getNumber("distance", 100), apocentre)} kpc`,
    // A heavy companion could have more particles than fit in a tab's memory.
    "companion.refinement": `${Math.min(1, 1 / getNumber("mass_ratio", 1))}`,
  };
}
