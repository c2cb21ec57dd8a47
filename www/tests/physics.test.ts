/**
 * Each control has its physical effect, and each experiment shows what its text claims.
 *
 * Runs are reproducible, but a change to the core gives different realisations. The margins are therefore about half of
 * the effects, which are far larger than the differences between seeds.
 */

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { EXPERIMENTS } from "../src/lessons/experiments.ts";
import { isInitialCondition, PARAMETER_KEYS } from "../src/simulation/parameters.ts";
import { openSite, PAUSED, playToEnd, readDiagnostics, type Diagnostics } from "./browser.ts";
import { runInWorker, findWorker } from "./engine.ts";
import { expandDetails } from "./actions.ts";

await using site = await openSite();

/**
 * Runs to 160 Myr, when the gas has fallen in, after moving the slider `key` to `end`, or toggling the switch `key`.
 */
function runWithControl(key?: string, end?: "Home" | "End"): Promise<Diagnostics> {
  return site.visit(
    "?resolution=low&until=160",
    async (page) => {
      if (key) await expandDetails(page);
      if (key) await page.locator(`[id="${key}"]`).press(end ?? "Space");
      if (key && isInitialCondition(key, {})) await page.waitForURL(new RegExp(key));
      return playToEnd(page);
    },
    PAUSED,
  );
}

const baseline = await runWithControl();

const EFFECTS: Record<string, [effect: string, predicate: (run: Diagnostics) => boolean, end?: "Home" | "End"]> = {
  "stars.supernova_energy": ["more gives more heat", (run) => run.supernova_heat > 10 * baseline.supernova_heat, "End"],
  "clouds.inactivity_time": ["longer forms fewer stars", (run) => run.formed_mass < 0.3 * baseline.formed_mass, "End"],
  "stars.metallicity": ["none slows the cooling", (run) => run.radiated < 0.5 * baseline.radiated, "Home"],
  "halo.kind": ["the disk spreads", (run) => run.cloud_radius > 1.5 * baseline.cloud_radius],
  "cooling.enabled": ["the gas stays hot", (run) => run.radiated === 0 && run.hot_gas > 2 * baseline.hot_gas],
  "condensation.enabled": ["no gas condenses", (run) => run.condensed_mass === 0 && baseline.condensed_mass > 0],
  "drag.enabled": ["the clouds lose no energy to it", (run) => run.drag_loss === 0 && baseline.drag_loss > 0],
  "collisions.enabled": ["clouds multiply", (run) => run.collisions === 0 && run.clouds > 1.05 * baseline.clouds],
  "star_formation.enabled": ["no stars form", (run) => run.formed_mass === 0 && baseline.formed_mass > 0],
  "efficiency.kind": ["it is 6%", (run) => Math.abs(run.efficiency - 6) < 1e-9 && baseline.efficiency > 7],
  "fragmentation.enabled": ["clouds stay few", (run) => run.clouds < 0.6 * baseline.clouds],
  "feedback.supernovae": ["they give no heat", (run) => run.supernova_heat === 0 && run.hot_gas < baseline.hot_gas],
  "feedback.nebulae": ["they shed no mass", (run) => run.nebula_mass === 0 && baseline.nebula_mass > 0],
  "infall.rate": [
    "gas arrives",
    (run) => Math.abs(run.infallen_mass / 1.6e9 - 1) < 0.01 && run.gas_mass > 1.5 * baseline.gas_mass,
    "End",
  ],
  "chemistry.enabled": ["metals build up", (run) => run.gas_metallicity > 1 && baseline.gas_metallicity === 1],
};

await test("each control of the encounter starts a new one", () =>
  site.visit(
    "?resolution=low",
    async (page) => {
      await expandDetails(page);
      const restartWithControl = async (key: string, keyName: string): Promise<string> => {
        await page.locator(`[id="${key}"]`).press(keyName);
        await page.waitForURL(new RegExp(`${key}=`));
        const { separation, star_mass, cloud_radius } = await readDiagnostics(page);
        return [separation, star_mass, cloud_radius].join();
      };
      const starts = [await restartWithControl("companion.enabled", "Space")];
      assert.ok(Math.abs((await readDiagnostics(page)).separation - 100) < 1);
      for (const key of PARAMETER_KEYS.filter((item) => /^companion\.(?!enabled)/.test(item))) {
        starts.push(await restartWithControl(key, key.endsWith("inclination") ? "ArrowRight" : "ArrowLeft"));
      }
      assert.equal(new Set(starts).size, 9, starts.join("\n"));
    },
    PAUSED,
  ));

for (const key of PARAMETER_KEYS.filter((item) => !item.startsWith("companion."))) {
  const [effect, predicate, end] = EFFECTS[key] ?? assert.fail(`the control of ${key} has no test`);
  await test(`${key}: ${effect}`, async () => {
    const run = await runWithControl(key, end);
    assert.ok(predicate(run), JSON.stringify({ run, baseline }));
  });
}

