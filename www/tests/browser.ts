/** The built site in headless Chromium, served from a sub-path on loopback. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium, type BrowserContextOptions, type Page } from "playwright-core";
import { preview } from "vite";
import type { DiagnosticName } from "../src/charts/diagnostics-table.ts";

export type Diagnostics = Record<DiagnosticName, number>;

export interface Site extends AsyncDisposable {
  address: string;
  /** Stops the server, so that the page is offline. */
  stopServing(): Promise<void>;
  /** A temporary directory, which is deleted when the site is disposed of. */
  directory: string;
  /** Opens the page, calls `use` once it shows a galaxy, and fails on any error or external request. */
  visit<T>(query: string, use: (page: Page) => Promise<T>, options?: VisitOptions): Promise<T>;
}

interface VisitOptions extends BrowserContextOptions {
  /** WebGL is slow without a GPU, so it is disabled by default. */
  webgl?: boolean;
  /** A script that runs before the page's own code, at each load. */
  script?: string;
}

export function getRequiredVariable(variable: string): string {
  return process.env[variable] ?? assert.fail(`${variable} is not set; run this through cargo xtask`);
}

/** Runs the native program, and returns its standard output. */
export function runTrifid(...args: string[]): string {
  return execFileSync(getRequiredVariable("TRIFID"), args, { encoding: "utf8", stdio: "pipe" });
}

/** The directory of the built site. */
export const SITE_DIRECTORY = process.env.SITE ?? "dist";

/** A copy of the built site, for a test to change. */
export function copySite(): { path: string } & Disposable {
  const path = mkdtempSync(join(tmpdir(), "trifid-site-"));
  cpSync(SITE_DIRECTORY, path, { recursive: true });
  return {
    path,
    [Symbol.dispose]() {
      rmSync(path, { recursive: true });
    },
  };
}

/** A plain static host, which sends no special headers. */
export async function serveSite(
  outDir: string,
): Promise<{ address: string; close(): Promise<void> } & AsyncDisposable> {
  const options = { base: "/some/directory/", appType: "mpa", build: { outDir }, preview: { port: 0 } } as const;
  const server = await preview({ ...options, logLevel: "silent" });
  const address = server.resolvedUrls?.local[0] ?? assert.fail("the server has no address");
  const close = (): Promise<void> => server.close();
  return { address, close, [Symbol.asyncDispose]: close };
}

export async function openSite(siteDirectory = SITE_DIRECTORY): Promise<Site> {
  const server = await serveSite(siteDirectory);
  const { address } = server;
  const browser = await chromium.launch({ executablePath: getRequiredVariable("CHROMIUM") });
  const directory = mkdtempSync(join(tmpdir(), "trifid-"));
  return {
    address,
    stopServing: () => server.close(),
    directory,
    async visit(query, use, { webgl = false, script, ...options } = {}) {
      // Without the service worker a visit needs no reload, and the run has one thread.
      const page = await browser.newPage({
        viewport: { width: 360, height: 320 },
        serviceWorkers: "block",
        ...options,
      });
      page.setDefaultTimeout(60_000);
      const errors: string[] = [];
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.on(
        "request",
        (request) => request.url().startsWith(address) || errors.push(`external request to ${request.url()}`),
      );
      if (!webgl) await page.addInitScript(WITHOUT_WEBGL);
      if (script) await page.addInitScript(script);
      try {
        await page.goto(address + query);
        await page.waitForSelector("#particles[value]", { state: "attached" });
        const result = await use(page);
        assert.deepEqual(errors, []);
        return result;
      } finally {
        await page.close();
      }
    },
    async [Symbol.asyncDispose]() {
      await Promise.all([browser.close(), server.close()]);
      rmSync(directory, { recursive: true });
    },
  };
}

const WITHOUT_WEBGL = `{
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind === "webgl2" ? null : getContext.call(this, kind, ...rest);
  };
}`;

/** Waits for two animation frames, after which the page shows the effect of the last input. */
export async function waitForRedraw(page: Page): Promise<void> {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}

export async function readDisplayedTime(page: Page): Promise<number> {
  await waitForRedraw(page);
  return Number(await page.locator("#time").textContent());
}

export async function waitForTime(page: Page, time: number): Promise<void> {
  await page.waitForFunction((target) => Number(document.getElementById("time")?.textContent) >= target, time);
}

export async function readDiagnostics(page: Page): Promise<Diagnostics> {
  await waitForRedraw(page);
  const entries = await page
    .locator("data")
    .evaluateAll((items: HTMLDataElement[]) => items.map(({ id, value }) => [id, Number(value)]));
  return { ...(Object.fromEntries(entries) as Diagnostics), time: await readDisplayedTime(page) };
}

/** Plays at full speed up to the `until` of the page's link. */
export async function playToEnd(page: Page): Promise<Diagnostics> {
  await page.getByLabel("Speed").fill("200");
  await page.locator("#play", { hasText: "Play" }).click();
  await waitForTime(page, Number(new URL(page.url()).searchParams.get("until")));
  await page.locator("#play", { hasText: "Play" }).waitFor();
  return readDiagnostics(page);
}

/** Visit options with which the page starts paused at time zero. */
export const PAUSED = { reducedMotion: "reduce" } as const;
