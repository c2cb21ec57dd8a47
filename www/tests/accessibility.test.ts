/** Accessibility and recovery: a phone, keyboard-only use, axe-core, a lost WebGL context and a failed worker. */

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { openSite, PAUSED, waitForTime, waitForRedraw, readDisplayedTime } from "./browser.ts";
import { findWorker } from "./engine.ts";
import { readCanvas, clickButton, expandDetails } from "./actions.ts";

await using site = await openSite();

const LOW_QUERY = "?resolution=low";
const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true, isMobile: true };
const DESKTOP = { viewport: { width: 1024, height: 600 } };

/** Fails on any violation that axe-core reports, on horizontal scrolling, and on a clipped control. */
async function assertAccessible(page: Page, width: number): Promise<void> {
  await waitForRedraw(page);
  const descriptions = await page.evaluate(async () => {
    const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({ resultTypes: ["violations"] });
    return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join()}`);
  });
  assert.deepEqual(descriptions, []);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
  const clipped = await page.locator(":is(button, input, select):not(#charts *)").evaluateAll((items, maxX) => {
    const boxes = items.map((control) => ({ html: control.outerHTML, box: control.getBoundingClientRect() }));
    return boxes.filter(({ box }) => box.left < 0 || box.right > maxX).map(({ html }) => html);
  }, width);
  assert.deepEqual(clipped, []);
}

for (const [device, options] of Object.entries({ phone: PHONE, desktop: DESKTOP })) {
  await test(`on a ${device}, everything fits and axe-core finds nothing`, () =>
    site.visit(
      `${LOW_QUERY}&compare=halo.kind:none&colour=red`,
      async (page) => {
        const { width } = options.viewport;
        await page.evaluate(axe.source);
        await assertAccessible(page, width);

        await clickButton(page, "Dismiss");
        await page.locator("#lesson-dark-matter").click();
        await page.getByLabel("It stays as it is.").check();
        await clickButton(page, "Lock in my prediction");
        await clickButton(page, "Follow a cloud");
        await page.locator("#cloud-events li").waitFor();
        await page.getByLabel("Timeline").fill("1");
        await page.getByRole("radio", { name: "Metals" }).check();
        await expandDetails(page);
        await page.locator("#observation").waitFor();
        await assertAccessible(page, width);

        await page.getByRole("link", { name: "For teachers" }).click();
        await page.locator("#teachers-text h1").waitFor();
        await assertAccessible(page, width);
      },
      { ...PAUSED, ...options },
    ));
}

/** Presses Tab until `selector` has the focus, and then presses `keys`. */
async function tabTo(page: Page, selector: string, ...keys: string[]): Promise<void> {
  for (let tabs = 0; (await page.locator(`${selector}:focus`).count()) === 0; tabs++) {
    assert.ok(tabs < 60, `Tab never reaches ${selector}`);
    await page.keyboard.press("Tab");
  }
  for (const key of keys) await page.keyboard.press(key);
}

await test("the keyboard alone follows a cloud, goes back, compares, and takes a lesson", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      await tabTo(page, "#viewports", "Enter");
      await page.locator("#markers i").first().waitFor();
      await page.keyboard.press("Escape");
      await page.locator("#markers").waitFor({ state: "detached" });
      await tabTo(page, "#view-light", "ArrowRight");
      assert.ok(await page.locator("#view-gas").isChecked());
      await tabTo(page, "#timeline", "Home");
      assert.equal(await readDisplayedTime(page), 0);
      await tabTo(page, "#live", "Enter");
      assert.equal(await readDisplayedTime(page), 4);

      await tabTo(page, "summary:has-text('Compare')", "Enter");
      await tabTo(page, "#compare-key", "ArrowDown");
      await tabTo(page, "#compare", "Enter");
      await page.waitForURL(/compare=cooling\.enabled:false/);

      await tabTo(page, "#lesson-supernovae", "Enter", "Tab", "Space", "Tab", "Enter", "Enter");
      await page.waitForURL(/compare=stars\.supernova_energy.*lesson=supernovae/);
      await tabTo(page, "#leave-lesson", "Enter");
      assert.equal(await page.locator("#lesson-supernovae:focus").count(), 1);
    },
    PAUSED,
  ));

async function loseContexts(page: Page): Promise<void> {
  await page.evaluate(`window.extensions = Array.from(document.querySelectorAll("#viewports canvas"), (canvas) =>
    canvas.getContext("webgl2").getExtension("WEBGL_lose_context"));
    for (const extension of extensions) extension.loseContext();`);
  await page.getByText("taken the graphics card away").waitFor();
}

await test("a lost WebGL context gets a message, and the picture returns by the button or by itself", () =>
  site.visit(
    `${LOW_QUERY}&compare=seed:2`,
    async (page) => {
      const readCanvases = async (): Promise<string[]> => [await readCanvas(page, 0), await readCanvas(page, 1)];
      const before = await readCanvases();
      await loseContexts(page);
      assert.notDeepEqual(await readCanvases(), before);
      await clickButton(page, "Draw the picture again");
      assert.deepEqual(await readCanvases(), before);

      await loseContexts(page);
      await page.evaluate("for (const extension of extensions) extension.restoreContext();");
      await page.locator("#notice").waitFor({ state: "hidden" });
      assert.deepEqual(await readCanvases(), before);
    },
    { ...PAUSED, webgl: true },
  ));

await test("a failed worker gets a message, its past stays, and the run can start again as it was set", () =>
  site.visit(
    `${LOW_QUERY}&cooling.enabled=false`,
    async (page) => {
      await clickButton(page, "Step");
      await waitForTime(page, 4);
      await findWorker(page).evaluate("setTimeout(() => close())");
      await clickButton(page, "Play");
      await page.getByText("The simulation has stopped: the browser ended one of its workers").waitFor();
      await clickButton(page, "Dismiss");
      await page.getByLabel("Timeline").fill("2");
      assert.equal(await readDisplayedTime(page), 2);
      await clickButton(page, "Play");
      await clickButton(page, "Start again");
      await waitForTime(page, 30);
      assert.ok(await page.locator("#notice").isHidden());
      assert.match(page.url(), /cooling\.enabled=false/);
    },
    PAUSED,
  ));
