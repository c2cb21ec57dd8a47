/** After one visit the page works without its server, and a new release replaces the cached one. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { writeServiceWorker } from "../vite.config.ts";
import { copySite, openSite, waitForTime } from "./browser.ts";
import { computeChecksumAt, runInWorker, THREADED, waitUntil, waitForThreads } from "./engine.ts";
import { clickButton } from "./actions.ts";

/** The number of files in each cache, by its name. */
async function listCaches(page: Page): Promise<[string, number][]> {
  return page.evaluate(async () => {
    const sizes: [string, number][] = [];
    for (const name of await caches.keys()) sizes.push([name, (await (await caches.open(name)).keys()).length]);
    return sizes;
  });
}

await test("a new release replaces the cached one, and then runs offline with threads and snapshots", async () => {
  using copy = copySite();
  await using site = await openSite(copy.path);
  const files = readdirSync(copy.path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const visit = async (page: Page): Promise<void> => {
    const openPage = async (query: string): Promise<void> => {
      await page.goto(site.address + query);
      await page.waitForSelector("#particles[value]", { state: "attached" });
    };
    const createCacheCheck = (isRelease: (name: string) => boolean) => async (): Promise<boolean> => {
      const [[name, size] = ["", 0], ...others] = await listCaches(page);
      // The service worker's script is not in the cache.
      return isRelease(name) && size === files.length - 1 && others.length === 0;
    };
    await waitUntil(createCacheCheck(Boolean), "the first release");
    const [[first] = []] = await listCaches(page);

    const index = join(copy.path, "index.html");
    writeFileSync(index, readFileSync(index, "utf8").replace(/<title>.*<\/title>/, "<title>Second release</title>"));
    await writeServiceWorker(copy.path);
    await openPage("?resolution=low");
    assert.equal(await page.title(), "Second release");
    await waitUntil(
      createCacheCheck((name) => name !== first),
      "the second release",
    );

    await site.stopServing();
    await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
    await openPage("?resolution=low&seed=3&threads=2");
    assert.equal(await page.title(), "Second release");
    await clickButton(page, "Step");
    await waitForTime(page, 4);
    // A snapshot needs a module that the page has not used yet.
    assert.ok(await runInWorker(await waitForThreads(page, 2), computeChecksumAt, 8));
  };
  await site.visit("?resolution=low", visit, THREADED);
});
