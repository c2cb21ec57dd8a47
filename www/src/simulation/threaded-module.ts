/** Loads the threaded build of the module. It is as large as the single-threaded one, so it is fetched on demand. */

import url from "../../pkg/trifid_wasm_threads_bg.wasm?url";

/** After this download timeout, a run continues with one thread. */
const TIMEOUT_MS = 15_000;

let compiled: Promise<WebAssembly.Module> | undefined;

export function loadThreadedModule(): Promise<WebAssembly.Module> {
  compiled ??= fetchAndCompile().catch((error: unknown) => {
    compiled = undefined;
    throw error;
  });
  return compiled;
}

/** Whether the threaded module is available without the network. */
export async function isThreadedModuleCached(): Promise<boolean> {
  return Boolean(compiled ?? (await caches.match(url, { ignoreVary: true }).catch(() => undefined)));
}

async function fetchAndCompile(): Promise<WebAssembly.Module> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${url}`);
  return WebAssembly.compile(await response.arrayBuffer());
}
