/** User actions on the page, for the tests. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { waitForRedraw, type Site } from "./browser.ts";

export function clickButton(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}

/** Expands all `details` elements. */
export async function expandDetails(page: Page): Promise<void> {
  await page.locator("details").evaluateAll((items: HTMLDetailsElement[]) => {
    for (const details of items) details.open = true;
  });
  await waitForRedraw(page);
}

/** The canvas of the run with the index `run`, as a data URL. */
export async function readCanvas(page: Page, run = 0): Promise<string> {
  await waitForRedraw(page);
  const canvas = page.locator("#viewports canvas").nth(run);
  return canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
}

/** Clicks the first button called `name`, and returns the path of the file that it saves. */
export async function downloadFile(site: Site, page: Page, name: string): Promise<string> {
  await expandDetails(page);
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).first().click()]);
  const path = join(site.directory, file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

export interface ChartCsv {
  headings: string[];
  /** The rows of numbers of each run, by its name. */
  runs: Map<string, number[][]>;
}

/** Downloads and parses the CSV of the chart `title` for two runs. */
export async function downloadChart(site: Site, page: Page, title: string): Promise<ChartCsv> {
  const text = readFileSync(await downloadFile(site, page, `CSV of the chart ${title}`), "utf8");
  const [headings = [], ...rows] = text.split("\r\n").flatMap((line) => (line ? [line.split(",")] : []));
  const runs = new Map<string, number[][]>();
  for (const [name = "", ...cells] of rows) {
    assert.equal(cells.length + 1, headings.length);
    runs.set(name, [...(runs.get(name) ?? []), cells.map(parseFloat)]);
  }
  return { headings, runs };
}

/** The diagnostic `label` of both runs, as the table prints it. */
export async function readTableRow(page: Page, label: string): Promise<string[]> {
  await waitForRedraw(page);
  return page.locator("#diagnostics tr", { hasText: label }).locator("td").allTextContents();
}
