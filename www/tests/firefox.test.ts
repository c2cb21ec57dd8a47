/** The page in a stock Firefox, which Playwright cannot drive. All tests share one tab. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { launch } from "puppeteer-core";
import { SITE_DIRECTORY, getRequiredVariable, openSite, PAUSED, serveSite } from "./browser.ts";
import { computeChecksumAt, runInWorker, waitUntil, findWorker } from "./engine.ts";

await using server = await serveSite(SITE_DIRECTORY);
const browser = await launch({
  browser: "firefox",
  executablePath: getRequiredVariable("FIREFOX"),
  defaultViewport: { width: 360, height: 640 },
  // The test needs no DNS, and the browser must not contact external services.
  extraPrefsFirefox: { "network.dns.disabled": true, "browser.cache.disk.enable": false },
});
await using firefox = Object.assign(browser, { [Symbol.asyncDispose]: browser.close.bind(browser) });
const page = await firefox.newPage();
const errors: unknown[] = [];
page.on("pageerror", (error) => errors.push(error));
page.on("console", (message) => message.text().includes("without threads") && errors.push(message.text()));

function waitFor(condition: string): Promise<void> {
  return waitUntil(
    async () => (await page.evaluate(`(async () => Boolean(await (${condition})))()`)) === true,
    condition,
  );
}

const getTextExpression = (id: string): string => `document.getElementById("${id}").textContent`;
const waitForTime = (time: number): Promise<void> => waitFor(`${getTextExpression("time")} >= ${time}`);
const waitForPauseAt = (time: number): Promise<void> =>
  waitFor(`${getTextExpression("time")} == ${time} && ${getTextExpression("play")} == "Play"`);
const readCanvas = (): Promise<string> => page.$eval("#viewports canvas", (canvas) => canvas.toDataURL());

async function openPage(query: string): Promise<void> {
  await page.goto(`${server.address}?resolution=low&${query}`);
  // Puppeteer loses a page that it touches during the first visit's reload. The address is rewritten after that.
  await waitUntil(() => Promise.resolve(page.url().includes("seed=")), "the run to start");
  await waitFor(`document.querySelector("#particles[value]")`);
  await page.evaluate(`for (const details of document.querySelectorAll("details")) details.open = true`);
}

async function pressKey(id: string, key: "Enter" | " " | "ArrowUp" = "Enter"): Promise<void> {
  await page.focus(`[id="${id}"]`);
  await page.keyboard.press(key);
}

/** The checksum of the snapshot that the page's button saves at 40 Myr. */
async function computeSnapshotChecksum(threads: number): Promise<unknown> {
  await openPage(`until=40&threads=${threads}`);
  await waitForPauseAt(40);
  await waitFor(`${getTextExpression("threads")}.includes("on ${threads} thread")`);
  await page.evaluate(`{
    URL.createObjectURL = (file) => { window.saved = file; return "#"; };
    HTMLAnchorElement.prototype.click = () => {};
  }`);
  await pressKey("save-snapshot");
  await waitFor("window.saved");
  return page.evaluate(`saved.arrayBuffer()
    .then((bytes) => crypto.subtle.digest("SHA-256", bytes))
    .then((digest) => new Uint32Array(digest).join("-"))`);
}

await test("in Firefox, a first visit has the same bits on two threads, on one, and as Chromium", async () => {
  const [two, one] = [await computeSnapshotChecksum(2), await computeSnapshotChecksum(1)];
  await using site = await openSite();
  const chromium = await site.visit(
    "?resolution=low",
    (tab) => runInWorker(findWorker(tab), computeChecksumAt, 40),
    PAUSED,
  );
  assert.deepEqual([two, one], [chromium, chromium]);
  assert.deepEqual(errors, []);
});

await test("in Firefox, the keyboard controls the time, the view and the physics", async (context) => {
  await openPage("until=8");
  await waitForPauseAt(8);
  const hasWebgl = await page.$eval("#viewports canvas", (canvas) => Boolean(canvas.getContext("webgl2")));
  context.diagnostic(`the picture is drawn ${hasWebgl ? "with" : "without"} WebGL2`);
  await pressKey("step");
  await waitForPauseAt(12);
  const before = await readCanvas();
  await pressKey("viewports", "ArrowUp");
  await waitUntil(async () => (await readCanvas()) !== before, "the view to turn");
  await pressKey("cooling.enabled", " ");
  await waitFor(`location.search.includes("cooling.enabled@12=false")`);
  await pressKey("play");
  await waitForTime(24);
  await pressKey("reset");
  await waitFor(`!location.search.includes("cooling")`);
});

await test("in Firefox, the spiral runs offline on threads", async () => {
  await waitFor(`caches.match("index.html", { ignoreVary: true })`);
  await server.close();
  await openPage("galaxy=spiral&threads=2&until=8");
  await waitForPauseAt(8);
  await waitFor(`${getTextExpression("threads")}.includes("on 2 threads") && document.getElementById("notice").hidden`);
  assert.deepEqual(errors, []);
});
