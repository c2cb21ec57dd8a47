/** Connects the displayed runs to the viewports, the charts and the controls. */

import { formatAddress, type Address } from "./address.ts";
import { buildCharts } from "./charts/charts.ts";
import { buildDiagnosticsTable, showInaccuracy } from "./charts/diagnostics-table.ts";
import { History, TIME_SERIES_NAMES, type RunHistory } from "./charts/history.ts";
import { getElement, setText } from "./common/dom.ts";
import { CloudTracker } from "./controls/cloud-tracker.ts";
import { buildComparison, formatRunLabels } from "./controls/comparison-form.ts";
import { buildGallery, getInitialPose } from "./controls/gallery.ts";
import { buildControls } from "./controls/parameter-controls.ts";
import { Toolbar } from "./controls/toolbar.ts";
import { buildExperimentList } from "./lessons/experiment-list.ts";
import { LessonPanel } from "./lessons/lesson-panel.ts";
import type { Lesson } from "./lessons/lessons.ts";
import { Camera, type Pose } from "./render/camera.ts";
import { View, type ViewName } from "./render/view.ts";
import { ViewportGroup } from "./render/viewport-group.ts";
import type { Frame } from "./simulation/frame.ts";
import type { GalaxyName } from "./simulation/galaxies.ts";
import { Launcher } from "./simulation/launcher.ts";
import { hasChemistry, isEncounter } from "./simulation/parameters.ts";
import type { Player } from "./simulation/player.ts";
import { canonicaliseVariant, type Setup } from "./simulation/setup.ts";

const CHART_INTERVAL_SECONDS = 0.25;
/** Longer animation frames take CPU time from the workers, as happens without a GPU, so drawing is throttled. */
const SLOW_FRAME_SECONDS = 0.1;

export class Page {
  readonly launcher: Launcher;
  readonly camera = new Camera(getElement("viewports", HTMLElement));
  readonly view = new View();
  readonly viewportGroup = new ViewportGroup(getElement("viewports", HTMLElement));
  readonly toolbar = new Toolbar(() => this.launcher.player);
  readonly cloudTracker = new CloudTracker(this.viewportGroup, () => this.launcher.player);

  private histories: RunHistory[] = [];
  /** The last defaults of the camera and the view. A restart with equal defaults keeps the visitor's adjustments. */
  private appliedDefaults: { pose?: Pose; hasMetals?: boolean } = {};
  private address: string | undefined;
  private lastChartUpdate: { frame?: Frame; time?: number; wallTime: number } = { wallTime: 0 };
  private nextDrawTime = 0;

  private readonly showCharts = buildCharts();
  private readonly showDiagnostics = buildDiagnosticsTable();
  private readonly showGallery = buildGallery((galaxy) => void this.openGalaxy(galaxy, true));
  private readonly showValues = buildControls((key, value) => {
    this.launcher.setParameter(key, value);
  });
  private readonly showExperimentList = buildExperimentList(({ values, view }) => {
    getElement("chart-drawer", HTMLDetailsElement).open = true;
    void this.launchWithView({ plan: this.launcher.createPlan("milky-way", { values }) }, view);
  });
  private readonly showComparison = buildComparison((variant) => {
    if (variant) getElement("chart-drawer", HTMLDetailsElement).open = true;
    void this.launcher.launch({ plan: this.launcher.createRestartPlan(), variant }, true);
  });
  private readonly lessonPanel = new LessonPanel(
    (lesson) => void this.startLessonExperiment(lesson),
    () => {
      this.lastChartUpdate = { wallTime: 0 };
      this.showSetup();
    },
  );

  constructor(module: WebAssembly.Module, { plan, lesson }: Address) {
    this.launcher = new Launcher(module, plan, {
      onStarted: (player) => {
        this.initialiseForRuns(player);
      },
      onFrameEntered: (frame) => {
        for (const [index, { diagnostics }] of frame.states.entries()) this.histories[index]?.add(diagnostics);
        this.cloudTracker.recordFrame(frame);
      },
      onChanged: () => {
        this.showSetup();
      },
    });
    if (lesson) this.lessonPanel.open(lesson);
  }

  /** Restores the initial state of the page for the displayed galaxy. */
  async reset(): Promise<void> {
    this.lessonPanel.close();
    this.view.reset();
    this.toolbar.setSpeed();
    await this.openGalaxy(this.launcher.plan.galaxy);
  }

