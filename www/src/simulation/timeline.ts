/** The past steps of a run, within a memory budget. Older steps are kept more sparsely. */

/** A step of the run, with its times in Myr. */
export interface Step {
  start: number;
  time: number;
  bytes: number;
}

/** The gaps at the start of the run may be about 1 / AGE_OFFSET times as wide as those at its end. */
const AGE_OFFSET = 0.1;

export class Timeline<T extends Step> {
  readonly first: T;
  private readonly budget: number;
  private readonly steps: T[];
  private bytes: number;

  constructor(first: T, budget: number) {
    this.first = first;
    this.budget = budget;
    this.steps = [first];
    this.bytes = first.bytes;
  }

  /** Adds `step`, and evicts others to meet the budget. The first and the newest step are never evicted. */
  add(step: T): void {
    this.steps.push(step);
    this.bytes += step.bytes;
    while (this.bytes > this.budget && this.steps.length > 2) {
      const [evicted] = this.steps.splice(this.findEvictionIndex(step.time), 1);
      this.bytes -= evicted?.bytes ?? 0;
    }
  }

  /** The step that contains `time`, or else the nearest one. */
  findNearest(time: number): T {
    const computeDistance = (step: T): number => Math.max(step.start - time, time - step.time, 0);
    return this.steps.reduce((best, step) => (computeDistance(step) < computeDistance(best) ? step : best));
  }

  /** The first step that ends after `time`. */
  findNext(time: number): T | undefined {
    return this.steps.find((step) => step.time > time);
  }

  /** The index of the step whose eviction leaves the narrowest gap relative to its age. */
  private findEvictionIndex(now: number): number {
    const times = this.steps.map(({ time }) => time);
    const costs = times.map((time, index) => {
      const gap = (times[index + 1] ?? Infinity) - (times[index - 1] ?? -Infinity);
      return gap / (now - time + AGE_OFFSET * (now - this.first.time));
    });
    return costs.indexOf(Math.min(...costs));
  }
}
