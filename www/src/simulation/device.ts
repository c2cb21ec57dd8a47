/** Chooses a galaxy and a resolution that suit the device's speed. */

import type { GalaxyName } from "./galaxies.ts";
import type { Resolution } from "./resolution.ts";

export interface Model {
  galaxy: GalaxyName;
  resolution: Resolution;
}

/** The number of threads for `coreFraction` of the cores. */
export function getThreadCount(coreFraction: number): number {
  return Math.max(1, Math.floor(coreFraction * navigator.hardwareConcurrency));
}

/**
 * The speeds, in forces per microsecond, that `medium` and `high` need for about 20 Myr a second. The other galaxies
 * have several times the Milky Way's particles.
 */
const MIN_SPEEDS = { milkyWay: { medium: 0.4, high: 3.3 }, others: { medium: 1.2, high: 5 } };
/** In forces per microsecond. Below this speed, the spiral is too slow even at `low`. */
const MIN_SPIRAL_SPEED = 0.25;

/**
 * Completes the `requested` model. `measure` runs the force benchmark for `milliseconds`, and returns one thread's best
 * time per particle in microseconds.
 */
export async function chooseModel(
  requested: Partial<Model>,
  threadCount: number,
  measure: (milliseconds: number) => Promise<number>,
): Promise<Model> {
  if (requested.galaxy && requested.resolution) return { galaxy: requested.galaxy, resolution: requested.resolution };
  let speed = 0;
  // A device that is still loading the page seems slower than it is, so a slow result is measured again.
  for (let attempt = 0; attempt < 8 && speed < MIN_SPEEDS.others.medium; attempt++) {
    // The square root is a conservative scaling, because many cores are efficiency cores or hardware threads.
    speed = Math.sqrt(threadCount) / (await measure(40));
  }
  const galaxy = requested.galaxy ?? (speed >= MIN_SPIRAL_SPEED ? "spiral" : "milky-way");
  const { medium, high } = galaxy === "milky-way" ? MIN_SPEEDS.milkyWay : MIN_SPEEDS.others;
  return { galaxy, resolution: requested.resolution ?? (speed >= high ? "high" : speed >= medium ? "medium" : "low") };
}
