/** Starts, changes and replaces the displayed runs. */

import { getElement } from "../common/dom.ts";
import { getErrorMessage } from "../common/errors.ts";
import { showNotice } from "../common/notice.ts";
import type { Frame } from "./frame.ts";
import type { GalaxyName } from "./galaxies.ts";
import { canonicaliseValue, differsFromDefault, type Plan } from "./link.ts";
import { isInitialCondition, type ParameterValues } from "./parameters.ts";
import { Player } from "./player.ts";
import type { Resolution } from "./resolution.ts";
import { Run } from "./run.ts";
import { createVariantPlan, type Setup, type Variant } from "./setup.ts";

/** A snapshot takes about ten times its size in memory. */
const MAX_FILE_MB = 100;

export interface LauncherListener {
  /** Called when new runs have replaced the old ones. */
  onStarted(player: Player): void;
  onFrameEntered(frame: Frame): void;
  /** Called when the runs' values or plan may have changed. */
  onChanged(): void;
}

export class Launcher {
  player: Player | undefined;
  /** The plan of the last run that had one. */
  plan: Plan;
  variant: Variant | undefined;
  /** The resolution that the visitor selected. If undefined, it is chosen for the device's speed. */
  resolution: Resolution | undefined;
  private launchCount = 0;

  constructor(
    private readonly module: WebAssembly.Module,
    plan: Plan,
    private readonly listener: LauncherListener,
  ) {
    this.plan = plan;
    this.resolution = plan.resolution;
  }

  /** Undefined for a run from a file, which no link can reproduce. */
  get setup(): Setup | undefined {
    const plan = this.player?.runs[0].plan;
    return plan && { plan, variant: this.variant };
  }

  /** The default plan of `galaxy`, with `overrides`. */
  createPlan(galaxy: GalaxyName | undefined, overrides: Partial<Plan> = {}): Plan {
    const { resolution, plan } = this;
    return { galaxy, seed: "1", resolution, threads: plan.threads, values: {}, changes: [], ...overrides };
  }

  /** The plan of the displayed galaxy, with the controls' current values and `edits`. */
  createRestartPlan(edits: ParameterValues = {}): Plan {
    const { galaxy, seed, resolution } = this.plan;
    const entries = Object.entries({ ...this.player?.runs[0].values, ...edits });
    const values = Object.fromEntries(entries.filter(([key, value]) => differsFromDefault(key, value, galaxy)));
    return this.createPlan(galaxy, { seed, resolution, values });
  }

  /** Restarts the displayed runs from time zero, with `overrides` to their plan. */
  restart(overrides: Partial<Plan> = {}, shouldPlay?: boolean): Promise<boolean> {
    return this.launch({ plan: { ...this.createRestartPlan(), ...overrides }, variant: this.variant }, shouldPlay);
  }

  /** Sets a parameter of the live runs. The second run keeps its value of the compared parameter. */
  setParameter(key: string, value: string): void {
    if (!this.player) return;
    const { runs } = this.player;
    if (runs.some((run) => isInitialCondition(key, run.values))) {
      void this.restart({
        until: this.plan.until,
        values: this.createRestartPlan({ [key]: canonicaliseValue(key, value) }).values,
      });
      return;
    }
    this.player.returnToLive();
    for (const run of key === this.variant?.key ? [runs[0]] : runs) {
      run.setParameter(key, canonicaliseValue(key, value));
    }
    this.listener.onChanged();
  }

  /** Builds new runs, and resolves to whether they replaced the displayed ones, which stay if the build fails. */
  async launch(source: Setup | File, shouldPlay = this.player?.isPlaying ?? false): Promise<boolean> {
    const launchId = ++this.launchCount;
    // The first launch keeps the notice with the link's errors.
    if (launchId > 1) showNotice("");
    getElement("busy", HTMLElement).hidden = false;
    try {
      const runs = await this.buildRuns(source);
      if (launchId === this.launchCount) {
        this.replaceRuns(runs, source instanceof File ? undefined : source.variant, shouldPlay);
      } else for (const run of runs) run.terminate();
      return launchId === this.launchCount;
    } catch (error) {
      if (launchId === this.launchCount) this.showLaunchError(source, shouldPlay, error);
      return false;
    } finally {
      if (launchId === this.launchCount) getElement("busy", HTMLElement).hidden = true;
    }
  }

  private showLaunchError(source: Setup | File, shouldPlay: boolean, error: unknown): void {
    if (source instanceof File) showNotice(`Cannot open ${source.name}: ${getErrorMessage(error)}`);
    else {
      showNotice(`Cannot start: ${getErrorMessage(error)}`, {
        label: "Try again",
        execute: () => this.launch(source, shouldPlay),
      });
    }
  }

  private async buildRuns(source: Setup | File): Promise<[Run, ...Run[]]> {
    if (source instanceof File) {
      if (source.size <= 1e6 * MAX_FILE_MB) return [await Run.create(source, this.module)];
      throw new Error(`it is larger than ${MAX_FILE_MB} MB, which needs the native program`);
    }
    const { plan, variant } = source;
    const first = await Run.create(plan, this.module, variant ? 0.5 : 1);
    if (!variant) return [first];
    try {
      // The first run may have chosen the galaxy and the resolution.
      return [first, await Run.create(createVariantPlan(first.plan ?? plan, variant), this.module, 0.5)];
    } catch (error) {
      first.terminate();
      throw new Error(`the second run, with ${variant.key} = ${variant.value}: ${getErrorMessage(error)}`, {
        cause: error,
      });
    }
  }

  private replaceRuns(runs: [Run, ...Run[]], variant: Variant | undefined, shouldPlay: boolean): void {
    this.player?.terminate();
    this.plan = runs[0].plan ?? this.plan;
    this.variant = variant;
    const player = new Player(runs, {
      onFrameEntered: (frame) => {
        this.listener.onFrameEntered(frame);
      },
      onStepComputed: () => {
        this.listener.onChanged();
      },
      onFailed: (error) => {
        const action = { label: "Start again", execute: () => this.restart({}, true) };
        showNotice(`The simulation has stopped: ${getErrorMessage(error)}. The timeline still shows its past.`, action);
      },
    });
    player.isPlaying = shouldPlay;
    this.player = player;
    this.listener.onStarted(player);
    this.listener.onChanged();
  }
}
