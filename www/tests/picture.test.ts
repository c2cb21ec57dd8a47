/** Compares the page's picture with the native program's picture of the same snapshot. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { openSite, PAUSED, waitForRedraw, runTrifid } from "./browser.ts";
import { downloadFile, readCanvas, clickButton, expandDetails } from "./actions.ts";

await using site = await openSite();

/**
 * The mean difference of two PNGs relative to their mean level. Both are downsampled, because their centres differ by a
 * pixel.
 */
function computeDifference(page: Page, urls: string[]): Promise<number> {
  return page.evaluate(async (sources) => {
    const items: Uint8ClampedArray[] = [];
    for (const src of sources) {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      const small = await createImageBitmap(image, { resizeWidth: 24, resizeHeight: 24, resizeQuality: "high" });
      const context = new OffscreenCanvas(24, 24).getContext("2d");
      context?.drawImage(small, 0, 0);
      items.push(context?.getImageData(0, 0, 24, 24).data.filter((_, i) => i % 4 < 3) ?? new Uint8ClampedArray());
    }
    const [first = [], second = []] = items.map((levels) => [...levels]);
    const sum = first.reduce((total, level) => total + level, 0);
    return first.reduce((total, level, index) => total + Math.abs(level - (second[index] ?? NaN)), 0) / sum;
  }, urls);
}

for (const webgl of [true, false]) {
  await test(`${webgl ? "with" : "without"} WebGL, the page draws what trifid picture draws`, () =>
    site.visit(
      "?resolution=low",
      async (page) => {
        const snapshot = await downloadFile(site, page, "Download snapshot");
        await expandDetails(page);
        await clickButton(page, "Face-on");
        await waitForRedraw(page);
        const { columns, rows, kpc } = await page.locator("#viewports canvas").evaluate((canvas: HTMLCanvasElement) => {
          const bar = parseFloat(document.getElementById("scale-bar")?.style.width ?? "");
          const length = parseFloat(document.getElementById("scale-label")?.textContent ?? "");
          return { columns: canvas.width, rows: canvas.height, kpc: (canvas.clientWidth * length) / bar };
        });
        const renderNatively = (...options: string[]): string => {
          const outputPath = join(site.directory, "native.png");
          const frame = [`--size=${columns}`, `--height=${rows}`, `--width=${kpc}kpc`];
          runTrifid("picture", snapshot, "--out", outputPath, ...frame, ...options);
          return `data:image/png;base64,${readFileSync(outputPath).toString("base64")}`;
        };
        for (const show of ["light", "gas", "temperature", "dark-matter"]) {
          await page.locator(`#view-${show}`).check({ force: true });
          const drawn = await readCanvas(page);
          const same = await computeDifference(page, [drawn, renderNatively("--show", show)]);
          const brighter = await computeDifference(page, [drawn, renderNatively("--show", show, "--exposure=2")]);
          // The offset of the centres and the rounding to half floats leave a few per cent.
          assert.ok(same < 0.04 && brighter > 0.1, `${show}: ${same}, and ${brighter} at twice the exposure`);
        }
      },
      { ...PAUSED, webgl },
    ));
}
