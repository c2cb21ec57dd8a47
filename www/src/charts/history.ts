/** Time series with a bounded number of points. */

const MAX_POINTS = 300;

/** The diagnostics that the charts plot against time. */
export const TIME_SERIES_NAMES = [
  "time",
  "formation_rate",
  "star_mass",
  "cloud_mass",
  "gas_mass",
  "separation",
] as const;
export type RunHistory = History<(typeof TIME_SERIES_NAMES)[number]>;

export class History<Name extends string> {
  private readonly names: readonly Name[];
  private stepsPerPoint: number;
  private points: Record<Name, number>[] = [];
  private readonly pendingSteps: Record<Name, number>[] = [];

  /** Each point is the mean of `stepsPerPoint` steps. That count doubles whenever the points reach `MAX_POINTS`. */
  constructor(names: readonly Name[], stepsPerPoint: number) {
    this.names = names;
    this.stepsPerPoint = stepsPerPoint;
  }

  add(step: Record<Name, number>): void {
    this.pendingSteps.push(step);
    if (this.pendingSteps.length < this.stepsPerPoint) return;
    this.points.push(this.computeMean(this.pendingSteps.splice(0)));
    if (this.points.length === MAX_POINTS) {
      this.points = Array.from({ length: MAX_POINTS / 2 }, (_, pair) =>
        this.computeMean(this.points.slice(2 * pair, 2 * pair + 2)),
      );
      this.stepsPerPoint *= 2;
    }
  }

  getColumns(...names: Name[]): number[][] {
    return names.map((name) => this.points.map((point) => point[name]));
  }

  private computeMean(points: Record<Name, number>[]): Record<Name, number> {
    const means = this.names.map((name) => [name, points.reduce((sum, point) => sum + point[name], 0) / points.length]);
    return Object.fromEntries(means) as Record<Name, number>;
  }
}
