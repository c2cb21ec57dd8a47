/** The parameters that a visitor can change. The core and the link use the same keys. */

interface LabelledParameter {
  key: string;
  label: string;
}

export interface Slider extends LabelledParameter {
  /** The core's unit of the parameter. `displayUnit` is its form on the page. */
  unit: string;
  displayUnit: string;
  stops: number[];
}

export interface Switch extends LabelledParameter {
  on: string;
  off: string;
}

export const SLIDERS: Slider[] = [
  {
    key: "stars.supernova_energy",
    label: "Energy of a supernova",
    unit: "erg",
    displayUnit: "erg",
    stops: [1e49, 2e49, 5e49, 1e50, 2e50, 5e50, 1e51, 2e51, 5e51],
  },
  {
    key: "clouds.inactivity_time",
    label: "Inactivity time of clouds",
    unit: "Myr",
    displayUnit: "Myr",
    stops: [20, 30, 50, 100, 150, 200, 300, 500, 1000, 2000],
  },
  {
    key: "stars.metallicity",
    label: "Metallicity",
    unit: "",
    displayUnit: "× solar",
    stops: [0, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 2, 3],
  },
  {
    key: "infall.rate",
    label: "Gas falling in",
    unit: "Msun/yr",
    displayUnit: "M☉/yr",
    stops: [0, 0.5, 1, 2, 3, 5, 10],
  },
];

const defineOrbitSlider = (name: string, label: string, unit: string, stops: number[]): Slider => ({
  key: `companion.${name}`,
  label,
  unit,
  displayUnit: unit === "deg" ? "°" : unit,
  stops,
});
const INCLINATION_STOPS = [0, 15, 30, 45, 60, 90, 120, 150, 180];
const ARGUMENT_STOPS = [-90, -60, -30, 0, 30, 60, 90];

export const ENCOUNTER_SLIDERS: Slider[] = [
  defineOrbitSlider("mass_ratio", "Mass of the second galaxy over the first", "", [0.1, 0.2, 0.33, 0.5, 1]),
  defineOrbitSlider("pericentre", "Closest approach", "kpc", [2, 5, 10, 15, 20, 30, 40]),
  defineOrbitSlider("eccentricity", "Eccentricity of the orbit", "", [0.5, 0.7, 0.8, 0.9, 1, 1.5, 2, 3]),
  defineOrbitSlider("distance", "Distance at the start, if the orbit allows", "kpc", [50, 60, 80, 100, 150]),
  defineOrbitSlider("host_inclination", "Tilt of the first disk to the orbit", "deg", INCLINATION_STOPS),
  defineOrbitSlider("host_argument", "Direction of the first tilt", "deg", ARGUMENT_STOPS),
  defineOrbitSlider("inclination", "Tilt of the second disk to the orbit", "deg", INCLINATION_STOPS),
  defineOrbitSlider("argument", "Direction of the second tilt", "deg", ARGUMENT_STOPS),
];

const defineProcessSwitch = (key: string, label: string): Switch => ({ key, label, on: "true", off: "false" });

export const SWITCHES: Switch[] = [
  { key: "halo.kind", label: "Dark halo", on: "static", off: "none" },
  defineProcessSwitch("cooling.enabled", "Gas cools"),
  defineProcessSwitch("condensation.enabled", "Gas condenses, clouds evaporate"),
  defineProcessSwitch("drag.enabled", "Gas and clouds drag on each other"),
  defineProcessSwitch("collisions.enabled", "Clouds collide"),
  defineProcessSwitch("star_formation.enabled", "Clouds form stars"),
  { key: "efficiency.kind", label: "Efficiency varies (else a constant 6%)", on: "variable", off: "constant" },
  defineProcessSwitch("fragmentation.enabled", "Supernovae break up clouds"),
  defineProcessSwitch("feedback.supernovae", "Supernovae heat the gas"),
  defineProcessSwitch("feedback.nebulae", "Planetary nebulae feed clouds"),
  defineProcessSwitch("chemistry.enabled", "Supernovae make metals (starts again)"),
];

export const ENCOUNTER_SWITCH = defineProcessSwitch("companion.enabled", "Collide two galaxies");

export const PARAMETER_KEYS: string[] = [...SLIDERS, ...SWITCHES, ENCOUNTER_SWITCH, ...ENCOUNTER_SLIDERS].map(
  ({ key }) => key,
);

/** Parameter values by key, in the core's canonical form. */
export type ParameterValues = Record<string, string>;

export const isEncounter = (values: ParameterValues): boolean => values["companion.enabled"] === "true";
export const hasChemistry = (values: ParameterValues): boolean => values["chemistry.enabled"] === "true";

/** Whether `key` is an initial condition of a run with `values`, and so cannot change during the run. */
export function isInitialCondition(key: string, values: ParameterValues): boolean {
  return /^(companion|chemistry)\./.test(key) || (key === "stars.metallicity" && hasChemistry(values));
}
