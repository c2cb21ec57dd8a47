/** The main worker of a run, which owns its simulation. */

import { expose, transfer } from "comlink";
import * as single from "../../pkg/trifid_wasm";
import type { Galaxy } from "../../pkg/trifid_wasm";
import initHdf5, { decode, encode } from "../../pkg/trifid_wasm_hdf5";
import hdf5Url from "../../pkg/trifid_wasm_hdf5_bg.wasm?url";
import * as threaded from "../../pkg/trifid_wasm_threads";
import type { Model } from "./device.ts";
import type { Change, Plan } from "./link.ts";
import { acquireLivenessLock } from "./liveness-monitor.ts";
import { getModelParameters } from "./model-parameters.ts";
import { PARAMETER_KEYS, type ParameterValues } from "./parameters.ts";
import type { PlainObject, State, TrackedCloud } from "./state.ts";

/** The build in use: single-threaded until `startPool` selects the threaded one. */
let core: Pick<typeof single, "Galaxy" | "Settings"> = single;
const memories: WebAssembly.Memory[] = [];
let poolSize = 1;
let galaxy: Galaxy;
let galaxyThreadCount = 0;

function toPlainObject<T extends { toJSON(): unknown; free(): void }>(struct: T): PlainObject<T> {
  const fields = struct.toJSON() as PlainObject<T>;
  struct.free();
  return fields;
}

function applyChanges(changes: Change[]): void {
  for (const { key, value } of changes) galaxy.setParameter(key, value);
}

function getTrackedCloud(): TrackedCloud | undefined {
  const struct = galaxy.getTrackedCloud();
  if (!struct) return undefined;
  const { stage, star_mass, remaining_time, positions, ...rest } = toPlainObject(struct);
  return {
    ...rest,
    remainingTime: remaining_time,
    stage: stage as TrackedCloud["stage"],
    ...(star_mass > 0 && { starMass: star_mass }),
    positions: rest.ids.map((_, index) => [...positions.subarray(3 * index, 3 * index + 3)]),
  };
}

/**
 * The best time per particle in microseconds. The browser optimises the code only after a warm-up, so it is repeated.
 */
function measureForceTime(particleCount: number, backend: string, milliseconds: number): number {
  const benchmark = new single.ForceBenchmark(particleCount, backend);
  const deadline = performance.now() + milliseconds;
  let best = Infinity;
  for (let attempt = 0; attempt < 3 || performance.now() < deadline; attempt++) {
    // Some browsers' clocks have a resolution of 1 ms, so each attempt lasts at least 2 ms.
    const start = performance.now();
    let solveCount = 0;
    for (; performance.now() - start < 2; solveCount++) benchmark.solve();
    best = Math.min(best, (performance.now() - start) / solveCount);
  }
  benchmark.free();
  return (1000 * best) / particleCount;
}

const engine = {
  async loadModule(module: WebAssembly.Module): Promise<string | undefined> {
    memories.push((await single.default({ module_or_path: module })).memory);
    return acquireLivenessLock();
  },

  async shareMemory(module: WebAssembly.Module): Promise<WebAssembly.Memory> {
    const { memory } = await threaded.default({ module_or_path: module });
    memories.push(memory);
    return memory;
  },

  startPool(threadCount: number): void {
    threaded.startPool(threadCount);
    [core, poolSize] = [threaded, threadCount];
  },

  /** The number of threads that compute the current galaxy. */
  getThreadCount(): number {
    return galaxyThreadCount;
  },

  /** WebAssembly memory never shrinks, so this is the run's peak usage. */
  getMemoryBytes(): number {
    return memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
  },

  measureForceTime,

  buildGalaxy(plan: Plan & Model): void {
    const settings = new core.Settings(plan.galaxy);
    const values = { ...getModelParameters(plan.galaxy, plan.resolution, plan.values), "run.seed": plan.seed };
    for (const [key, value] of Object.entries(values)) {
      settings.set(key, value);
    }
    [galaxy, galaxyThreadCount] = [new core.Galaxy(settings), poolSize];
  },

  async openSnapshot(file: File): Promise<void> {
    await initHdf5({ module_or_path: hdf5Url });
    galaxy = core.Galaxy.unpack(decode(new Uint8Array(await file.arrayBuffer())));
    galaxyThreadCount = poolSize;
  },

  getValues(): ParameterValues {
    return Object.fromEntries(PARAMETER_KEYS.map((key) => [key, galaxy.getParameter(key)]));
  },

  trackCloud(id: string | undefined): void {
    galaxy.trackCloud(id);
  },

  getState(): State {
    const [sprites, diagnostics, profiles] = galaxy.computeState();
    const state = {
      sprites: toPlainObject(sprites),
      diagnostics: toPlainObject(diagnostics),
      profiles: toPlainObject(profiles),
    };
    return transfer({ ...state, trackedCloud: getTrackedCloud() }, [state.sprites.values.buffer]);
  },

  step(changes: Change[]): State {
    applyChanges(changes);
    galaxy.step();
    return engine.getState();
  },

  async encodeSnapshot(changes: Change[]): Promise<Blob> {
    applyChanges(changes);
    const packed = galaxy.pack();
    await initHdf5({ module_or_path: hdf5Url });
    return new Blob([encode(packed) as Uint8Array<ArrayBuffer>], { type: "application/x-hdf5" });
  },
};

export type Engine = typeof engine;
expose(engine);
// The tests and the benchmark call `engine` directly.
Object.assign(self, { engine });
