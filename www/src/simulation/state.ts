/** The data that a worker sends to the page after each step. */

import type { Diagnostics, Profiles, Sprites } from "../../pkg/trifid_wasm";

/** The fields of a Rust struct, copied out of the module's memory. */
export type PlainObject<T> = Omit<T, "free" | "toJSON" | "toString" | typeof Symbol.dispose>;

/** The tracked cloud, in kpc, Msun and Myr. Its masses are those of one physical cloud. */
export interface TrackedCloud {
  /** The ID that was passed to `trackCloud`. */
  id: string;
  /**
   * A cloud is `waiting` until its inactivity ends, and then `ready` while its mass or the pressure is too low. It is
   * `forming-stars` while it contains a cluster, whose supernovae then leave `fragments`. It is `merged` for the one
   * step in which it merged into another cloud, and `gone` when it has no descendant cloud.
   */
  stage: "waiting" | "ready" | "forming-stars" | "fragments" | "merged" | "gone";
  /** The mass of the cloud, or of the heaviest cloud that contains a fragment; 0 in the stage `gone`. */
  mass: number;
  radius: number;
  /** The mass of the stars that the cloud has formed since tracking began. */
  starMass?: number;
  /** The time left in the stages `waiting` and `forming-stars`, and else 0. */
  remainingTime: number;
  /** The IDs of the descendant particles: first the clouds, and then the star clusters. */
  ids: string[];
  positions: number[][];
}

/** The state of a run after a step. */
export interface State {
  sprites: PlainObject<Sprites>;
  diagnostics: PlainObject<Diagnostics>;
  profiles: PlainObject<Profiles>;
  trackedCloud?: TrackedCloud;
}
