/** The lesson panel, which shows the question, a prediction form, the experiment, and then the answer. */

import { buildChart, type ChartData } from "../charts/charts.ts";
import { buildTable } from "../charts/diagnostics-table.ts";
import { createElement, getElement, setText } from "../common/dom.ts";
import { onClick } from "../common/notice.ts";
import { canonicaliseVariant, type Setup } from "../simulation/setup.ts";
import { LESSONS, type Lesson, type LessonName } from "./lessons.ts";

interface Progress {
  name: LessonName;
  /** The index of the choice that the pupil has committed to. */
  prediction?: number;
  showChartData(chartData: ChartData): void;
}

export class LessonPanel {
  private progress: Progress | undefined;
  private readonly form = getElement("prediction", HTMLFormElement);

  /** `onChange` is called when a lesson is opened or closed, or a prediction is made. */
  constructor(
    onExperiment: (lesson: Lesson) => void,
    private readonly onChange: () => void,
  ) {
    for (const [index, name] of (Object.keys(LESSONS) as LessonName[]).entries()) {
      const number = createElement("b", { ariaHidden: "true" }, `${index + 1}`);
      const button = createElement("button", { type: "button", id: `lesson-${name}` }, number, LESSONS[name].question);
      button.addEventListener("click", () => {
        this.open(name);
        getElement("question", HTMLElement).focus();
      });
      getElement("lesson-list", HTMLElement).append(button);
    }
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.commitPrediction(Number(new FormData(this.form).get("prediction")));
    });
    onClick("run-experiment", () => {
      if (this.progress) onExperiment(LESSONS[this.progress.name]);
    });
    onClick("leave-lesson", () => {
      const button = getElement(`lesson-${this.lessonName ?? ""}`, HTMLButtonElement);
      this.close();
      button.focus();
    });
  }

  get lessonName(): LessonName | undefined {
    return this.progress?.name;
  }

  open(name: LessonName): void {
    const lesson: Lesson = LESSONS[name];
    for (const part of ["question", "background", "experiment", "watch", "answer", "further"] as const) {
      setText(part, lesson[part]);
    }
    setText("prediction-prompt", lesson.prompt);
    const choices = lesson.choices.map((choice, index) => {
      const radio = createElement("input", { type: "radio", name: "prediction", value: `${index}`, required: true });
      return createElement("label", { className: "choice" }, radio, choice);
    });
    getElement("choices", HTMLElement).replaceChildren(...choices);

    const evidence = getElement("evidence", HTMLElement);
    evidence.replaceChildren();
    const [showChart, showTable] = [buildChart(lesson.chart, evidence), buildTable(evidence, lesson.diagnostics)];
    const showChartData = (chartData: ChartData): void => {
      showChart(chartData);
      showTable(chartData.sources.map(({ state }) => state));
    };
    this.progress = { name, showChartData };
    this.showStep();
    getElement("lessons", HTMLElement).scrollIntoView({ block: "start" });
  }

  close(): void {
    this.progress = undefined;
    this.showStep();
  }

  /** Shows the answer once the pupil has predicted, and the unmodified experiment has run to its end. */
  show(setup: Setup | undefined, chartData: ChartData): void {
    if (this.progress?.prediction === undefined) return;
    const lesson: Lesson = LESSONS[this.progress.name];
    const isRunning = setup !== undefined && isExperiment(setup, lesson);
    const observation = getElement("observation", HTMLElement);
    const wasHidden = observation.hidden;
    observation.hidden = !isRunning;
    if (!isRunning) return;
    if (wasHidden) getElement("test", HTMLElement).scrollIntoView({ block: "start" });
    this.progress.showChartData(chartData);
    Object.assign(getElement("lesson-progress", HTMLProgressElement), { max: lesson.until, value: chartData.time });
    const result = getElement("result", HTMLElement);
    if (chartData.time < lesson.until || !result.hidden) return;
    const { prediction } = this.progress;
    const verdict = prediction === lesson.outcome ? "The simulation agrees." : "The simulation did something else.";
    setText("verdict", `You predicted: “${lesson.choices[prediction] ?? ""}” ${verdict}`);
    result.hidden = false;
    result.scrollIntoView({ block: "nearest" });
  }

  private commitPrediction(prediction: number): void {
    if (!this.progress) return;
    this.progress.prediction = prediction;
    this.showStep();
    getElement("run-experiment", HTMLButtonElement).focus();
  }

  private showStep(): void {
    const hasPredicted = this.progress?.prediction !== undefined;
    getElement("lesson-list", HTMLElement).hidden = this.progress !== undefined;
    getElement("lesson", HTMLElement).hidden = this.progress === undefined;
    getElement("prediction-fields", HTMLFieldSetElement).disabled = hasPredicted;
    getElement("commit", HTMLElement).hidden = hasPredicted;
    getElement("test", HTMLElement).hidden = !hasPredicted;
    getElement("observation", HTMLElement).hidden = getElement("result", HTMLElement).hidden = true;
    this.onChange();
  }
}

/** Whether a setup is the lesson's experiment. The seed and the resolution may differ. */
function isExperiment({ plan, variant }: Setup, lesson: Lesson): boolean {
  const { key, value } = canonicaliseVariant(lesson.variant);
  const isUnmodified = plan.changes.length === 0 && Object.keys(plan.values).length === 0;
  return isUnmodified && plan.galaxy === lesson.galaxy && variant?.key === key && variant.value === value;
}
