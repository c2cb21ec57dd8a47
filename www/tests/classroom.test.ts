/** The classroom features: the timeline, cloud tracking, comparing two runs, and saving results. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import {
  openSite,
  PAUSED,
  playToEnd,
  waitForTime,
  readDiagnostics,
  waitForRedraw,
  readDisplayedTime,
} from "./browser.ts";
import { downloadChart, downloadFile, readTableRow, readCanvas, clickButton, expandDetails } from "./actions.ts";

await using site = await openSite();

const LOW_QUERY = "?resolution=low";

await test("the timeline shows the past as it was, replays it, and leaves the run as it is", async () => {
  const reference = await site.visit(`${LOW_QUERY}&until=44`, playToEnd, PAUSED);
  await site.visit(
    `${LOW_QUERY}&until=40`,
    async (page) => {
      const readPageState = async (): Promise<unknown[]> => [await readDiagnostics(page), await readCanvas(page)];
      await clickButton(page, "Step");
      await waitForTime(page, 4);
      const early = await readPageState();
      await playToEnd(page);
      const live = await readPageState();
      assert.notDeepEqual(live, early);

      await page.getByLabel("Timeline").fill("4");
      assert.deepEqual(await readPageState(), early);
      await clickButton(page, "Follow a cloud");
      await page.getByText("Only a cloud of the live run can be followed.").waitFor();
      await clickButton(page, "Dismiss");
      await clickButton(page, "Step");
      assert.equal(await readDisplayedTime(page), 8);
      await clickButton(page, "Back to live");
      assert.deepEqual(await readPageState(), live);
      await clickButton(page, "Step");
      await waitForTime(page, 44);
      assert.deepEqual(await readDiagnostics(page), reference);

      await page.getByLabel("Timeline").fill("30");
      await clickButton(page, "Play");
      await waitForTime(page, 48);
      assert.ok(await page.locator("#live").isDisabled());
    },
    PAUSED,
  );
});

async function findMarkerCentre(page: Page): Promise<{ x: number; y: number }> {
  await waitForRedraw(page);
  const { x, y, width, height } = (await page.locator("#markers i").first().boundingBox()) ?? assert.fail("no ring");
  return { x: x + width / 2, y: y + height / 2 };
}

await test("a click selects a cloud, whose events are logged up to its stars and fragments; a drag does not", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      const viewports = page.locator("#viewports");
      await viewports.dragTo(viewports, { sourcePosition: { x: 240, y: 125 }, targetPosition: { x: 220, y: 125 } });
      await viewports.click({ position: { x: 2, y: 2 } });
      await page.getByText("There is no cloud at that spot.").waitFor();
      assert.equal(await readDisplayedTime(page), 0);

      await viewports.click({ position: { x: 220, y: 125 } });
      await page.locator("#cloud-events li").waitFor();
      await page.evaluate("scrollTo(0, 0)");
      const first = await findMarkerCentre(page);
      // The search radius of a click is 22 pixels, and the cloud has since moved for one step, or 8 pixels.
      assert.ok(Math.hypot(first.x - 220, first.y - 125) < 32, JSON.stringify(first));

      await page.getByLabel("Speed").fill("200");
      await clickButton(page, "Play");
      await page.locator("#cloud-events li", { hasText: "fragments" }).waitFor();
      await clickButton(page, "Pause");
      assert.match(await page.locator("#cloud-events").innerText(), /It has .*A cluster of stars is born.*fragments/s);
      assert.ok((await page.locator("#markers i").count()) > 1);
      const [headings, ...rows] = readFileSync(await downloadFile(site, page, "Mass of the cloud"), "utf8").split(
        "\r\n",
      );
      assert.equal(headings, "time (Myr),mass: cloud (million Msun),mass: its stars (million Msun)");
      assert.match(rows[0] ?? "", /^4,[\d.]+,0$/);
      assert.doesNotMatch(rows.at(-2) ?? "", /,0$/);

      await clickButton(page, "Stop following");
      assert.equal(await page.locator("#markers i").count(), 0);
    },
    PAUSED,
  ));

await test("two runs differ in one setting, share the camera and later changes, and each is as it would be alone", async () => {
  const link = await site.visit(
    LOW_QUERY,
    async (page) => {
      await expandDetails(page);
      await page.getByLabel("Run B differs in").selectOption({ label: "Clouds form stars" });
      await clickButton(page, "Start side by side");
      await page.getByText("B · Clouds form stars: no").waitFor();
      await clickButton(page, "Pause");
      return new URL(page.url()).search;
    },
    PAUSED,
  );
  assert.match(link, /&compare=star_formation\.enabled:false$/);

  const change = "&until=40&cooling.enabled@8=false";
  const measureGasMass = async (page: Page): Promise<number> => (await playToEnd(page)).gas_mass;
  const masses = [
    await site.visit(LOW_QUERY + change, measureGasMass, PAUSED),
    await site.visit(`${LOW_QUERY}&star_formation.enabled=false${change}`, measureGasMass, PAUSED),
  ];
  await site.visit(
    link + change,
    async (page) => {
      await page.locator("#viewports").press("ArrowUp");
      assert.equal(await readCanvas(page, 1), await readCanvas(page, 0));
      assert.equal((await playToEnd(page)).gas_mass, masses[0]);
      assert.notEqual(await readCanvas(page, 1), await readCanvas(page, 0));
      const printedMass = (await readTableRow(page, "Mass of diffuse gas"))[1] ?? "";
      assert.equal(parseFloat(printedMass), parseFloat(masses[1]?.toExponential(2).split("e")[0] ?? ""));

      const { headings, runs } = await downloadChart(site, page, "Star formation rate");
      assert.deepEqual(headings, ["run", "time (Myr)", "star formation rate (Msun/yr)"]);
      const sumFormedMass = (name: string): number =>
        (runs.get(name) ?? assert.fail(name)).reduce((sum, [, rate = NaN]) => sum + 8e6 * rate, 0);
      // Each row is the mean of 8 Myr, to six digits.
      assert.ok(
        Math.abs(sumFormedMass("star_formation.enabled = true") / (await readDiagnostics(page)).formed_mass - 1) < 1e-5,
      );
      assert.equal(sumFormedMass("star_formation.enabled = false"), 0);

      await page.getByLabel("Gas cools", { exact: true }).check();
      const radiated = await readTableRow(page, "Radiated so far");
      await clickButton(page, "Step");
      await waitForTime(page, 44);
      for (const [run, now] of (await readTableRow(page, "Radiated so far")).entries()) {
        assert.notEqual(now, radiated[run]);
      }
    },
    PAUSED,
  );
});

/** Decodes a saved picture or clip, and returns its width, its height and its central brightness from 0 to 255. */
function decodeMedia(page: Page, path: string): Promise<number[]> {
  return page.evaluate(
    async ({ base64, isClip }) => {
      const file = new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);
      const video = document.createElement("video");
      if (isClip) {
        Object.assign(video, { muted: true, src: `data:video/mp4;base64,${base64}` });
        await Promise.all([video.play(), new Promise((resolve) => video.requestVideoFrameCallback(resolve))]);
      }
      const frame = await createImageBitmap(isClip ? video : file);
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context?.drawImage(frame, -frame.width / 2, -frame.height / 2);
      return [frame.width, frame.height, context?.getImageData(0, 0, 1, 1).data[0] ?? NaN];
    },
    { base64: readFileSync(path, "base64"), isClip: !path.endsWith(".png") },
  );
}

await test("a saved picture and a clip open, and show the galaxy's bright centre", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      const png = await downloadFile(site, page, "Save PNG");
      await clickButton(page, "Record a clip");
      await page.locator("#recording").waitFor();
      await waitForTime(page, 30);
      const clip = await downloadFile(site, page, "Stop and save the clip");
      const hasMp4 = await page.evaluate(() => MediaRecorder.isTypeSupported("video/mp4;codecs=avc1"));
      assert.match(clip, hasMp4 ? /-myr\.mp4$/ : /-myr\.webm$/);
      for (const path of [png, clip]) {
        const [width, height = 0, brightness = 0] = await decodeMedia(page, path);
        assert.ok(width === 360 && height > 200 && brightness > 100, `${path}: ${width}, ${height}, ${brightness}`);
      }
    },
    { ...PAUSED, webgl: true },
  ));
