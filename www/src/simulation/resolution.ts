/** The resolutions at which each galaxy can run. */

export const RESOLUTIONS = ["low", "medium", "high", "full"] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

export function isResolution(name: string): name is Resolution {
  return RESOLUTIONS.some((known) => known === name);
}
