/** The buttons of the experiments. */

import { createElement, getElement } from "../common/dom.ts";
import type { Setup } from "../simulation/setup.ts";
import { EXPERIMENTS, type Experiment } from "./experiments.ts";

/** Builds the buttons, and returns the function that shows the text of the running experiment, if there is one. */
export function buildExperimentList(onChoice: (experiment: Experiment) => void): (setup: Setup | undefined) => void {
  const entries = Object.values<Experiment>(EXPERIMENTS).map((experiment) => {
    const button = createElement("button", { type: "button" }, experiment.question);
    const answer = createElement("p", { ariaLive: "polite" });
    button.addEventListener("click", () => {
      onChoice(experiment);
    });
    getElement("experiments", HTMLElement).append(button, answer);
    return { experiment, button, answer };
  });
  return (setup) => {
    const plan = setup?.plan.galaxy === "milky-way" && !setup.variant ? setup.plan : undefined;
    for (const { experiment, button, answer } of entries) {
      const isRunning = plan?.changes.length === 0 && JSON.stringify(plan.values) === JSON.stringify(experiment.values);
      button.ariaPressed = `${isRunning}`;
      answer.textContent = isRunning ? experiment.watch : "";
    }
  };
}
