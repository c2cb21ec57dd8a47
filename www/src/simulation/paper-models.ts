/** The paper's galaxy at each resolution, alone or in a pair. */

import type { ParameterValues } from "./parameters.ts";
import type { Resolution } from "./resolution.ts";

const PAPER = { disk: 20_000, gas: 5000, gasMass: 1e9, supernovaNeighbours: 4 };

interface Size {
  disk: number;
  gas: number;
  softeningPc: number;
  stepMyr: number;
}

/** Heavier particles need more softening, which also allows longer steps. */
const MILKY_WAY: Record<Resolution, Size> = {
  low: { disk: 3200, gas: 600, softeningPc: 400, stepMyr: 4 },
  medium: { disk: 7000, gas: 1000, softeningPc: 300, stepMyr: 4 },
  high: { disk: 16_000, gas: 2500, softeningPc: 200, stepMyr: 2 },
  full: { disk: PAPER.disk, gas: PAPER.gas, softeningPc: 100, stepMyr: 1 },
};

/**
 * The sizes of each of the two galaxies. Tails consist of disk stars, so there are more than in a `MILKY_WAY`
 * encounter.
 */
const MERGER = {
  low: { disk: 4000, gas: 400, softeningPc: 600, stepMyr: 4 },
  medium: { disk: 8000, gas: 800, softeningPc: 500, stepMyr: 4 },
  high: { disk: 10_000, gas: 1500, softeningPc: 400, stepMyr: 2 },
} satisfies Record<string, Size>;

/** Without limits, the particle count grows fivefold within 600 Myr, and an open tab's memory grows without bound. */
const FULL_LIMITS: ParameterValues = {
  "resolution.max_clouds": "20000",
  "resolution.max_formed_stars": "20000",
  "resolution.max_gas": "15000",
};

/** The parameters of the Milky Way at `resolution`. In an encounter, each galaxy gets half of the particles. */
export function getMilkyWayParameters(resolution: Resolution, hasCompanion: boolean): ParameterValues {
  const { disk, gas, softeningPc, stepMyr } = MILKY_WAY[resolution];
  if (hasCompanion) return getPairParameters({ disk: disk / 2, gas: gas / 2, softeningPc: 2 * softeningPc, stepMyr });
  return resolution === "full" ? FULL_LIMITS : getReducedParameters(MILKY_WAY[resolution], 1);
}

/** The parameters of the merger at `resolution`. At `full`, the scenario's own particle limits apply. */
export function getMergerParameters(resolution: Resolution): ParameterValues {
  return resolution === "full" ? {} : getPairParameters(MERGER[resolution]);
}

function getPairParameters(size: Size): ParameterValues {
  return { ...getReducedParameters(size, 2), "halo.particles": `${size.disk}` };
}

function getReducedParameters({ disk, gas, softeningPc, stepMyr }: Size, galaxyCount: number): ParameterValues {
  return {
    "galaxy.disk_particles": `${disk}`,
    "galaxy.bulge_particles": `${(3 * disk) / 10}`,
    "galaxy.gas_particles": `${gas}`,
    "infall.particle_mass": `${PAPER.gasMass / gas} Msun`,
    "resolution.clouds_per_particle": `${PAPER.disk / disk}`,
    "resolution.max_clouds": `${(2 * galaxyCount * disk) / 5}`,
    "resolution.max_formed_stars": `${(3 * galaxyCount * disk) / 10}`,
    "resolution.max_gas": `${(3 * galaxyCount * gas) / 2}`,
    // Supernovae choose among the same gas mass as in the full model, and at least one particle.
    "feedback.supernova_neighbours": `${Math.ceil((PAPER.supernovaNeighbours * gas) / PAPER.gas)}`,
    "gravity.softening": `${softeningPc} pc`,
    "time_step.maximum": `${stepMyr} Myr`,
  };
}
