/** Registers the service worker, which caches the site for offline use and adds the headers that threads need. */

/** After this timeout the page starts without the service worker, and so without threads. */
const TIMEOUT_MS = 3000;

/** Undefined outside a secure context. */
const container = (navigator as Partial<Navigator>).serviceWorker;

/** Registers the service worker, and never rejects. On a first visit it may reload the page. */
export async function prepareOfflineAndThreads(): Promise<void> {
  if (!container) return;
  const isFirstVisit = !container.controller;
  const installed = registerServiceWorker(container).catch(() => false);
  if (isFirstVisit && shouldReload() && (await Promise.race([installed, waitForTimeout()]))) {
    location.reload();
    await waitForTimeout();
  }
}

/** Asks the service worker to cache the rest of the site. Call it once the first galaxy no longer needs the network. */
export function requestOfflineCaching(): void {
  void container?.ready.then(({ active }) => active?.postMessage("keep the site"));
}

/** Resolves to true once the service worker is active, and to false if its installation fails. */
async function registerServiceWorker(workers: ServiceWorkerContainer): Promise<boolean> {
  const { active, waiting, installing } = await workers.register("./service-worker.js");
  const worker = active ?? waiting ?? installing;
  while (worker && worker.state !== "activated" && worker.state !== "redundant") {
    await new Promise((resolve) => {
      worker.addEventListener("statechange", resolve, { once: true });
    });
  }
  return worker?.state === "activated";
}

/** Isolation headers apply only at page load. A reloaded page never reloads again, which prevents a loop. */
function shouldReload(): boolean {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return navigation?.type === "navigate" && !crossOriginIsolated && window === top && navigator.hardwareConcurrency > 1;
}

function waitForTimeout(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, TIMEOUT_MS));
}
