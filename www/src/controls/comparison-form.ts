/** The form that starts a second run beside the first, with one parameter changed. */

import { createElement, getElement } from "../common/dom.ts";
import { onClick } from "../common/notice.ts";
import { formatNumber } from "../common/number-format.ts";
import {
  ENCOUNTER_SLIDERS,
  isEncounter,
  SLIDERS,
  SWITCHES,
  type ParameterValues,
  type Slider,
  type Switch,
} from "../simulation/parameters.ts";
import type { Run } from "../simulation/run.ts";
import { canonicaliseVariant, RUN_LETTERS, type Setup, type Variant } from "../simulation/setup.ts";

/** Comparing two seeds shows how much of a difference is random. */
const SEED: Slider = { key: "seed", label: "Seed of chance", unit: "", displayUnit: "", stops: [1, 2, 3, 4, 5] };
const SETTINGS: (Slider | Switch)[] = [...SWITCHES, ...SLIDERS, ...ENCOUNTER_SLIDERS, SEED];

/** The control's label without its parenthesised remark. */
const getShortLabel = ({ label }: Slider | Switch): string => label.replace(/ \(.*\)$/, "");

function formatValue(setting: Slider | Switch, value: string): string {
  if ("stops" in setting) return `${formatNumber(parseFloat(value))} ${setting.displayUnit}`.trim();
  return value === setting.off ? "no" : "yes";
}

/** The values of `setting` that a second run can have, given the first run's `values`. */
function listAlternatives(setting: Slider | Switch, values: ParameterValues): string[] {
  const current = values[setting.key] ?? "";
  if (setting.key.startsWith("companion.") && !isEncounter(values)) return [];
  if ("stops" in setting) {
    return setting.stops.filter((stop) => stop !== parseFloat(current)).map((stop) => `${stop} ${setting.unit}`.trim());
  }
  // A live halo is neither on nor off, and cannot be switched.
  return [setting.on, setting.off].includes(current) ? [current === setting.on ? setting.off : setting.on] : [];
}

/** The caption of each run's viewport. */
export function formatRunLabels(runs: Run[], variant: Variant | undefined): string[] {
  if (!variant) return [""];
  const setting = SETTINGS.find(({ key }) => key === variant.key);
  return runs.map(({ values, plan }, index) => {
    const value = (setting === SEED ? plan?.seed : values[variant.key]) ?? "";
    const text = setting ? `${getShortLabel(setting)}: ${formatValue(setting, value)}` : `${variant.key}: ${value}`;
    return `${RUN_LETTERS[index] ?? ""} · ${text}`;
  });
}

/** Builds the form, and returns the function that updates it for the displayed run. */
export function buildComparison(
  onChoice: (variant?: Variant) => void,
): (setup?: Setup, values?: ParameterValues) => void {
  const [keySelect, valueSelect] = [
    getElement("compare-key", HTMLSelectElement),
    getElement("compare-value", HTMLSelectElement),
  ];
  let current: ParameterValues = {};
  const updateValueOptions = (choice?: string): void => {
    const setting = SETTINGS.find(({ key }) => key === keySelect.value) ?? SEED;
    setOptions(
      valueSelect,
      listAlternatives(setting, current).map((value) => [value, formatValue(setting, value)]),
      choice,
    );
  };
  keySelect.addEventListener("change", () => {
    updateValueOptions();
  });
  onClick("compare", () => {
    onChoice(canonicaliseVariant({ key: keySelect.value, value: valueSelect.value }));
  });
  onClick("compare-stop", () => {
    getElement("compare", HTMLButtonElement).focus();
    onChoice();
  });
  return (setup, values) => {
    current = { ...values, seed: setup?.plan.seed ?? "" };
    const comparable = SETTINGS.filter((setting) => listAlternatives(setting, current).length > 0);
    setOptions(
      keySelect,
      comparable.map((setting) => [setting.key, getShortLabel(setting)]),
      setup?.variant?.key,
    );
    updateValueOptions(setup?.variant?.value);
    getElement("comparison", HTMLFieldSetElement).disabled = !setup;
    getElement("compare-stop", HTMLButtonElement).hidden = !setup?.variant;
  };
}

/** Replaces the options of `select`, and selects `choice` if it is among them. */
function setOptions(select: HTMLSelectElement, options: [value: string, text: string][], choice = select.value): void {
  // The core writes 2e51 where JavaScript writes 2e+51.
  const isChosen = (value: string): boolean => value === choice || parseFloat(value) === parseFloat(choice);
  select.replaceChildren(
    ...options.map(([value, text]) => createElement("option", { value, selected: isChosen(value) }, text)),
  );
}
