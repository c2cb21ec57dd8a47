/** The states of the displayed runs after one step. Compared runs share their frames, which keeps them synchronised. */

import type { State, TrackedCloud } from "./state.ts";
import type { Step } from "./timeline.ts";

export interface Frame extends Step {
  /** One for each run. A run whose steps are longer than the other's may be ahead of `time`. */
  states: State[];
  /** The tracked cloud of each run at the start of the step. */
  previousTrackedClouds: (TrackedCloud | undefined)[];
}

/** The approximate size of a state's diagnostics and profiles. */
const STATE_OVERHEAD_BYTES = 8000;

export function createFrame(states: State[], previous?: Frame): Frame {
  const time = Math.min(...states.map(({ diagnostics }) => diagnostics.time));
  const sizes = states.map(({ sprites }) => sprites.values.byteLength + sprites.cloud_ids.byteLength);
  return {
    start: previous?.time ?? time,
    time,
    bytes: sizes.reduce((sum, size) => sum + size + STATE_OVERHEAD_BYTES, 0),
    states,
    previousTrackedClouds: previous?.states.map(({ trackedCloud }) => trackedCloud) ?? [],
  };
}
