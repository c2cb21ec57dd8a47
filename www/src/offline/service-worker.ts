/**
 * Caches the site for offline use, and adds the COOP and COEP headers that shared memory requires. `vite.config.ts`
 * compiles this file separately, and defines `RELEASE` and `FILES`.
 */

// TypeScript's WebWorker library conflicts with its DOM library, so the types are declared here.
interface ExtendableEvent {
  waitUntil(work: Promise<unknown>): void;
}
interface FetchEvent extends ExtendableEvent {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: "install" | "activate" | "message", listener: (event: ExtendableEvent) => void): void;
  addEventListener(type: "fetch", listener: (event: FetchEvent) => void): void;
};
declare const RELEASE: string;
declare const FILES: string[];

const { scope } = self.registration;
/** Other copies of the site may share this origin, and with it the cache storage. */
const CACHE_PREFIX = `trifid ${scope} `;
const CACHE_NAME = CACHE_PREFIX + RELEASE;
/** After this timeout, a cached copy is served in place of the network's response. */
const TIMEOUT_MS = 3000;

/** Assets have content hashes in their names, so a cached copy is never stale. */
const isAsset = (file: string): boolean => file.startsWith("assets/");

self.addEventListener("install", (event) => {
  // An update activates only once it is fully cached. The first installation activates at once, because the page waits
  // for it.
  const ready = self.registration.active ? fillCache() : Promise.resolve();
  event.waitUntil(ready.then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  event.waitUntil(Promise.all([self.clients.claim(), deleteOtherReleases()]));
});

self.addEventListener("message", (event) => {
  event.waitUntil(fillCache());
});

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  const file = new URL(request.url).pathname.slice(new URL(scope).pathname.length).replace(/(^|\/)$/, "$1index.html");
  if (isAsset(file)) event.respondWith(fetchCacheFirst(event, file).then(addIsolationHeaders));
  else if (FILES.includes(file)) event.respondWith(fetchNetworkFirst(request, file).then(addIsolationHeaders));
});

async function fillCache(): Promise<void> {
  const cache = await caches.open(CACHE_NAME);
  const cacheFile = async (file: string): Promise<void> => {
    if (!(await findCached(file))) {
      await cache.add(new Request(file, { cache: isAsset(file) ? "default" : "no-cache" }));
    }
  };
  // The pages are cached last, so that none is cached without its assets.
  await Promise.all(FILES.filter(isAsset).map(cacheFile));
  await Promise.all(FILES.filter((file) => !isAsset(file)).map(cacheFile));
}

async function deleteOtherReleases(): Promise<void> {
  const others = (await caches.keys()).filter((name) => name.startsWith(CACHE_PREFIX) && name !== CACHE_NAME);
  await Promise.all(others.map((name) => caches.delete(name)));
}

/** Resolves to undefined if storage is denied, so that the page still loads from the network. */
function findCached(file: string): Promise<Response | undefined> {
  return caches.match(file, { cacheName: CACHE_NAME, ignoreVary: true }).catch(() => undefined);
}

async function fetchCacheFirst(event: FetchEvent, file: string): Promise<Response> {
  const cached = await findCached(file);
  if (cached) return cached;
  const response = await fetch(event.request);
  if (response.status === 200 && FILES.includes(file)) {
    const clone = response.clone();
    event.waitUntil(caches.open(CACHE_NAME).then((cache) => cache.put(file, clone)));
  }
  return response;
}

async function fetchNetworkFirst(request: Request, file: string): Promise<Response> {
  const cached = await findCached(file);
  if (!cached) return fetch(request);
  const timeout = new Promise<undefined>((resolve) => setTimeout(resolve, TIMEOUT_MS));
  const response = await Promise.race([fetch(request).catch(() => undefined), timeout]);
  return response && response.status < 400 ? response : cached;
}

function addIsolationHeaders(response: Response): Response {
  if (response.type === "opaqueredirect") return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

export {};
