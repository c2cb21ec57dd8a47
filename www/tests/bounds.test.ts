/** The page's memory use is bounded for any length of run. These tests need no browser. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { History } from "../src/charts/history.ts";
import { CloudLog } from "../src/controls/cloud-log.ts";
import { Timeline, type Step } from "../src/simulation/timeline.ts";

await test("the history of a day's run stays small, and spans it", () => {
  const [history, steps] = [new History(["time", "rate"], 2), 1e6];
  for (let time = 0; time < steps; time++) history.add({ time, rate: 2 });
  const [times = [], rates = []] = history.getColumns("time", "rate");
  assert.ok(times.length <= 300 && Math.min(...times) < 0.01 * steps && Math.max(...times) > 0.98 * steps);
  assert.ok(rates.every((rate) => rate === 2));
});

await test("the timeline of 10 Gyr keeps to its budget, leaves no wide gap, and is finest at its end", () => {
  const [budget, end] = [100e6, 10_000];
  // The states double in size on the way, as the particles multiply.
  const createStep = (time: number): Step => ({ start: Math.max(time - 1, 0), time, bytes: 1e6 * (1 + time / end) });
  const timeline = new Timeline(createStep(0), budget);
  for (let time = 1; time <= end; time++) timeline.add(createStep(time));

  const retained: Step[] = [];
  for (let step = timeline.findNext(-1); step; step = timeline.findNext(step.time)) retained.push(step);
  const bytes = retained.reduce((sum, step) => sum + step.bytes, 0);
  assert.ok(bytes <= budget && bytes > 0.95 * budget, `${bytes}`);
  assert.deepEqual([timeline.findNearest(-5).time, timeline.findNearest(2 * end).time], [0, end]);
  const gaps = retained.slice(1).map(({ time }, index) => time - (retained[index]?.time ?? NaN));
  assert.ok(Math.max(...gaps) < 0.1 * end, gaps.join());
  assert.ok(Math.max(...gaps.slice(-5)) < 0.5 * Math.min(...gaps.slice(0, 5)), gaps.join());
});

await test("the log of a cloud that merges indefinitely keeps its first and its latest events", () => {
  const log = new CloudLog();
  for (let time = 0; time <= 5000; time++) {
    log.add(time, {
      id: "1",
      stage: "merged",
      mass: 1e5 + time,
      radius: 0.02,
      remainingTime: 0,
      ids: [],
      positions: [],
    });
  }
  assert.ok(log.events.length < 10);
  assert.deepEqual(log.events[0], { time: 0, text: "It has the mass of 100,000 Suns, and is 130 light years wide." });
  assert.equal(log.events.at(-1)?.time, 5000);
});
