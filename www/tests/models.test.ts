/** Each link opens the model that it names, and each galaxy develops its characteristic structure. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseModel, type Model } from "../src/simulation/device.ts";
import type { Plan } from "../src/simulation/link.ts";
import { getModelParameters } from "../src/simulation/model-parameters.ts";
import { RESOLUTIONS } from "../src/simulation/resolution.ts";
import type { State } from "../src/simulation/state.ts";
import type { Engine } from "../src/simulation/worker.ts";
import { openSite, PAUSED, readDiagnostics } from "./browser.ts";
import { runInWorker, THREADED, waitForThreads, findWorker } from "./engine.ts";

await using site = await openSite();

/**
 * The parameters of released links: at `low`, `medium` and `high`, and then at the same resolutions in an encounter.
 */
const RELEASED: Record<string, (number | undefined)[]> = {
  "galaxy.disk_particles": [3200, 7000, 16_000, 1600, 3500, 8000],
  "galaxy.bulge_particles": [960, 2100, 4800, 480, 1050, 2400],
  "galaxy.gas_particles": [600, 1000, 2500, 300, 500, 1250],
  "halo.particles": [undefined, undefined, undefined, 1600, 3500, 8000],
  "infall.particle_mass": [1e9 / 600, 1e6, 4e5, 1e9 / 300, 2e6, 8e5],
  "resolution.clouds_per_particle": [6.25, 20 / 7, 1.25, 12.5, 40 / 7, 2.5],
  "resolution.max_clouds": [1280, 2800, 6400, 1280, 2800, 6400],
  "resolution.max_formed_stars": [960, 2100, 4800, 960, 2100, 4800],
  "resolution.max_gas": [900, 1500, 3750, 900, 1500, 3750],
  "gravity.softening": [400, 300, 200, 800, 600, 400],
  "gravity.theta": [0.75, 0.75, 0.75, 0.75, 0.75, 0.75],
  "time_step.maximum": [4, 4, 2, 4, 4, 2],
  "time_step.accuracy": [0.6, 0.6, 0.6, 0.6, 0.6, 0.6],
};

await test("the Milky Way's reduced models are those of released links, and full only adds limits", () => {
  const models = ["false", "true"].flatMap((hasCompanion) =>
    RESOLUTIONS.slice(0, 3).map((item) => getModelParameters("milky-way", item, { "companion.enabled": hasCompanion })),
  );
  for (const [key, expected] of Object.entries(RELEASED)) {
    const actual = models.map(({ [key]: value }) => (value === undefined ? value : parseFloat(value)));
    assert.deepEqual(actual, expected, key);
  }
  assert.ok(Object.keys(getModelParameters("milky-way", "full", {})).every((key) => key.startsWith("resolution.max_")));
});

/** Every setting of the first release, none at its default. */
const RELEASED_LINK =
  "seed=7&resolution=low&stars.supernova_energy=1e51erg&clouds.inactivity_time=50Myr&stars.metallicity=0.5" +
  "&infall.rate=2Msun/yr&halo.kind=none&cooling.enabled=false&condensation.enabled=false&drag.enabled=false" +
  "&collisions.enabled=false&star_formation.enabled=false&efficiency.kind=constant&fragmentation.enabled=false" +
  "&feedback.supernovae=false&feedback.nebulae=false&chemistry.enabled=true&companion.enabled=true" +
  "&companion.mass_ratio=0.5&companion.pericentre=15kpc&companion.eccentricity=0.9&companion.distance=80kpc" +
  "&companion.host_inclination=15deg&companion.host_argument=30deg&companion.inclination=45deg" +
  "&companion.argument=-30deg&until=500&cooling.enabled@240=true&utm_source=mail";

await test("a released link opens the Milky Way with all its settings", () =>
  site.visit(
    `?${RELEASED_LINK}`,
    async (page) => {
      assert.ok(await page.locator("#notice").isHidden());
      const [requested, retained] = [new URLSearchParams(RELEASED_LINK), new URL(page.url()).searchParams];
      requested.delete("utm_source");
      assert.deepEqual([...retained.keys()].sort(), ["galaxy", ...requested.keys()].sort());
      assert.equal(retained.get("galaxy"), "milky-way");
      const values = await runInWorker(findWorker(page), (engine) => engine.getValues());
      // An encounter always has live halos.
      assert.deepEqual(
        Object.keys(values).filter((key) => values[key] !== retained.get(key)),
        ["halo.kind"],
      );
      assert.ok(Math.abs((await readDiagnostics(page)).separation - 80) < 1);
    },
    PAUSED,
  ));

await test("resolution=full has the paper's particles, and a bad galaxy or number of threads is named", () =>
  site.visit(
    "?resolution=full&galaxy=ring&threads=0",
    async (page) => {
      assert.equal((await readDiagnostics(page)).particles, 35_000);
      assert.match(await page.locator("#message").innerText(), /galaxy: `ring` is not one of.*\n.*threads: `0` is not/);
    },
    PAUSED,
  ));