  /** Advances and draws the page for one animation frame. `now` and `elapsed` are in seconds. */
  update(now: number, elapsed: number): void {
    this.camera.advance(elapsed);
    const { player } = this.launcher;
    if (!player) return;
    this.toolbar.advance(player, now, elapsed);
    const { displayedFrame, time, isPlaying } = player;
    if (elapsed > SLOW_FRAME_SECONDS) this.nextDrawTime = now + elapsed;
    if (now >= this.nextDrawTime || !isPlaying) {
      this.viewportGroup.draw(displayedFrame, time, this.camera.pose, this.view);
      this.cloudTracker.drawMarkers(displayedFrame, time);
    }
    const isNew = displayedFrame !== this.lastChartUpdate.frame || time !== this.lastChartUpdate.time;
    if (isNew && (!isPlaying || now > this.lastChartUpdate.wallTime + CHART_INTERVAL_SECONDS)) {
      this.lastChartUpdate = { frame: displayedFrame, time, wallTime: now };
      this.showChartData(player);
    }
  }

  private async openGalaxy(galaxy: GalaxyName | undefined, shouldPlay?: boolean): Promise<void> {
    this.appliedDefaults.pose = undefined;
    await this.launcher.launch({ plan: this.launcher.createPlan(galaxy) }, shouldPlay);
  }

  /** Starts the run of a lesson or an experiment, with the `view` and the `pose` that its text refers to. */
  private async launchWithView(setup: Setup, view: ViewName = "light", pose?: Pose): Promise<void> {
    if (!(await this.launcher.launch(setup, true))) return;
    this.view.select(view);
    if (pose) this.camera.moveTo(pose);
  }

  private startLessonExperiment({ galaxy, resolution, until, variant, view, pose, speed }: Lesson): Promise<void> {
    this.toolbar.setSpeed(speed);
    const plan = this.launcher.createPlan(galaxy, { resolution, until });
    return this.launchWithView({ plan, variant: canonicaliseVariant(variant) }, view, pose);
  }

  private initialiseForRuns({ runs }: Player): void {
    const runValues = runs.map(({ values }) => values);
    const [pose, hasMetals] = [
      getInitialPose(runs[0].plan?.galaxy, runValues.some(isEncounter)),
      runValues.some(hasChemistry),
    ];
    if (pose !== this.appliedDefaults.pose) this.camera.moveTo(pose, this.histories.length === 0);
    if (hasMetals !== this.appliedDefaults.hasMetals) this.view.setHasMetals(hasMetals);
    this.appliedDefaults = { pose, hasMetals };
    this.histories = runs.map(() => new History(TIME_SERIES_NAMES, 2));
    this.lastChartUpdate = { wallTime: 0 };
    this.cloudTracker.clearSelection();
  }

  private showChartData({ displayedFrame, time, pastTime, runs }: Player): void {
    const { variant } = this.launcher;
    const threadCount = runs.reduce((sum, run) => sum + run.threadCount, 0);
    setText("threads", `It is computed on ${threadCount} ${threadCount === 1 ? "thread" : "threads"} of this device.`);
    const sources = runs.flatMap((run, index) => {
      const [state, history] = [displayedFrame.states[index], this.histories[index]];
      const value = variant?.key === "seed" ? run.plan?.seed : run.values[variant?.key ?? ""];
      const name = variant ? `${variant.key} = ${value ?? ""}` : "";
      return state && history ? [{ state, history, name }] : [];
    });
    const chartData = { sources, time, isPast: pastTime !== undefined };
    this.showCharts(chartData);
    this.showDiagnostics(displayedFrame.states);
    showInaccuracy(displayedFrame.states);
    this.lessonPanel.show(this.launcher.setup, chartData);
    this.cloudTracker.show(displayedFrame);
  }

  private showSetup(): void {
    const { player, setup, plan, variant } = this.launcher;
    if (!player) return;
    const [{ values }] = player.runs;
    this.showValues(values);
    this.viewportGroup.setLabels(formatRunLabels(player.runs, variant));
    const address = setup ? formatAddress({ ...setup, lesson: this.lessonPanel.lessonName }) : location.pathname;
    if (address === this.address) return;
    this.address = address;
    this.showGallery(setup?.plan.galaxy);
    this.showExperimentList(setup);
    this.showComparison(setup, values);
    getElement("seed", HTMLInputElement).value = plan.seed;
    getElement("resolution", HTMLSelectElement).value = plan.resolution ?? "";
    window.history.replaceState(null, "", address + location.hash);
  }
}
