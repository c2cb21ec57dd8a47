/** The page as a visitor uses it: playback, the picture, links and files. */

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { openSite, PAUSED, playToEnd, waitForTime, readDiagnostics, readDisplayedTime, runTrifid } from "./browser.ts";
import { downloadFile, readCanvas, clickButton, expandDetails } from "./actions.ts";

await using site = await openSite();

const LOW_QUERY = "?resolution=low";

async function dropFile(page: Page, name: string, bytes: Buffer): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(file.base64), (byte) => byte.charCodeAt(0))], file.name));
      return transfer;
    },
    { name, base64: bytes.toString("base64") },
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

await test("the run starts automatically, time advances, stars form and the picture changes", () =>
  site.visit(
    "",
    async (page) => {
      const first = await readCanvas(page);
      await waitForTime(page, 40);
      await page.getByRole("button", { name: "Pause" }).click();
      assert.ok((await readDiagnostics(page)).formed_mass > 0);
      assert.notEqual(await readCanvas(page), first);
      assert.match(page.url(), /galaxy=[\w-]+&seed=1&resolution=\w+$/);
      assert.ok(
        await page.locator("#viewports canvas").evaluate((canvas: HTMLCanvasElement) => !!canvas.getContext("webgl2")),
      );
      await expandDetails(page);
      assert.equal(await page.locator("#charts canvas:visible").count(), 5);
    },
    { webgl: true },
  ));

await test("reduced motion starts paused; step, play and pause control the time", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      await page.waitForTimeout(300);
      assert.equal(await readDisplayedTime(page), 0);
      await page.getByRole("button", { name: "Step" }).click();
      await waitForTime(page, 1);
      assert.equal(await readDisplayedTime(page), 4);
      await page.locator("#viewports").press("Space");
      await waitForTime(page, 12);
      await page.locator("#viewports").press("Space");
      const paused = await readDisplayedTime(page);
      await page.waitForTimeout(300);
      assert.equal(await readDisplayedTime(page), paused);
    },
    PAUSED,
  ));

await test("Reset returns the time, the physics, the view and the camera to how the galaxy opens", async () => {
  const opening = await site.visit(LOW_QUERY, async (page) => [page.url(), await readCanvas(page)], PAUSED);
  await site.visit(
    `${LOW_QUERY}&seed=3&cooling.enabled=false&compare=halo.kind:none&lesson=supernovae&until=8`,
    async (page) => {
      await playToEnd(page);
      await page.getByRole("radio", { name: "Gas", exact: true }).check();
      await page.locator("#viewports").press("ArrowUp");
      await clickButton(page, "Reset");
      await page.locator("#time", { hasText: /^0$/ }).waitFor();
      assert.deepEqual([page.url(), await readCanvas(page)], opening);
      assert.equal(await page.locator("#speed").inputValue(), "30");
    },
    PAUSED,
  );
});

await test("the view of the metals offers a run in which they change", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      await page.getByRole("radio", { name: "Metals" }).check();
      await clickButton(page, "Let stars make more");
      await page.waitForURL(/chemistry\.enabled=true/);
      assert.ok(await page.locator("#no-metals").isHidden());
    },
    PAUSED,
  ));

await test("the speed label gives the rate that a slow device reaches", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      // Each step of 4 Myr now takes at least 0.2 s, which allows at most 20 Myr a second.
      await page.evaluate(`{
        const { postMessage } = Worker.prototype;
        Worker.prototype.postMessage = function (...args) { setTimeout(() => postMessage.apply(this, args), 200); };
      }`);
      await page.getByLabel("Speed").fill("200");
      assert.equal(await page.locator("#speed-value").textContent(), "0 Myr/s");
      await clickButton(page, "Play");
      const rate = parseFloat(await page.locator("#speed-value", { hasText: /[1-9]/ }).innerText());
      assert.ok(rate <= 20, `${rate}`);
      assert.equal(await page.locator("#speed-requested").textContent(), "200 asked for");
    },
    PAUSED,
  ));

