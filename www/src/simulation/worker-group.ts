/** The workers of one run. If one of them fails, all pending and later requests are rejected. */

import { wrap, type Remote } from "comlink";
import { getErrorMessage } from "../common/errors.ts";
import { monitorLiveness } from "./liveness-monitor.ts";
import type { Thread } from "./thread.ts";
import { loadThreadedModule } from "./threaded-module.ts";
import type { Engine } from "./worker.ts";

function spawnMainWorker(): { worker: Worker; failure: Promise<never> } {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  const failure = rejectOnError(worker);
  // The run that takes this worker reports the error.
  failure.catch(() => undefined);
  return { worker, failure };
}

/** The first run's worker starts while the page loads, unless a page without isolation may be about to reload. */
const prespawnedWorkers = crossOriginIsolated ? [spawnMainWorker()] : [];

export class WorkerGroup {
  private readonly main = prespawnedWorkers.pop() ?? spawnMainWorker();
  private readonly engine = wrap<Engine>(this.main.worker);
  private readonly helpers: Worker[] = [];
  /** The reject functions of pending requests. `Promise.race` with one long-lived promise would leak every response. */
  private readonly pendingRejections = new Set<(error: Error) => void>();
  private failure: Error | undefined;
  private isTerminated = false;

  /** `threadCount` is the requested number, and falls to 1 if the threads cannot be started. */
  constructor(public threadCount: number) {}

  async load(module: WebAssembly.Module): Promise<void> {
    void this.main.failure.catch(this.failRequests);
    monitorLiveness(await this.sendRequest((engine) => engine.loadModule(module)), this.handleTermination);
  }

  /**
   * Starts the thread pool for galaxies that are built from now on. Resolves to false if the run stays single-threaded.
   */
  async startThreads(): Promise<boolean> {
    if (this.threadCount === 1) return false;
    try {
      const module = await loadThreadedModule();
      const memory = await this.sendRequest((engine) => engine.shareMemory(module));
      await this.sendRequest(() => this.spawnHelpers(module, memory));
    } catch (error) {
      console.info("Running without threads:", error);
      for (const worker of this.helpers) worker.terminate();
      this.threadCount = 1;
      return false;
    }
    await this.sendRequest((engine) => engine.startPool(this.threadCount));
    return true;
  }

  sendRequest<T>(request: (engine: Remote<Engine>) => Promise<T>): Promise<T> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.pendingRejections.add(reject);
      const handleError = (error: Error): void => {
        // After a trap, the module's memory may be corrupt.
        if (isTrap(error)) this.failRequests(error);
        else reject(error);
      };
      void request(this.engine)
        .then(resolve, handleError)
        .finally(() => this.pendingRejections.delete(reject));
    });
  }

  /** Terminates the workers. Pending requests never settle, because their run is discarded. */
  terminate(): void {
    this.isTerminated = true;
    this.pendingRejections.clear();
    for (const worker of [this.main.worker, ...this.helpers]) worker.terminate();
  }

  private async spawnHelpers(module: WebAssembly.Module, memory: WebAssembly.Memory): Promise<void> {
    const spawnHelper = async (): Promise<() => void> => {
      const worker = new Worker(new URL("./thread.ts", import.meta.url), { type: "module" });
      this.helpers.push(worker);
      const [thread, failure] = [wrap<Thread>(worker), rejectOnError(worker)];
      const lockName = await Promise.race([thread.load(module, memory), failure]);
      return () => {
        monitorLiveness(lockName, this.handleTermination);
        Promise.race([thread.servePool(), failure]).catch(this.failRequests);
      };
    };
    if (this.isTerminated) return;
    // No thread joins the pool until all have loaded, so that the run can still fall back to one thread.
    for (const joinPool of await Promise.all(Array.from({ length: this.threadCount - 1 }, spawnHelper))) joinPool();
  }

  private readonly handleTermination = (): void => {
    this.failRequests("the browser ended one of its workers");
  };

  private readonly failRequests = (error: unknown): void => {
    if (this.isTerminated) return;
    const cause = getErrorMessage(error);
    this.failure = new Error(isTrap(error) ? `it ran out of memory, or met an error of its own (${cause})` : cause);
    for (const reject of this.pendingRejections) reject(this.failure);
    this.terminate();
  };
}

/** Whether `error` is a WebAssembly trap. Only the name of an error's class is transferred from a worker. */
function isTrap(error: unknown): boolean {
  return error instanceof Error && error.name === "RuntimeError";
}

function rejectOnError(worker: Worker): Promise<never> {
  return new Promise((_, reject) => {
    worker.addEventListener("error", (event) => {
      event.preventDefault();
      reject(new Error(event.message || "the simulation's code could not be loaded; reload the page"));
    });
  });
}
