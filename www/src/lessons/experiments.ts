/** The short experiments on the Milky Way. `tests/physics.test.ts` checks the claims in their `watch` texts. */

import type { ViewName } from "../render/view.ts";
import type { ParameterValues } from "../simulation/parameters.ts";

export interface Experiment {
  question: string;
  /** The parameters that differ from the scenario `milky-way`. */
  values: ParameterValues;
  /** The default is `light`. */
  view?: ViewName;
  watch: string;
}

export const EXPERIMENTS = {
  standard: {
    question: "How does an ordinary galaxy live?",
    values: {},
    watch:
      "Diffuse gas falls onto the disk and squeezes the clouds, which sets off a wave of star birth in the first " +
      "200 Myr. Then the rate drops. The rotation curve stays flat, near 200 km/s, far beyond the bright centre.",
  },
  noHalo: {
    question: "What if there were no dark matter?",
    values: { "halo.kind": "none" },
    watch:
      "The disk turns too fast for its own gravity and flies apart: zoom out to follow it. By 400 Myr the clouds " +
      "have spread over three times as far, and the circular speed at 15 kpc is about half of what it was.",
  },
  noCooling: {
    question: "What if gas could not cool?",
    values: { "cooling.enabled": "false" },
    view: "temperature",
    watch:
      "Most of the gas stays above 20,000 K. It evaporates the clouds instead of " +
      "condensing on them, so by 400 Myr there is far more diffuse gas than in the ordinary galaxy.",
  },
  noCollisions: {
    question: "What if clouds never collided?",
    values: { "collisions.enabled": "false" },
    watch:
      "Supernovae break clouds up and nothing joins them again. Watch the cloud mass spectrum: by 1200 Myr " +
      "small clouds have multiplied, and the giants of ten million solar masses have never formed.",
  },
  strongSupernovae: {
    question: "What if supernovae were 10× stronger?",
    values: { "stars.supernova_energy": "2e51 erg" },
    watch:
      "The first clusters heat the gas so much that it boils the clouds away. Watch the lines of clouds and gas " +
      "cross, and the dust fade. By 400 Myr half of the clouds' mass or more is gone.",
  },
  starburst: {
    question: "Can a galaxy run out of gas?",
    values: { "clouds.inactivity_time": "50 Myr", "fragmentation.enabled": "false" },
    watch:
      "Here clouds rest only a quarter as long, and survive their supernovae. A starburst follows, and burns out " +
      "from the centre: by 400 Myr half of the clouds' mass is gone, and the rate is a fraction of its peak.",
  },
  infall: {
    question: "Can fresh gas keep stars forming?",
    values: { "infall.rate": "5 Msun/yr" },
    view: "gas",
    watch:
      "Gas arrives from 15 kpc away and settles into the disk. By 400 Myr there is far more of it than in the ordinary " +
      "galaxy, and more has condensed on the clouds, which stocks them for later generations of stars.",
  },
  metals: {
    question: "Where do heavy elements build up?",
    values: { "stars.metallicity": "0.1", "chemistry.enabled": "true" },
    view: "metals",
    watch:
      "This galaxy starts with a tenth of the Sun's metals. Supernovae enrich the diffuse gas first: by " +
      "400 Myr it has over three times the metals that it started with. The far heavier clouds follow only slowly.",
  },
  collision: {
    question: "What if two galaxies collide?",
    values: { "companion.enabled": "true", "companion.inclination": "30 deg" },
    watch:
      "Two Milky Ways pass each other at about 350 Myr, and their tides draw out long tails. Their dark halos " +
      "brake them, so they fall back, and are one galaxy by 1500 Myr.",
  },
} satisfies Record<string, Experiment>;