await test("each galaxy of the gallery is one click away", () =>
  site.visit(
    `${LOW_QUERY}&cooling.enabled=false`,
    async (page) => {
      const masses = new Set<number>();
      for (const name of ["Spiral", "Barred", "Merger", "Milky Way"]) {
        await clickButton(page, name);
        await page.getByRole("button", { name, exact: true, pressed: true }).waitFor();
        await clickButton(page, "Pause");
        const galaxy = name.toLowerCase().replace(" ", "-");
        assert.equal(new URL(page.url()).search, `?galaxy=${galaxy}&seed=1&resolution=low`);
        const { star_mass, separation } = await readDiagnostics(page);
        assert.equal(separation > 0, galaxy === "merger");
        masses.add(Math.round(star_mass / 1e9));
      }
      assert.equal(masses.size, 4);
    },
    PAUSED,
  ));

for (const webgl of [true, false]) {
  await test(`each view has its own picture and legend, ${webgl ? "in WebGL2" : "in 2D"}`, () =>
    site.visit(
      `${LOW_QUERY}&chemistry.enabled=true`,
      async (page) => {
        assert.ok(await page.getByRole("radio", { name: "Metals" }).isChecked());
        const [pictures, legends] = [new Set<string>(), new Set<string>()];
        for (const view of await page.locator("#views input").all()) {
          await view.check();
          pictures.add(await readCanvas(page));
          legends.add(await page.locator("#legend").innerText());
        }
        assert.deepEqual([pictures.size, legends.size], [5, 5]);
      },
      { ...PAUSED, webgl },
    ));

  await test(`each layer and each way to move the view changes the picture, ${webgl ? "in WebGL2" : "in 2D"}`, () =>
    site.visit(
      `${LOW_QUERY}&until=80`,
      async (page) => {
        await playToEnd(page);
        await expandDetails(page);
        const viewports = page.locator("#viewports");
        const touch = await page.context().newCDPSession(page);
        const pinch = async (): Promise<void> => {
          await viewports.scrollIntoViewIfNeeded();
          for (const [type, gap] of [
            ["touchStart", 20],
            ["touchMove", 60],
            ["touchEnd", 60],
          ] as const) {
            await touch.send("Input.dispatchTouchEvent", {
              type,
              touchPoints: [-gap, gap].map((x, id) => ({ x: 180 + x, y: 120, id })),
            });
          }
        };
        const layers = await page.locator("#layers input").all();
        assert.equal(layers.length, 5);
        const actions = [
          ...layers.slice(1).map((layer) => () => layer.uncheck()),
          () => page.getByRole("button", { name: "Edge-on" }).click(),
          () => page.getByRole("button", { name: "Face-on" }).click(),
          () => viewports.press("ArrowUp"),
          () => viewports.press("+"),
          () => viewports.dragTo(viewports, { targetPosition: { x: 100, y: 100 } }),
          () => viewports.dispatchEvent("wheel", { deltaY: 300 }),
          pinch,
          () => layers[0]?.uncheck(),
        ];
        const pictures = [await readCanvas(page)];
        for (const [index, action] of actions.entries()) {
          await action();
          const next = await readCanvas(page);
          assert.ok(!pictures.includes(next), `action ${index} changed nothing`);
          pictures.push(next);
        }
      },
      { ...PAUSED, webgl, hasTouch: true },
    ));
}

await test("a link repeats a run to the last bit, with a change made while it played", async () => {
  const first = await site.visit(
    `${LOW_QUERY}&seed=7&until=120`,
    async (page) => {
      await expandDetails(page);
      await page.getByLabel("Speed").fill("10");
      await page.getByRole("button", { name: "Play" }).click();
      await waitForTime(page, 6);
      await page.getByLabel("Gas cools", { exact: true }).uncheck();
      await page.getByRole("button", { name: "Pause" }).click();
      return {
        end: await playToEnd(page),
        link: new URL(page.url()).search,
        file: readFileSync(await downloadFile(site, page, "Download snapshot")),
      };
    },
    PAUSED,
  );
  assert.match(first.link, /cooling\.enabled@[1-9]\d*=false/);

  await site.visit(
    first.link,
    async (page) => {
      assert.deepEqual(await playToEnd(page), first.end);
      assert.ok(first.file.equals(readFileSync(await downloadFile(site, page, "Download snapshot"))));
      assert.equal(await page.getByLabel("Gas cools", { exact: true }).isChecked(), false);
    },
    PAUSED,
  );
  assert.notDeepEqual(await site.visit(first.link.replace("seed=7", "seed=8"), playToEnd, PAUSED), first.end);
});

