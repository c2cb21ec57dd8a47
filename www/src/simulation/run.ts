/** One simulation in its own workers, with its parameter changes. */

import type { Remote } from "comlink";
import { requestOfflineCaching } from "../offline/registration.ts";
import { chooseModel, getThreadCount, type Model } from "./device.ts";
import type { Change, Plan } from "./link.ts";
import type { ParameterValues } from "./parameters.ts";
import type { State } from "./state.ts";
import { isThreadedModuleCached } from "./threaded-module.ts";
import { WorkerGroup } from "./worker-group.ts";
import type { Engine } from "./worker.ts";

export class Run {
  /** The changes that were sent to the worker. `pendingChanges` has those that are not due yet. */
  private readonly appliedChanges: Change[] = [];
  private pendingChanges: Change[];
  private time: number;

  private constructor(
    private readonly workers: WorkerGroup,
    private readonly loaded: Promise<void>,
    /** Undefined for a run from a file, which no link can reproduce. */
    private readonly initialPlan: Plan | undefined,
    readonly initialState: State,
    /** The parameter values for the next step. */
    readonly values: ParameterValues,
  ) {
    this.pendingChanges = [...(initialPlan?.changes ?? [])];
    this.time = initialState.diagnostics.time;
    // The first request reports a loading error.
    loaded.catch(() => undefined);
  }

  /**
   * Starts a run in new workers, so that a failed start cannot affect the displayed run, and its memory can be freed.
   * The run uses `coreFraction` of the device's cores, unless its plan gives a thread count.
   */
  static async create(source: Plan | File, module: WebAssembly.Module, coreFraction = 1): Promise<Run> {
    const requestedThreads = source instanceof File ? undefined : source.threads;
    const workers = new WorkerGroup(crossOriginIsolated ? (requestedThreads ?? getThreadCount(coreFraction)) : 1);
    try {
      await workers.load(module);
      const plan = source instanceof File ? undefined : await completePlan(source, workers);
      const usesPreview = plan && (await shouldPreview(plan, workers.threadCount));
      if (!usesPreview) await workers.startThreads();
      await workers.sendRequest((engine) => (plan ? engine.buildGalaxy(plan) : engine.openSnapshot(source as File)));
      const [initialState, values] = await workers.sendRequest((engine) =>
        Promise.all([engine.getState(), engine.getValues()]),
      );
      return new Run(workers, finishLoading(workers, usesPreview ? plan : undefined), plan, initialState, values);
    } catch (error) {
      workers.terminate();
      throw error;
    }
  }

  /** The number of threads that compute the run. */
  get threadCount(): number {
    return this.workers.threadCount;
  }

  /** The plan that reproduces this run. */
  get plan(): Plan | undefined {
    return this.initialPlan && { ...this.initialPlan, changes: [...this.appliedChanges, ...this.pendingChanges] };
  }

  /** Sets a parameter from the next step on. */
  setParameter(key: string, value: string): void {
    this.values[key] = value;
    this.pendingChanges = [
      { time: this.time, key, value },
      ...this.pendingChanges.filter((change) => change.key !== key),
    ];
  }

  /** Takes a step. Only one may be in progress at a time. Rejects if a worker fails. */
  async step(): Promise<State> {
    const state = await this.sendRequest((engine) => engine.step(this.takeDueChanges()));
    this.time = state.diagnostics.time;
    // Changes that were made during the step apply from the next one.
    for (const change of this.pendingChanges) change.time = Math.max(change.time, this.time);
    return state;
  }

  encodeSnapshot(): Promise<Blob> {
    return this.sendRequest((engine) => engine.encodeSnapshot(this.takeDueChanges()));
  }

  /** From the next step on, each state includes the cloud with the decimal `id`. Undefined stops tracking. */
  trackCloud(id: string | undefined): Promise<void> {
    return this.sendRequest((engine) => engine.trackCloud(id));
  }

  terminate(): void {
    this.workers.terminate();
  }

  private async sendRequest<T>(request: (engine: Remote<Engine>) => Promise<T>): Promise<T> {
    await this.loaded;
    return this.workers.sendRequest(request);
  }

  private takeDueChanges(): Change[] {
    const due = this.pendingChanges.filter(({ time }) => time <= this.time);
    this.pendingChanges = this.pendingChanges.slice(due.length);
    this.appliedChanges.push(...due);
    for (const { key, value } of due) this.values[key] = value;
    return due;
  }
}

/**
 * The best benchmark result so far, in microseconds. Later measurements compete with the displayed run for the cores.
 */
let bestForceTime = Infinity;

async function completePlan(plan: Plan, workers: WorkerGroup): Promise<Plan & Model> {
  const measure = async (milliseconds: number): Promise<number> => {
    const microseconds = await workers.sendRequest((engine) => engine.measureForceTime(1000, "portable", milliseconds));
    bestForceTime = Math.min(bestForceTime, microseconds);
    return bestForceTime;
  };
  return { ...plan, ...(await chooseModel(plan, workers.threadCount, measure)) };
}

/** On a first visit, one thread builds a preview, so that the first picture need not wait for the threaded module. */
async function shouldPreview({ resolution }: Plan, threadCount: number): Promise<boolean> {
  return threadCount > 1 && resolution !== "full" && !(await isThreadedModuleCached());
}

/** Finishes the loading that was deferred for the first picture. The threads rebuild a previewed galaxy bit for bit. */
async function finishLoading(workers: WorkerGroup, previewed: (Plan & Model) | undefined): Promise<void> {
  if (previewed) {
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    if (await workers.startThreads()) await workers.sendRequest((engine) => engine.buildGalaxy(previewed));
  }
  requestOfflineCaching();
}
