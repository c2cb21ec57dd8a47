/** A run as a link: `?galaxy=spiral&seed=7&resolution=low&cooling.enabled=false&halo.kind@240=none`. */

import { Settings } from "../../pkg/trifid_wasm";
import { getErrorMessage } from "../common/errors.ts";
import { GALAXIES, isGalaxyName, type GalaxyName } from "./galaxies.ts";
import { isInitialCondition, PARAMETER_KEYS, type ParameterValues } from "./parameters.ts";
import { isResolution, RESOLUTIONS, type Resolution } from "./resolution.ts";

export interface Change {
  /** In Myr. The change applies from the first step that starts at this time or later. */
  time: number;
  key: string;
  value: string;
}

/** The inputs that determine a run. */
export interface Plan {
  /** If undefined, `chooseModel` selects the galaxy for the device's speed. */
  galaxy?: GalaxyName;
  seed: string;
  /** If undefined, `chooseModel` selects the resolution for the device's speed. */
  resolution?: Resolution;
  /** The initial values that differ from the galaxy's defaults. */
  values: ParameterValues;
  /** Sorted by time. */
  changes: Change[];
  /** The time in Myr at which the run pauses. */
  until?: number;
  /** The thread count, which does not affect the result. The default is all cores. */
  threads?: number;
}

/** Tracking parameters that other sites add to links. */
const TRACKING_PARAMETERS = /^(utm_.*|.*clid|ref)$/;

export const MAX_THREADS = 64;

/** Parses a query string. An invalid parameter is skipped, and reported in `errors`. */
export function parseLink(query: string): { plan: Plan; errors: string[] } {
  const plan: Plan = { seed: "1", values: {}, changes: [] };
  const errors: string[] = [];
  for (const [name, value] of new URLSearchParams(query)) {
    if (TRACKING_PARAMETERS.test(name)) continue;
    // A link without `galaxy` means the Milky Way, as it did in the first release.
    if (name !== "threads") plan.galaxy ??= "milky-way";
    try {
      addSetting(plan, name, value);
    } catch (error) {
      errors.push(`Ignored in the link: ${getErrorMessage(error)}`);
    }
  }
  plan.changes.sort((earlier, later) => earlier.time - later.time);
  return { plan, errors };
}

function addSetting(plan: Plan, name: string, value: string): void {
  const [, key = name, time] = /^(.*)@(.*)$/.exec(name) ?? [];
  if (name === "seed") {
    plan.seed = canonicaliseValue("run.seed", value);
  } else if (name === "galaxy") {
    if (!isGalaxyName(value)) throw new Error(`galaxy: \`${value}\` is not one of ${Object.keys(GALAXIES).join(", ")}`);
    plan.galaxy = value;
  } else if (name === "threads") {
    plan.threads = parseThreads(value);
  } else if (name === "until") {
    plan.until = parseTime(name, value);
  } else if (name === "resolution") {
    if (!isResolution(value)) throw new Error(`resolution: \`${value}\` is not one of ${RESOLUTIONS.join(", ")}`);
    plan.resolution = value;
  } else if (!PARAMETER_KEYS.includes(key)) {
    throw new Error(`\`${name}\` is not a setting of this page`);
  } else if (time === undefined) {
    plan.values[key] = canonicaliseValue(key, value);
  } else if (isInitialCondition(key, {})) {
    throw new Error(`${name}: \`${key}\` can only be set at the start`);
  } else {
    plan.changes.push({ time: parseTime(name, time), key, value: canonicaliseValue(key, value) });
  }
}

function parseTime(name: string, text: string): number {
  if (!/^\d{1,9}(\.\d+)?$/.test(text)) throw new Error(`${name}: \`${text}\` is not a number of Myr, such as 500`);
  return Number(text);
}

function parseThreads(text: string): number {
  const threads = /^\d+$/.test(text) ? Number(text) : 0;
  if (threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new Error(`threads: \`${text}\` is not a whole number from 1 to ${MAX_THREADS}`);
}

/** Converts `value` to the core's canonical form. Throws the core's error if it is invalid. */
export function canonicaliseValue(key: string, value: string): string {
  const settings = new Settings("milky-way");
  try {
    settings.set(key, value);
    const canonical = settings.get(key);
    if (key === "halo.kind" && canonical === "live") throw new Error("halo.kind: a live halo needs the native program");
    return canonical;
  } finally {
    settings.free();
  }
}

export function formatLink({ galaxy, seed, resolution, until, threads, values, changes }: Plan): string {
  const query = new URLSearchParams({ ...(galaxy && { galaxy }), seed, ...(resolution && { resolution }), ...values });
  if (until !== undefined) query.append("until", `${until}`);
  if (threads !== undefined) query.append("threads", `${threads}`);
  for (const { time, key, value } of changes) query.append(`${key}@${time}`, value);
  return `?${query.toString().replaceAll("%40", "@")}`;
}

/** Whether a link for a new run must include `value`. A new run cannot have the live halo of an opened file. */
export function differsFromDefault(key: string, value: string, galaxy: GalaxyName = "milky-way"): boolean {
  const defaults = new Settings(galaxy);
  for (const [name, override] of Object.entries(GALAXIES[galaxy])) defaults.set(name, override);
  const defaultValue = defaults.get(key);
  defaults.free();
  return value !== defaultValue && value !== "live";
}
