/** The lessons. `docs/lessons.md` is their teacher's page, and `tests/lessons.test.ts` checks what they claim. */

import type { ChartName } from "../charts/charts.ts";
import type { DiagnosticName } from "../charts/diagnostics-table.ts";
import type { Pose } from "../render/camera.ts";
import type { ViewName } from "../render/view.ts";
import type { GalaxyName } from "../simulation/galaxies.ts";
import type { Resolution } from "../simulation/resolution.ts";
import type { Variant } from "../simulation/setup.ts";

export interface Lesson {
  question: string;
  background: string;
  /** The question of the prediction. `outcome` is the index of the correct entry of `choices`. */
  prompt: string;
  choices: string[];
  outcome: number;
  experiment: string;
  watch: string;
  answer: string;
  further: string;

  /** Run A, the control, is this galaxy unchanged. Run B has the `variant`. */
  galaxy: GalaxyName;
  variant: Variant;
  /** Fixed, so that a whole class gets the same numbers. */
  resolution: Resolution;
  /** `until` is in Myr, and `speed` in Myr a second. */
  until: number;
  speed: number;
  view: ViewName;
  pose: Pose;
  chart: ChartName;
  diagnostics: DiagnosticName[];
}

export const LESSONS = {
  "dark-matter": {
    question: "What holds a galaxy together?",
    background:
      "The stars of the Milky Way circle its centre at about 200 km/s, and gravity bends their paths into orbits. " +
      "Astronomers think that much of this gravity comes from a halo of dark matter, which nobody has seen.",
    prompt: "The dark halo vanishes, and every star keeps its speed. What does the disk do?",
    choices: ["It stays as it is.", "It falls into the centre.", "Much of it flies outwards."],
    outcome: 2,
    experiment: "A and B start with the same stars at the same speeds. Only A has a dark halo.",
    watch: "Watch the outer disk of B. The white curves give the speed that gravity can hold on a circle.",
    answer:
      "After 200 Myr the clouds of B have spread over twice as far as those of A, and only its centre stays. At 15 kpc " +
      "its gravity can hold only about half of the speed. Real galaxies turn as fast as A and stay whole, so they must " +
      "hold more mass than we see.",
    further: "Choose the view “Dark matter”. Then drag the timeline back: which part of B leaves first, and why?",
    galaxy: "milky-way",
    variant: { key: "halo.kind", value: "none" },
    resolution: "medium",
    until: 200,
    speed: 10,
    view: "light",
    pose: { azimuth: 0, inclination: 0.3, span: 64 },
    chart: "rotation",
    diagnostics: ["cloud_radius"],
  },
  supernovae: {
    question: "What do exploding stars do to a galaxy?",
    background:
      "Stars are born in cold, dark clouds. The heaviest of them soon explode as supernovae, which heat the thin gas " +
      "between the clouds. Gas can settle on a cloud like dew, and a cloud can evaporate into the gas.",
    prompt: "Every supernova becomes ten times as strong. What happens to the total mass of the clouds?",
    choices: ["It grows, as gas is pushed into them.", "It falls, as they turn into gas.", "It hardly changes."],
    outcome: 1,
    experiment: "A and B start alike. Each supernova in B gives ten times the energy.",
    watch: "Watch the dark clouds, and the lines of clouds and gas in the chart. Try the view “Temperature” too.",
    answer:
      "The hot gas of B evaporates its clouds. After 300 Myr it has only about half as much mass in clouds as A, and over " +
      "twice as much gas. So stars change the material from which the next stars form. This is called feedback.",
    further: "Press Play, and click a cloud in A. What do its own supernovae do to it?",
    galaxy: "milky-way",
    variant: { key: "stars.supernova_energy", value: "2e51 erg" },
    resolution: "medium",
    until: 300,
    speed: 15,
    view: "light",
    pose: { azimuth: 0, inclination: 0.6, span: 34 },
    chart: "phases",
    diagnostics: ["cloud_mass", "gas_mass", "hot_gas", "formed_mass"],
  },
  collisions: {
    question: "What happens when galaxies meet?",
    background:
      "A galaxy is mostly empty space, so two can pass through each other without any stars hitting. But each one's " +
      "gravity stirs up the other's stars and dark matter, and that takes energy from their motion.",
    prompt: "Two galaxies meet slowly, and another two meet fast. Which pair ends as a single galaxy?",
    choices: ["Only the slow pair.", "Only the fast pair.", "Both pairs.", "Neither pair."],
    outcome: 0,
    experiment:
      "Both pairs aim to pass 10 kpc apart. A is the slow pair. B's orbit has a higher eccentricity, so it is faster.",
    watch: "Watch for tails of stars after each passage. If a pair leaves the picture, zoom out or follow the chart.",
    answer:
      "The slow pair loses so much energy that it turns back, and by 1,200 Myr it is one galaxy. The fast pair has " +
      "more energy and less time to lose it, and is by then over 200 kpc apart. The Andromeda galaxy nears ours slowly.",
    further: "Drag the timeline back to each pair's first passage. Which pair has the longer tails, and why?",
    galaxy: "merger",
    variant: { key: "companion.eccentricity", value: "2" },
    resolution: "low",
    until: 1200,
    speed: 40,
    view: "light",
    pose: { azimuth: 0, inclination: 0, span: 150 },
    chart: "separation",
    diagnostics: ["separation"],
  },
} satisfies Record<string, Lesson>;

export type LessonName = keyof typeof LESSONS;

export function isLessonName(name: string): name is LessonName {
  return Object.hasOwn(LESSONS, name);
}
