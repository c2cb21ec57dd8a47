/**
 * Each lesson is run as a pupil would run it, and its answer is checked against the data that the pupil can save. Run A
 * is the control. The bounds come from the answers' texts.
 */

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { LESSONS, type Lesson, type LessonName } from "../src/lessons/lessons.ts";
import { openSite, PAUSED } from "./browser.ts";
import { THREADED, waitUntil } from "./engine.ts";
import { downloadChart, readTableRow, clickButton, expandDetails } from "./actions.ts";

await using site = await openSite();

/** For each of the two runs, the mean of a chart's column over a range of its x axis. */
async function computeMeans(page: Page, title: string, column: number, from: number, to: number): Promise<number[]> {
  return [...(await downloadChart(site, page, title)).runs.values()].map((rows) => {
    const values = rows.filter(([x = NaN]) => x >= from && x <= to).map((row) => row[column] ?? NaN);
    return values.reduce((sum, value) => sum + value, 0) / values.length;
  });
}

type Claim = [description: string, runs: number[], predicate: (a: number, b: number) => boolean];

const CLAIMS: Record<LessonName, (page: Page) => Promise<Claim[]>> = {
  "dark-matter": async (page) => [
    ["B spreads over twice as far", (await readTableRow(page, "half of the clouds")).map(Number), (a, b) => b > 2 * a],
    ["A turns at about 200 km/s", await computeMeans(page, "Rotation curve", 1, 4, 16), (a) => Math.abs(a - 200) < 20],
    [
      "B holds about half of the speed at 15 kpc",
      await computeMeans(page, "Rotation curve", 1, 14, 16),
      (a, b) => Math.abs(b / a - 0.5) < 0.1,
    ],
  ],
  supernovae: async (page) => [
    [
      "B keeps about half of the clouds",
      await computeMeans(page, "Mass in each phase", 2, 290, 300),
      (a, b) => Math.abs(b / a - 0.5) < 0.1,
    ],
    ["they have become gas", await computeMeans(page, "Mass in each phase", 3, 290, 300), (a, b) => b > 2 * a],
    ["more of B's gas is hot", (await readTableRow(page, "Gas above")).map(Number), (a, b) => b > 2 * a],
    ["B forms no fewer stars", await computeMeans(page, "Star formation rate", 1, 0, 300), (a, b) => b > a],
  ],
  collisions: async (page) => [
    [
      "the slow pair first parts to about 40 kpc",
      await computeMeans(page, "Distance between the galaxies", 1, 500, 650),
      (a) => Math.abs(a - 40) < 10,
    ],
    [
      "the slow pair merges, and the fast one parts",
      (await readTableRow(page, "Distance of a second galaxy")).map((text) => Number(text.replace(",", ""))),
      (a, b) => a < 5 && b > 200,
    ],
  ],
};

for (const [index, name] of (Object.keys(LESSONS) as LessonName[]).entries()) {
  const { question, choices, outcome, answer, until }: Lesson = LESSONS[name];
  await test(question, (context) =>
    site.visit(
      "?galaxy=spiral&resolution=low&drag.enabled=false",
      async (page) => {
        // Without a graphics card, drawing would take longer than the simulation.
        await page.addStyleTag({ content: "#viewports { display: none }" });
        await clickButton(page, question);
        await clickButton(page, "Lock in my prediction");
        assert.ok(await page.locator("#run-experiment").isHidden(), "no experiment without a prediction");
        // The first lesson gets a wrong prediction.
        const isCorrect = index > 0;
        const choice = page.getByLabel(choices[isCorrect ? outcome : (outcome + 1) % choices.length] ?? "");
        await choice.check();
        await clickButton(page, "Lock in my prediction");
        assert.ok(await choice.isDisabled());

        await clickButton(page, "Run the experiment");
        await page.locator("#observation").waitFor();
        assert.ok(await page.getByText(answer).isHidden());
        await page.getByLabel("Speed").fill("200");
        // On a busy machine, the longest lesson takes minutes.
        await page.getByText(answer).waitFor({ timeout: 600_000 });
        assert.equal(await page.locator("#time").textContent(), `${until}`);
        assert.match(await page.locator("#verdict").innerText(), isCorrect ? /agrees/ : /something else/);

        for (const [description, [a = NaN, b = NaN], predicate] of await CLAIMS[name](page)) {
          context.diagnostic(`${description}: A ${a.toPrecision(3)}, B ${b.toPrecision(3)}`);
          assert.ok(predicate(a, b), `${description}: ${a}, ${b}`);
        }
        // A modified run is no longer the experiment.
        await expandDetails(page);
        await page.getByLabel("Gas cools", { exact: true }).uncheck();
        await clickButton(page, "Step");
        await page.locator("#observation").waitFor({ state: "hidden" });
      },
      PAUSED,
    ),
  );
}

await test("the teacher's page has each lesson's text and link, and prints by itself", () =>
  site.visit(
    "?resolution=low&lesson=collisions",
    async (page) => {
      assert.equal(await page.locator("#question").innerText(), LESSONS.collisions.question);
      await page.getByRole("link", { name: "For teachers" }).click();
      await page.locator("#teachers-text h1").waitFor();
      await page.emulateMedia({ media: "print" });
      const text = await page.locator("body").innerText();
      for (const [name, { question, prompt, choices }] of Object.entries<Lesson>(LESSONS)) {
        for (const part of [question, prompt, ...choices, `?lesson=${name}`]) assert.ok(text.includes(part), part);
      }
      assert.doesNotMatch(text, /Back to the galaxy|More controls/);
      await page.emulateMedia({ media: "screen" });
      await page.goBack();
      await page.locator("#viewports").waitFor();
    },
    PAUSED,
  ));

await test("the teacher's page opens offline, though it was never opened before", async () => {
  await using privateSite = await openSite();
  const visit = async (page: Page): Promise<void> => {
    // The service worker caches index.html last.
    await waitUntil(() => page.evaluate(async () => !!(await caches.match("index.html"))), "the copy of the site");
    await privateSite.stopServing();
    await page.goto(`${privateSite.address}?resolution=low&seed=2#teachers`);
    await page.getByRole("heading", { name: LESSONS.supernovae.question }).waitFor();
    await page.waitForSelector("#particles[value]", { state: "attached" });
  };
  await privateSite.visit("?resolution=low", visit, THREADED);
});
