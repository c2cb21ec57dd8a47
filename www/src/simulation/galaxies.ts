/** The galaxies of the gallery. Each is the core's scenario of the same name. */

import type { ParameterValues } from "./parameters.ts";

export type GalaxyName = "milky-way" | "spiral" | "barred" | "merger";

/** Each galaxy's parameter overrides, at every resolution. */
export const GALAXIES: Record<GalaxyName, ParameterValues> = {
  "milky-way": {},
  spiral: {},
  // The scenario has only stars, so it would show neither dust nor young clusters.
  barred: {
    "gas_disk.mass": "4e9 Msun",
    "gas_disk.scale_length": "8 kpc",
    "disk.cloud_fraction": "0.01",
    "gas.scheme": "sphenix",
    "gas.sphenix_courant_number": "0.2",
    "gas.neighbours": "48",
    "cloud_formation.enabled": "true",
    "cloud_formation.maximum_mass": "3e6 Msun",
    // The bar drives clouds into a centre with little diffuse gas, where they would accumulate and form no stars.
    "star_formation.pressure_rule": "floor",
  },
  // The scenario sets this too, but `getModelParameters` needs it to recognise an encounter.
  merger: { "companion.enabled": "true" },
};

export function isGalaxyName(name: string): name is GalaxyName {
  return Object.hasOwn(GALAXIES, name);
}