await test("a device gets the spiral unless it stays very slow, and a finer model the faster it is", async () => {
  const chooseModelName = async (threads: number, ...microseconds: number[]): Promise<string> =>
    Object.values(
      await chooseModel({}, threads, () =>
        Promise.resolve((microseconds.length > 1 ? microseconds.shift() : microseconds[0]) ?? NaN),
      ),
    ).join(" ");
  assert.deepEqual(
    await Promise.all([
      chooseModelName(1, 8),
      chooseModelName(1, 2),
      chooseModelName(2, 8, 0.6),
      chooseModelName(16, 0.6),
    ]),
    ["milky-way low", "spiral low", "spiral medium", "spiral high"],
  );
});

const createPlan = (galaxy: Model["galaxy"], values = {}): Plan & Model => ({
  galaxy,
  resolution: "low",
  seed: "1",
  values,
  changes: [],
});

interface Shape {
  /** The strongest Fourier mode of the stars between 4 and 12 kpc, as a mean over rings of 1 kpc. */
  arms: number;
  /** The mode m = 2 between 2 and 4 kpc. */
  bar: number;
  /** The fraction of the stars' mass that lies over 45 kpc from the origin. */
  far: number;
  formed: number;
}

function measureShape(engine: Engine, { plan, time }: { plan: Plan & Model; time: number }): Shape {
  engine.buildGalaxy(plan);
  let state = engine.getState();
  while (state.diagnostics.time < time) state = engine.step([]);
  const stars = Array.from({ length: state.sprites.ends[0] ?? 0 }, (_, index) => {
    const [x = 0, y = 0, , , , , , , , mass = 0] = state.sprites.values.subarray(16 * index);
    return { radius: Math.hypot(x, y), angle: Math.atan2(y, x), mass };
  });
  const [arms = 0, bar = 0] = [
    { modes: [2, 3, 4, 5], rings: [4, 5, 6, 7, 8, 9, 10, 11] },
    { modes: [2], rings: [2, 3] },
  ].map(({ modes, rings }) => {
    const amplitudes = modes.map((m) =>
      rings.reduce((sum, ring) => {
        const members = stars.filter(({ radius }) => Math.floor(radius) === ring);
        const [cos = 0, sin = 0, items = 0] = [Math.cos, Math.sin, () => 1].map((wave) =>
          members.reduce((total, { angle, mass }) => total + mass * wave(m * angle), 0),
        );
        return sum + Math.hypot(cos, sin) / items / rings.length;
      }, 0),
    );
    return Math.max(...amplitudes);
  });
  const far = stars.reduce((sum, { radius, mass }) => sum + (radius > 45 ? mass : 0), 0) / state.diagnostics.star_mass;
  return { arms, bar, far, formed: state.diagnostics.formed_mass };
}

// A change to the core gives different realisations, so the bounds are about half of the measured values.
await test("the spiral grows arms, the barred galaxy a bar and the merger tails, and all form stars", () =>
  site.visit(
    "?resolution=low&threads=2",
    async (page) => {
      const worker = await waitForThreads(page, 2);
      const smooth = await runInWorker(worker, measureShape, { plan: createPlan("spiral"), time: 0 });
      const spiral = await runInWorker(worker, measureShape, { plan: createPlan("spiral"), time: 300 });
      const barred = await runInWorker(worker, measureShape, { plan: createPlan("barred"), time: 400 });
      const merger = await runInWorker(worker, measureShape, { plan: createPlan("merger"), time: 600 });
      const details = JSON.stringify({ smooth, spiral, barred, merger });
      assert.ok(smooth.arms < 0.05 && spiral.arms > 0.1 && spiral.bar < 0.2, details);
      assert.ok(barred.bar > 0.3 && merger.far > 0.05, details);
      assert.ok(
        [spiral, barred, merger].every(({ formed }) => formed > 7e7),
        details,
      );
    },
    THREADED,
  ));

await test("the custom galaxies take the controls that start a run anew", () =>
  site.visit(
    "?resolution=low",
    async (page) => {
      const values = { "companion.enabled": "true", "chemistry.enabled": "true", "infall.rate": "5 Msun/yr" };
      for (const galaxy of ["spiral", "barred"] as const) {
        const job = (engine: Engine, plan: Plan & Model): State["diagnostics"] => {
          engine.buildGalaxy(plan);
          return engine.step([]).diagnostics;
        };
        const { separation, gas_metallicity } = await runInWorker(findWorker(page), job, createPlan(galaxy, values));
        assert.ok(Math.abs(separation - 100) < 5 && gas_metallicity !== 1, `${galaxy}: ${separation} kpc`);
      }
    },
    PAUSED,
  ));