interface Outcome extends Diagnostics {
  /** Mean star formation rates in Msun/yr, over the first 200 Myr and over the last 100. */
  earlyRate: number;
  lateRate: number;
  /** The circular speeds at 5 and at 15 kpc. */
  innerSpeed: number;
  outerSpeed: number;
  heaviestCloud: number;
  /** The distance between two galaxies, by the time in Myr. */
  separations: Record<number, number>;
}

/** Steps the page's worker to the time `end` in Myr. */
function measureOutcome(page: Page, end: number): Promise<Outcome> {
  return runInWorker(
    findWorker(page),
    (engine, until: number) => {
      const formed = new Map<number, number>();
      const separations: Record<number, number> = {};
      let state = engine.getState();
      while (state.diagnostics.time < until) {
        if (state.diagnostics.time % 40 === 0) separations[state.diagnostics.time] = state.diagnostics.separation;
        state = engine.step([]);
        formed.set(state.diagnostics.time, state.diagnostics.formed_mass);
      }
      const { diagnostics, profiles } = state;
      return {
        ...diagnostics,
        earlyRate: (formed.get(200) ?? NaN) / 200e6,
        lateRate: (diagnostics.formed_mass - (formed.get(300) ?? NaN)) / 100e6,
        innerSpeed: profiles.circular_speed[4] ?? NaN,
        outerSpeed: profiles.circular_speed[14] ?? NaN,
        heaviestCloud: profiles.cloud_mass[profiles.spectrum.findLastIndex((number) => number > 0)] ?? NaN,
        separations,
      };
    },
    end,
  );
}

/** The end times in Myr of the experiments that do not end at 400. */
const END_TIMES: Partial<Record<keyof typeof EXPERIMENTS, number>> = { noCollisions: 1200, collision: 1500 };

function runExperiment(name: keyof typeof EXPERIMENTS, end = END_TIMES[name] ?? 400): Promise<Outcome> {
  const { question, watch } = EXPERIMENTS[name];
  return site.visit(
    "?resolution=low&drag.enabled=false",
    async (page) => {
      await expandDetails(page);
      await page.getByLabel("Speed").fill("2");
      await page.getByRole("button", { name: question }).click();
      await page.getByText(watch).waitFor();
      await page.getByRole("button", { name: "Pause" }).click();
      return measureOutcome(page, end);
    },
    PAUSED,
  );
}

const standardRun = await runExperiment("standard");
const longStandardRun = await runExperiment("standard", END_TIMES.noCollisions);

const CLAIMS: Record<keyof typeof EXPERIMENTS, (run: Outcome) => boolean[]> = {
  standard: (run) => [
    run.earlyRate > 1.5 * run.lateRate,
    Math.abs(run.innerSpeed - 200) < 20,
    Math.abs(run.outerSpeed - 200) < 20,
  ],
  noHalo: (run) => [
    run.cloud_radius > 3 * standardRun.cloud_radius,
    Math.abs(run.outerSpeed / standardRun.outerSpeed - 0.5) < 0.1,
  ],
  noCooling: (run) => [
    run.hot_gas > 50,
    run.gas_mass > 1.5 * standardRun.gas_mass,
    run.condensed_mass < 0.5 * standardRun.condensed_mass,
  ],
  noCollisions: (run) => [
    run.clouds > 2 * longStandardRun.clouds,
    run.heaviestCloud < 5e6,
    longStandardRun.heaviestCloud > 5e6,
  ],
  strongSupernovae: (run) => [
    run.gas_mass > run.cloud_mass,
    run.cloud_mass < 0.5 * standardRun.cloud_mass,
    run.lateRate < 0.2 * run.earlyRate,
  ],
  starburst: (run) => [
    run.earlyRate > 3 * standardRun.earlyRate,
    run.lateRate < 0.4 * run.earlyRate,
    run.cloud_mass < 0.5 * standardRun.cloud_mass,
    run.cloud_radius > 1.2 * standardRun.cloud_radius,
  ],
  infall: (run) => [run.gas_mass > 1.5 * standardRun.gas_mass, run.condensed_mass > 1.2 * standardRun.condensed_mass],
  metals: (run) => [run.gas_metallicity > 0.3, run.cloud_metallicity > 0.1, run.cloud_metallicity < 0.2],
  collision: ({ separations, separation }) => [
    Number(separations[360]) < 20,
    Number(separations[600]) > 30,
    separation < 2,
  ],
};

for (const name of Object.keys(EXPERIMENTS) as (keyof typeof EXPERIMENTS)[]) {
  await test(EXPERIMENTS[name].question, async () => {
    const run = name === "standard" ? standardRun : await runExperiment(name);
    assert.equal(CLAIMS[name](run).indexOf(false), -1, JSON.stringify({ run, standardRun, longStandardRun }));
  });
}
