/** A liveness monitor for workers. A terminated worker fires no event, but it releases its Web Locks. */

/** Web Locks are missing outside a secure context. */
const { locks } = navigator as Partial<Navigator>;

/** In a worker: acquires a lock for the worker's lifetime, and resolves to its name, or undefined on failure. */
export function acquireLivenessLock(): Promise<string | undefined> {
  return new Promise((resolve) => {
    const name = `trifid-worker-${Math.random()}`;
    const holdLock = (): Promise<never> => {
      resolve(name);
      return new Promise(() => undefined);
    };
    void (locks?.request(name, holdLock) ?? Promise.resolve())
      .catch(() => undefined)
      .finally(() => {
        resolve(undefined);
      });
  });
}

/** In the page: calls `onTerminated` when the worker that holds the lock `name` has terminated for any reason. */
export function monitorLiveness(name: string | undefined, onTerminated: () => void): void {
  if (name) void locks?.request(name, onTerminated);
}
