/** The event log and the mass history of the tracked cloud. */

import { History } from "../charts/history.ts";
import { formatInWords, LIGHT_YEARS_PER_KPC } from "../common/number-format.ts";
import type { TrackedCloud } from "../simulation/state.ts";

export interface CloudEvent {
  /** In Myr. */
  time: number;
  text: string;
}

/** A cloud may merge indefinitely without forming stars. */
const MAX_EVENTS = 8;
/** A mass gain of this fraction since the last event is logged. */
const MIN_LOGGED_GROWTH = 0.25;
/** The chart continues for this many Myr after the cloud's end, so that the drop is visible. */
const CHART_TAIL_MYR = 20;

const formatMass = (mass: number): string => `${formatInWords(mass)} Suns`;

export class CloudLog {
  readonly events: CloudEvent[] = [];
  /** The masses are in millions of Msun. */
  readonly masses = new History(["time", "cloud", "stars"], 1);
  private previous: TrackedCloud | undefined;
  private lastLoggedMass = 0;
  private endTime: number | undefined;

  add(time: number, cloud: TrackedCloud): void {
    if (time <= (this.endTime ?? time) + CHART_TAIL_MYR) {
      this.masses.add({ time, cloud: cloud.mass / 1e6, stars: (cloud.starMass ?? 0) / 1e6 });
    }
    if (this.endTime !== undefined) return;
    for (const text of this.describeEvents(cloud)) {
      this.events.push({ time, text });
      this.lastLoggedMass = cloud.mass;
    }
    // The first event is kept, because it gives the cloud's initial state.
    this.events.splice(1, Math.max(0, this.events.length - MAX_EVENTS));
    if (cloud.stage === "fragments" || cloud.stage === "gone") this.endTime = time;
    this.previous = cloud;
  }

  private describeEvents({ stage, mass, radius, starMass = 0 }: TrackedCloud): string[] {
    const { previous } = this;
    const descriptions: string[] = [];
    const width = formatInWords(2 * radius * LIGHT_YEARS_PER_KPC);
    const hasEnded = stage === "fragments" || stage === "gone";
    if (!previous && !hasEnded) {
      descriptions.push(`It has the mass of ${formatMass(mass)}, and is ${width} light years wide.`);
    } else if (stage === "merged") {
      descriptions.push(`It merges into another cloud. Together they weigh ${formatMass(mass)}.`);
    } else if (!hasEnded && mass > (1 + MIN_LOGGED_GROWTH) * this.lastLoggedMass) {
      descriptions.push(`It has grown to ${formatMass(mass)}.`);
    }

    const formed = starMass - (previous?.starMass ?? 0);
    if (formed > 0) descriptions.push(`A cluster of stars is born in it, as heavy as ${formatMass(formed)}.`);
    if (stage === "fragments") {
      descriptions.push(`The cluster's supernovae break it into fragments of up to ${formatMass(mass)}.`);
    }
    if (stage === "gone") {
      descriptions.push(previous ? "Nothing is left of it." : "It ended just as you chose it. Try another.");
    }
    return descriptions;
  }
}

/** Describes the cloud's current stage. */
export function describeStage({ stage, remainingTime }: TrackedCloud): string {
  return {
    waiting: `Gathering gas. It can form stars in ${remainingTime.toFixed(0)} Myr.`,
    ready: "Ready for stars, but still too light or too little squeezed.",
    merged: "Merging with another cloud.",
    "forming-stars": "Forming stars, whose supernovae blow a bubble in it.",
    fragments: "Broken up. Its fragments begin new lives.",
    gone: "Gone.",
  }[stage];
}
