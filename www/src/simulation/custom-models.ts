/** The custom galaxies `spiral` and `barred` at each resolution. The values were tuned for clear patterns. */

import type { ParameterValues } from "./parameters.ts";
import type { Resolution } from "./resolution.ts";

interface Size {
  disk: number;
  gas: number;
  /** The limit on the cloud particles, and separately on the formed star particles. */
  maxParticles: number;
  softeningPc: number;
  stepMyr: number;
  /** Softening stabilises a disk, so a coarse disk needs a lower Q to grow the same arms. */
  toomreQ: number;
}

interface Model {
  sizes: Record<Resolution, Size>;
  /** `bulge` and `halo` are particle counts relative to the disk's. */
  bulge: number;
  halo: number;
}

const MODELS = {
  spiral: {
    bulge: 0.125,
    halo: 0.6,
    sizes: {
      low: { disk: 18_000, gas: 2000, maxParticles: 3000, softeningPc: 300, stepMyr: 4, toomreQ: 1.1 },
      medium: { disk: 32_000, gas: 4000, maxParticles: 7000, softeningPc: 300, stepMyr: 4, toomreQ: 1.1 },
      high: { disk: 72_000, gas: 8000, maxParticles: 14_000, softeningPc: 250, stepMyr: 4, toomreQ: 1.1 },
      full: { disk: 200_000, gas: 20_000, maxParticles: 30_000, softeningPc: 200, stepMyr: 2, toomreQ: 1.35 },
    },
  },
  barred: {
    bulge: 0.06,
    halo: 0.6,
    sizes: {
      low: { disk: 9000, gas: 1200, maxParticles: 2500, softeningPc: 350, stepMyr: 4, toomreQ: 1.3 },
      medium: { disk: 18_000, gas: 2500, maxParticles: 5000, softeningPc: 300, stepMyr: 4, toomreQ: 1.3 },
      high: { disk: 40_000, gas: 5000, maxParticles: 10_000, softeningPc: 250, stepMyr: 4, toomreQ: 1.3 },
      full: { disk: 100_000, gas: 12_000, maxParticles: 30_000, softeningPc: 150, stepMyr: 2, toomreQ: 1.3 },
    },
  },
} satisfies Record<string, Model>;

/** The parameters of `galaxy` at `resolution`. In an encounter, each galaxy gets half of the particles. */
export function getCustomGalaxyParameters(
  galaxy: keyof typeof MODELS,
  resolution: Resolution,
  hasCompanion: boolean,
): ParameterValues {
  const { sizes, bulge, halo } = MODELS[galaxy];
  const { disk, gas, maxParticles, softeningPc, stepMyr, toomreQ } = sizes[resolution];
  const formatCountPerGalaxy = (count: number): string => `${Math.round(hasCompanion ? count / 2 : count)}`;
  const gasAndLimits = {
    "gas_disk.particles": formatCountPerGalaxy(gas),
    "resolution.max_clouds": `${maxParticles}`,
    "resolution.max_formed_stars": `${maxParticles}`,
    "resolution.max_gas": `${(3 * gas) / 2}`,
  };
  if (resolution === "full" && !hasCompanion) return gasAndLimits;
  const coarseness = sizes.full.gas / Number(formatCountPerGalaxy(gas));
  return {
    ...gasAndLimits,
    "disk.particles": formatCountPerGalaxy(disk),
    "disk.toomre_q": `${toomreQ}`,
    "bulge.particles": formatCountPerGalaxy(bulge * disk),
    "halo.particles": formatCountPerGalaxy(halo * disk),
    "gravity.softening": `${softeningPc} pc`,
    "time_step.maximum": `${stepMyr} Myr`,
    "gas.neighbours": "32",
    "infall.particle_mass": `${4e5 * coarseness} Msun`,
    "resolution.clouds_per_particle": `${Math.max(1, 0.4 * coarseness)}`,
    "feedback.supernova_neighbours": `${Math.ceil(4 / coarseness)}`,
    // A coarsely resolved gas disk is too thick, so its pressure is too low.
    "cloud_formation.pressure": "2e4 K cm^-3",
  };
}
