/** The page's URL: a run's link, optionally with `compare=halo.kind:none` and `lesson=dark-matter`. */

import { getErrorMessage } from "./common/errors.ts";
import { isLessonName, LESSONS, type LessonName } from "./lessons/lessons.ts";
import { formatLink, parseLink } from "./simulation/link.ts";
import { PARAMETER_KEYS } from "./simulation/parameters.ts";
import { canonicaliseVariant, type Setup, type Variant } from "./simulation/setup.ts";

export interface Address extends Setup {
  lesson?: LessonName;
}

/** Parses a query string. An invalid parameter is skipped, and reported in `errors`. */
export function parseAddress(query: string): Address & { errors: string[] } {
  const parameters = new URLSearchParams(query);
  const errors: string[] = [];
  const takeParameter = <T>(name: string, parse: (text: string) => T): T | undefined => {
    const text = parameters.get(name);
    parameters.delete(name);
    try {
      return text === null ? undefined : parse(text);
    } catch (error) {
      errors.push(`Ignored in the link: ${name}: ${getErrorMessage(error)}`);
      return undefined;
    }
  };
  const [variant, lesson] = [takeParameter("compare", parseVariant), takeParameter("lesson", parseLesson)];
  const link = parseLink(parameters.toString());
  return { plan: link.plan, variant, lesson, errors: [...link.errors, ...errors] };
}

function parseVariant(text: string): Variant {
  const [, key, value] = /^([^:]*):(.*)$/.exec(text) ?? [];
  if (key === undefined || value === undefined) throw new Error(`\`${text}\` is not KEY:VALUE, such as halo.kind:none`);
  if (key !== "seed" && !PARAMETER_KEYS.includes(key)) {
    throw new Error(`\`${key}\` is not a setting that can be compared`);
  }
  return canonicaliseVariant({ key, value });
}

function parseLesson(text: string): LessonName {
  if (isLessonName(text)) return text;
  throw new Error(`\`${text}\` is not one of ${Object.keys(LESSONS).join(", ")}`);
}

export function formatAddress({ plan, variant, lesson }: Address): string {
  const extras = new URLSearchParams({
    ...(variant && { compare: `${variant.key}:${variant.value}` }),
    ...(lesson && { lesson }),
  });
  return [formatLink(plan), extras.toString().replace("%3A", ":")].filter(Boolean).join("&");
}
