/**
 * Measures the page's speed and size. Run it with `cargo xtask bench-web`, on an idle machine. The variable BASELINE
 * may give the absolute path of another build of the site, with the same `Engine` methods, whose `medium` is then timed
 * too.
 */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Page, Worker } from "playwright-core";
import type { Model } from "../src/simulation/device.ts";
import type { Engine } from "../src/simulation/worker.ts";
import { SITE_DIRECTORY, openSite, PAUSED, playToEnd, runTrifid } from "./browser.ts";
import { measureDownloads, runInWorker, THREADED, waitForThreads, findWorker } from "./engine.ts";

const FORCE_PARTICLES = 20_000;
const RUN_MYR = 600;
const INTERLEAVE_MYR = 10;
const REPEAT_COUNT = 3;

await using site = await openSite();

function printResult(description: string, result: string): void {
  console.log(`${description.padEnd(52)}${result}`);
}

function computeMedian(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/** Microseconds per force in the native program, with the same sphere, softening and solver as in the worker. */
function measureNativeForceTime(): number {
  const outputPath = join(site.directory, "sphere");
  runTrifid("run", "plummer", "--until", "0Myr", "--out", outputPath, "--set", `plummer.particles=${FORCE_PARTICLES}`);
  const options = "--softening 0.05 --simd portable --threads 1 --repeat 60".split(" ");
  const line = runTrifid(
    "forces",
    join(outputPath, "snapshot_0000.hdf5"),
    "--out",
    join(outputPath, "forces.csv"),
    ...options,
  );
  return (1e6 * (JSON.parse(line) as { seconds: number }).seconds) / FORCE_PARTICLES;
}

async function measureFirstPicture(page: Page): Promise<{ seconds: number; link: string }> {
  // Reading a pixel back blocks until the picture has been drawn.
  const now = await page.locator("#viewports canvas").evaluate((canvas: HTMLCanvasElement) => {
    const gl = canvas.getContext("webgl2");
    gl?.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    // `performance.now()` restarts with the reload of a first visit.
    return Date.now() - Number(sessionStorage.getItem("arrival"));
  });
  return { seconds: now / 1000, link: new URL(page.url()).search };
}

/** Runs in the worker: steps until `time`, and returns the throughput in Myr a second. */
function measureThroughputUntil(engine: Engine, time: number): { throughput: number; particles: number } {
  let { diagnostics } = engine.getState();
  const [from, start] = [diagnostics.time, performance.now()];
  while (diagnostics.time < time) ({ diagnostics } = engine.step([]));
  return {
    throughput: (1000 * (diagnostics.time - from)) / (performance.now() - start),
    particles: diagnostics.particles,
  };
}

/** A `threadCount` of 1 uses the single-threaded module, as on a host without shared memory. */
function withWorker<T>(link: string, threadCount: number, use: (worker: Worker) => Promise<T>): Promise<T> {
  return site.visit(
    `${link}&threads=${threadCount}`,
    async (page) => use(await waitForThreads(page, threadCount)),
    THREADED,
  );
}

/** Runs in the worker: rebuilds the galaxy on one thread of the threaded module, whose square roots are faster. */
async function useThreadedModule(engine: Engine, { address, model }: { address: string; model: Model }): Promise<void> {
  await engine.shareMemory(await WebAssembly.compile(await (await fetch(address)).arrayBuffer()));
  engine.startPool(1);
  engine.buildGalaxy({ ...model, seed: "1", values: {}, changes: [] });
}

/** Every `threadCount` runs the threaded module, so that ratios show only the gain from threads. */
function withModel<T>(model: Model, threadCount: number, use: (worker: Worker) => Promise<T>): Promise<T> {
  const file = readdirSync(join(SITE_DIRECTORY, "assets")).find((name) => name.startsWith("trifid_wasm_threads_bg"));
  return withWorker(`?galaxy=${model.galaxy}&resolution=${model.resolution}`, threadCount, async (worker) => {
    if (threadCount === 1) {
      await runInWorker(worker, useThreadedModule, { address: `${site.address}assets/${file}`, model });
    }
    return use(worker);
  });
}

function measureThroughput(model: Model, threadCount: number): Promise<{ throughput: number; particles: number }> {
  return withModel(model, threadCount, (worker) => runInWorker(worker, measureThroughputUntil, RUN_MYR));
}

/** Interleaves the workers' runs, so that a change in the machine's load affects all of them. */
async function measureInterleaved(workers: Worker[]): Promise<number[]> {
  const seconds = workers.map(() => 0);
  for (let time = INTERLEAVE_MYR; time <= RUN_MYR; time += INTERLEAVE_MYR) {
    for (const [index, worker] of workers.entries()) {
      seconds[index] =
        (seconds[index] ?? 0) + INTERLEAVE_MYR / (await runInWorker(worker, measureThroughputUntil, time)).throughput;
    }
  }
  return seconds.map((total) => RUN_MYR / total);
}

async function benchmarkStart(): Promise<void> {
  const { first, later } = measureDownloads();
  printResult("download, gzipped", `${first.toFixed(0)} kB for the first picture, and ${later.toFixed(0)} kB after it`);
  const script = `sessionStorage.arrival ??= performance.timeOrigin`;
  const desktop = { ...THREADED, webgl: true, viewport: { width: 1280, height: 720 }, script };
  const visits = [];
  while (visits.length < REPEAT_COUNT) visits.push(await site.visit("", measureFirstPicture, desktop));
  const times = visits.map(({ seconds }) => seconds.toFixed(2)).join(", ");
  printResult("first picture of three first visits, 1280 by 720", `${times} s, of ${visits.at(-1)?.link ?? ""}`);
}

async function benchmarkForces(): Promise<void> {
  const [simd = NaN, scalar = NaN] = await withWorker("?resolution=low", 1, (worker) =>
    runInWorker(
      worker,
      (engine, count: number) => ["portable", "scalar"].map((item) => engine.measureForceTime(count, item, 2000)),
      FORCE_PARTICLES,
    ),
  );
  const native = measureNativeForceTime();
  printResult(`forces of ${FORCE_PARTICLES} particles, simd128`, `${simd.toFixed(2)} µs each`);
  printResult("  scalar", `${scalar.toFixed(2)} µs each; simd128 is ${(scalar / simd).toFixed(2)} times as fast`);
  printResult(
    "  native, portable",
    `${native.toFixed(2)} µs each; simd128 takes ${(simd / native).toFixed(2)} times as long`,
  );
}

async function benchmarkFull(): Promise<void> {
  const model = { galaxy: "milky-way", resolution: "full" } as const;
  const [two = NaN, one = NaN] = await withModel(model, 2, (a) =>
    withModel(model, 1, (b) => measureInterleaved([a, b])),
  );
  printResult(`full, first ${RUN_MYR} Myr, two threads`, `${two.toFixed(1)} Myr/s`);
  printResult("  one", `${one.toFixed(1)} Myr/s; two are ${(two / one).toFixed(2)} times as fast`);
}

/** Interleaves the builds' runs, so that a change in the machine's load affects all of them. */
async function benchmarkMedium(): Promise<void> {
  const [link, model] = ["?resolution=medium", { galaxy: "milky-way", resolution: "medium" }] as const;
  await using baseline = process.env.BASELINE ? await openSite(process.env.BASELINE) : undefined;
  const rounds = [];
  while (rounds.length < REPEAT_COUNT) {
    const baselineRound = await baseline?.visit(
      link,
      (page) => runInWorker(findWorker(page), measureThroughputUntil, RUN_MYR),
      PAUSED,
    );
    rounds.push([
      (await measureThroughput(model, 2)).throughput,
      (await measureThroughput(model, 1)).throughput,
      baselineRound?.throughput ?? NaN,
    ]);
  }
  const [two = NaN, one = NaN, baselineResult = NaN] = computeMedians(rounds);
  printResult(`medium, first ${RUN_MYR} Myr, two threads`, `${two.toFixed(1)} Myr/s`);
  printResult("  one", `${one.toFixed(1)} Myr/s; two are ${(two / one).toFixed(2)} times as fast`);
  if (baseline) {
    printResult(
      "  the baseline",
      `${baselineResult.toFixed(1)} Myr/s; two are ${(two / baselineResult).toFixed(2)} times as fast`,
    );
  }

  const measurePlayback = async (page: Page): Promise<number> => {
    await waitForThreads(page, 2);
    const startTime = performance.now();
    await playToEnd(page);
    return (1000 * RUN_MYR) / (performance.now() - startTime);
  };
  const drawn = await site.visit(`${link}&threads=2&until=${RUN_MYR}`, measurePlayback, THREADED);
  printResult("  two threads, drawn small without WebGL", `${drawn.toFixed(1)} Myr/s`);
}

function computeMedians(rows: number[][]): number[] {
  return (rows[0] ?? []).map((_, column) => computeMedian(rows.map((row) => row[column] ?? NaN)));
}

async function benchmarkGallery(): Promise<void> {
  for (const galaxy of ["spiral", "barred", "merger"] as const) {
    const { throughput, particles } = await measureThroughput({ galaxy, resolution: "medium" }, 2);
    printResult(
      `${galaxy} at medium, first ${RUN_MYR} Myr, two threads`,
      `${throughput.toFixed(1)} Myr/s, ${particles} particles`,
    );
  }
}

function benchmarkMemory(): Promise<void> {
  return withWorker("?resolution=low", 2, async (worker) => {
    for (const gyr of [1, 2, 5, 10]) {
      const { particles } = await runInWorker(worker, measureThroughputUntil, 1000 * gyr);
      const megabytes = (await runInWorker(worker, (engine) => engine.getMemoryBytes())) / 1e6;
      printResult(
        `the worker's memory at low, after ${gyr} Gyr`,
        `${megabytes.toFixed(1)} MB, with ${particles} particles`,
      );
    }
  });
}

/** The variable PARTS may select some benchmarks, such as "full medium". */
const PARTS = {
  start: benchmarkStart,
  forces: benchmarkForces,
  full: benchmarkFull,
  medium: benchmarkMedium,
  gallery: benchmarkGallery,
  memory: benchmarkMemory,
};
for (const name of process.env.PARTS?.split(" ") ?? Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`PARTS: \`${name}\` is not one of ${Object.keys(PARTS).join(", ")}`);
  await PARTS[name as keyof typeof PARTS]();
}
