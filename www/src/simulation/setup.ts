/** One run, or two runs that differ in one parameter. */

import { canonicaliseValue, type Plan } from "./link.ts";

export const RUN_LETTERS = ["A", "B"];

/** The one parameter in which a second run differs from the first. `key` is a control's key, or `seed`. */
export interface Variant {
  key: string;
  value: string;
}

/** The displayed run, and the variant that defines a second one. */
export interface Setup {
  plan: Plan;
  variant?: Variant;
}

/** Converts the variant's value to the core's canonical form. Throws the core's error if it is invalid. */
export function canonicaliseVariant({ key, value }: Variant): Variant {
  return { key, value: canonicaliseValue(key === "seed" ? "run.seed" : key, value) };
}

/** The plan of the second run. Later changes apply to both runs, except those of the compared parameter. */
export function createVariantPlan(plan: Plan, { key, value }: Variant): Plan {
  const changes = plan.changes.filter((change) => change.key !== key).map((change) => ({ ...change }));
  return { ...plan, changes, ...(key === "seed" ? { seed: value } : { values: { ...plan.values, [key]: value } }) };
}
