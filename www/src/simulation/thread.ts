/** A helper thread of a run. It shares the memory of the run's main worker, and runs tasks of its thread pool. */

import { expose } from "comlink";
import init, { servePool } from "../../pkg/trifid_wasm_threads";
import { acquireLivenessLock } from "./liveness-monitor.ts";

const thread = {
  async load(module: WebAssembly.Module, memory: WebAssembly.Memory): Promise<string | undefined> {
    await init({ module_or_path: module, memory });
    return acquireLivenessLock();
  },

  servePool,
};

export type Thread = typeof thread;
expose(thread);
