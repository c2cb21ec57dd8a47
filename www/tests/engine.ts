/** Drives a page's worker directly, which is faster than the page and draws nothing. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import type { Page, Worker } from "playwright-core";
import type { Engine } from "../src/simulation/worker.ts";
import { SITE_DIRECTORY, PAUSED } from "./browser.ts";

/** Options for a paused visit with the service worker, and so with threads. */
export const THREADED = { ...PAUSED, serviceWorkers: "allow" } as const;

export function findWorker(page: Page, script: "worker" | "thread" = "worker"): Worker {
  const worker = page.workers().findLast((candidate) => candidate.url().includes(`/${script}-`));
  return worker ?? assert.fail(`the page has no ${script}`);
}

/** Runs `job` in the worker. `job` is serialised as text, so it cannot use variables of the enclosing scope. */
export function runInWorker<Argument, Result>(
  worker: Pick<Worker, "evaluate">,
  job: (engine: Engine, argument: Argument) => Result | Promise<Result>,
  argument?: Argument,
): Promise<Result> {
  return worker.evaluate(`(${job.toString()})(engine, ${JSON.stringify(argument)})`);
}

export async function waitUntil(predicate: () => Promise<boolean>, description: string): Promise<void> {
  for (const deadline = Date.now() + 60_000; !(await predicate());) {
    assert.ok(Date.now() < deadline, `timed out after 60 s waiting for ${description}`);
    await sleep(50);
  }
}

/** Waits until the galaxy runs on `threadCount` threads. On a first visit, they start after the first picture. */
export async function waitForThreads(page: Page, threadCount: number): Promise<Worker> {
  const worker = findWorker(page);
  await waitUntil(
    async () => (await runInWorker(worker, (engine) => engine.getThreadCount())) === threadCount,
    `${threadCount} threads`,
  );
  return worker;
}

/** Runs in the worker: the checksum of the snapshot at `time` in Myr. */
export async function computeChecksumAt(engine: Engine, time: number): Promise<string> {
  while (engine.step([]).diagnostics.time < time);
  const bytes = await (await engine.encodeSnapshot([])).arrayBuffer();
  return new Uint32Array(await crypto.subtle.digest("SHA-256", bytes)).join("-");
}

/** The files that load on demand: for threads, for snapshots and for the teacher's page. */
export const DEFERRED_FILES = /\b(thread-|trifid_wasm_(hdf5|threads)|marked|lessons-)/;

/** The gzipped kB that the first picture needs, and those that load later. */
export function measureDownloads(): { first: number; later: number } {
  const sizes = { first: 0, later: 0 };
  for (const entry of readdirSync(SITE_DIRECTORY, { recursive: true, withFileTypes: true }).filter((item) =>
    item.isFile(),
  )) {
    const part = DEFERRED_FILES.test(entry.name) ? "later" : "first";
    sizes[part] += gzipSync(readFileSync(join(entry.parentPath, entry.name))).length / 1000;
  }
  return sizes;
}