await test("bad values in a link are named as text, and the rest is used", () =>
  site.visit(
    `${LOW_QUERY}&seed=<b>x</b>&stars.metallicity=99&halo.kind=live&cooling.enabled@soon=false&colour=red&drag.enabled=false` +
      "&compare=halo.kind&lesson=maths",
    async (page) => {
      const lines = (await page.getByRole("alert").innerText()).split("\n");
      const expected = [
        "`<b>x</b>` is not a whole number",
        "outside the range",
        "live halo",
        "`soon`",
        "`colour`",
        "`halo.kind` is not KEY:VALUE",
        "`maths`",
      ];
      assert.deepEqual(
        lines.map((line) => expected.find((part) => line.includes(part))),
        expected,
      );
      assert.equal(new URL(page.url()).search, "?galaxy=milky-way&seed=1&resolution=low&drag.enabled=false");
      await waitForTime(page, 8);
    },
  ));

await test("snapshots go to the native program and back; a bad file leaves the galaxy running", () =>
  site.visit(
    `${LOW_QUERY}&until=20`,
    async (page) => {
      const before = await playToEnd(page);
      const outputPath = join(site.directory, "continued");
      runTrifid(
        "run",
        "--from",
        await downloadFile(site, page, "Download snapshot"),
        "--until",
        "40Myr",
        "--out",
        outputPath,
        "--set",
        "output.report=false",
      );
      const continued = readFileSync(join(outputPath, "snapshot_0001.hdf5"));

      await dropFile(page, "<i>cut.hdf5", continued.subarray(0, 5000));
      await page.getByText("Cannot open <i>cut.hdf5").waitFor();
      assert.deepEqual(await readDiagnostics(page), before);
      writeFileSync(join(site.directory, "empty.hdf5"), "");
      await page.locator("#file").setInputFiles(join(site.directory, "empty.hdf5"));
      await page.getByText("Cannot open empty.hdf5").waitFor();
      await page.getByRole("button", { name: "Step" }).click();
      await waitForTime(page, 24);

      await dropFile(page, "continued.hdf5", continued);
      await waitForTime(page, 40);
      const { star_mass, cloud_mass, gas_mass } = await readDiagnostics(page);
      // Mass is conserved, up to the rounding of the sums.
      assert.ok(
        Math.abs((star_mass + cloud_mass + gas_mass) / (before.star_mass + before.cloud_mass + before.gas_mass) - 1) <
          1e-11,
      );
      await page.getByRole("button", { name: "Play" }).click();
      await waitForTime(page, 48);
    },
    PAUSED,
  ));

await test("an inaccurate run says so, and stops at its limit", () =>
  site.visit(
    LOW_QUERY,
    async (page) => {
      const outputPath = join(site.directory, "coarse");
      const settings = ["plummer.particles=500", "time_step.accuracy=2", "time_step.maximum=20Myr"];
      runTrifid(
        "run",
        "plummer",
        "--until=0Myr",
        `--out=${outputPath}`,
        ...settings.map((setting) => `--set=${setting}`),
      );
      assert.ok(await page.locator("#inaccuracy").isHidden());
      await dropFile(page, "coarse.hdf5", readFileSync(join(outputPath, "snapshot_0000.hdf5")));
      await page.waitForFunction(() => document.querySelector<HTMLDataElement>("#particles")?.value === "500");
      await page.getByLabel("Speed").fill("200");
      await clickButton(page, "Play");
      await page.getByText("run.energy_error_limit").waitFor();
      await page.locator("#inaccuracy", { hasText: "The energy error is over" }).waitFor();
    },
    PAUSED,
  ));
