/** The sliders and switches of the physics parameters. */

import { createElement, getElement } from "../common/dom.ts";
import { formatNumber } from "../common/number-format.ts";
import {
  ENCOUNTER_SLIDERS,
  ENCOUNTER_SWITCH,
  isEncounter,
  SLIDERS,
  SWITCHES,
  type ParameterValues,
  type Slider,
  type Switch,
} from "../simulation/parameters.ts";

type OnChange = (key: string, value: string) => void;

interface Control {
  key: string;
  element: HTMLElement;
  show(value: string): void;
}

/** Builds the controls, and returns the function that sets them to a run's values. */
export function buildControls(onChange: OnChange): (values: ParameterValues) => void {
  const appendControls = (id: string, controls: Control[]): Control[] => {
    getElement(id, HTMLElement).append(...controls.map(({ element }) => element));
    return controls;
  };
  const createSliders = (definitions: Slider[]): Control[] =>
    definitions.map((definition) => createSlider(definition, onChange));
  const controls = [
    ...appendControls("controls", [
      ...createSliders(SLIDERS),
      ...SWITCHES.map((definition) => createSwitch(definition, onChange)),
    ]),
    ...appendControls("encounter", [createSwitch(ENCOUNTER_SWITCH, onChange)]),
    ...appendControls("orbit", createSliders(ENCOUNTER_SLIDERS)),
  ];
  const displayedValues: ParameterValues = {};
  return (values) => {
    getElement("orbit", HTMLElement).hidden = !isEncounter(values);
    for (const control of controls) {
      const value = values[control.key];
      // Setting an unchanged value would reset a slider while it is dragged.
      if (value !== undefined && value !== displayedValues[control.key]) {
        control.show((displayedValues[control.key] = value));
      }
    }
  };
}

function createSlider({ key, label, unit, displayUnit, stops }: Slider, onChange: OnChange): Control {
  const input = createElement("input", { id: key, type: "range", min: "0", max: `${stops.length - 1}` });
  const output = createElement("output", { ariaLive: "off" });
  const getSelectedValue = (): number => stops[input.valueAsNumber] ?? NaN;
  const showValue = (value: number): void => {
    output.value = input.ariaValueText = `${formatNumber(value)} ${displayUnit}`;
  };
  input.addEventListener("input", () => {
    showValue(getSelectedValue());
  });
  input.addEventListener("change", () => {
    onChange(key, `${getSelectedValue()} ${unit}`);
  });
  return {
    key,
    element: createElement("p", { className: "field" }, createElement("label", { htmlFor: key }, label), output, input),
    show(text) {
      const value = parseFloat(text);
      input.valueAsNumber = Math.max(
        0,
        stops.findLastIndex((stop) => stop <= value),
      );
      showValue(value);
    },
  };
}

function createSwitch({ key, label, on, off }: Switch, onChange: OnChange): Control {
  const input = createElement("input", { id: key, type: "checkbox" });
  input.addEventListener("change", () => {
    onChange(key, input.checked ? on : off);
  });
  return {
    key,
    element: createElement("label", { className: "switch" }, input, label),
    show(value) {
      input.checked = value !== off;
      // A file or an encounter may bring a live halo, which cannot be switched.
      input.disabled = value !== on && value !== off;
    },
  };
}
