/** Threads on a host without special headers, and what happens where they fail. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { copySite, openSite, PAUSED, waitForTime } from "./browser.ts";
import {
  computeChecksumAt,
  measureDownloads,
  runInWorker,
  DEFERRED_FILES,
  THREADED,
  waitForThreads,
  findWorker,
} from "./engine.ts";
import { clickButton } from "./actions.ts";

await using site = await openSite();

const LOW_QUERY = "?resolution=low";

async function reloadPage(page: Page): Promise<void> {
  await page.reload();
  await page.waitForSelector("#particles[value]", { state: "attached" });
}

for (const [galaxy, time, threads] of [
  ["milky-way", 100, 2],
  ["barred", 24, 3],
] as const) {
  await test(`${galaxy} has the same bits on ${threads} threads as in the module without any`, async () => {
    const link = `${LOW_QUERY}&galaxy=${galaxy}&threads=${threads}`;
    const createChecksumVisit = (count: number) => async (page: Page) =>
      runInWorker(await waitForThreads(page, count), computeChecksumAt, time);
    assert.equal(
      await site.visit(link, createChecksumVisit(threads), THREADED),
      await site.visit(link, createChecksumVisit(1), PAUSED),
    );
  });
}

const RECORD_FIRST_PICTURE = `new MutationObserver(() => {
  if (document.querySelector("#particles[value]")) window.shownAt ??= performance.now();
}).observe(document, { subtree: true, attributeFilter: ["value"] })`;

const EARLY_REQUESTS = `performance.getEntriesByType("resource")
  .filter(({ startTime }) => startTime < shownAt).map(({ name }) => name).join()`;

await test("a first visit downloads under 600 kB before its first picture, and then uses every core", () =>
  site.visit(
    "",
    async (page) => {
      assert.ok(measureDownloads().first < 600, `${measureDownloads().first} kB`);
      await waitForThreads(page, await page.evaluate(() => navigator.hardwareConcurrency));
      const early = await page.evaluate<string>(EARLY_REQUESTS);
      assert.match(early, /trifid_wasm_bg/);
      assert.doesNotMatch(early, DEFERRED_FILES);
      assert.doesNotMatch(page.url(), /threads/);
    },
    { ...THREADED, script: RECORD_FIRST_PICTURE },
  ));

const RECORD_LAST_WORKER = `Worker = class extends Worker {
  constructor(...args) { super(...args); window.lastWorker = this; }
}`;

await test("a thread that dies stops the run with a message, and so does a trap", () =>
  site.visit(
    `${LOW_QUERY}&threads=2`,
    async (page) => {
      await waitForThreads(page, 2);
      await clickButton(page, "Play");
      await waitForTime(page, 8);
      await page.evaluate("lastWorker.terminate()");
      await page.getByText("the browser ended one of its workers").waitFor();

      await reloadPage(page);
      await waitForThreads(page, 2);
      await findWorker(page).evaluate(
        `void (engine.step = () => { throw new WebAssembly.RuntimeError("unreachable"); })`,
      );
      await clickButton(page, "Step");
      await page.getByText("it ran out of memory, or met an error of its own (unreachable)").waitFor();
    },
    { ...THREADED, script: RECORD_LAST_WORKER },
  ));

await test("one worker runs the galaxy if the module for threads is broken, or the headers have no effect", async () => {
  using copy = copySite();
  await using broken = await openSite(copy.path);
  const assertSingleThreaded = async (page: Page): Promise<void> => {
    await clickButton(page, "Step");
    await waitForTime(page, 4);
    assert.equal(await runInWorker(findWorker(page), (engine) => engine.getThreadCount()), 1);
  };
  const module = readdirSync(join(copy.path, "assets")).find((name) => name.includes("threads_bg")) ?? assert.fail();
  writeFileSync(join(copy.path, "assets", module), "not a module");
  await broken.visit(`${LOW_QUERY}&threads=2`, assertSingleThreaded, THREADED);

  // A page that reloaded until it had the headers would never show a galaxy.
  const script = join(copy.path, "service-worker.js");
  writeFileSync(script, readFileSync(script, "utf8").replace("Cross-Origin-Embedder-Policy", "Unknown-Header"));
  const assertNotIsolated = async (page: Page): Promise<void> => {
    assert.equal(await page.evaluate(() => crossOriginIsolated), false);
    await assertSingleThreaded(page);
  };
  await broken.visit(`${LOW_QUERY}&threads=2`, assertNotIsolated, THREADED);
});
