/** The gallery of four galaxies, each with its initial camera pose. */

import { createElement, getElement, setText } from "../common/dom.ts";
import { DEFAULT_INCLINATION, type Pose } from "../render/camera.ts";
import type { GalaxyName } from "../simulation/galaxies.ts";

interface GalleryEntry {
  name: string;
  /** The feature to look for. */
  caption: string;
  pose: Pose;
}

const ENTRIES: Record<GalaxyName, GalleryEntry> = {
  "milky-way": {
    name: "Milky Way",
    caption: "A galaxy like ours, in which dark clouds turn into stars",
    pose: { azimuth: 0, inclination: DEFAULT_INCLINATION, span: 38 },
  },
  spiral: {
    name: "Spiral",
    caption: "A smooth disk, which its own gravity soon draws into arms",
    pose: { azimuth: 0, inclination: 0.5, span: 41 },
  },
  barred: {
    name: "Barred",
    caption: "A heavy disk, which soon grows a bar across its middle",
    pose: { azimuth: 0, inclination: 0.35, span: 37 },
  },
  merger: {
    name: "Merger",
    caption: "Two galaxies that pass, throw out tails and fall together",
    // The azimuth aligns both the approach and the tails with the long side of a screen.
    pose: { azimuth: 1.05, inclination: 0, span: 125 },
  },
};

const THUMBNAILS = import.meta.glob<string>("./thumbnails/*.webp", { eager: true, query: "?url", import: "default" });

/** The initial camera pose. Any galaxy can be in an encounter, and the merger's companion can be disabled. */
export function getInitialPose(galaxy: GalaxyName | undefined, isEncounter: boolean): Pose {
  if (isEncounter) return ENTRIES.merger.pose;
  return ENTRIES[galaxy === undefined || galaxy === "merger" ? "milky-way" : galaxy].pose;
}

/** Builds the buttons, and returns the function that marks the displayed galaxy, which is undefined for a snapshot. */
export function buildGallery(onChoice: (galaxy: GalaxyName) => void): (displayed: GalaxyName | undefined) => void {
  const buttons = (Object.keys(ENTRIES) as GalaxyName[]).map((galaxy) => {
    const src = THUMBNAILS[`./thumbnails/${galaxy}.webp`];
    const thumbnail = src ? [createElement("img", { src, alt: "" })] : [];
    const button = createElement(
      "button",
      { type: "button" },
      ...thumbnail,
      createElement("span", {}, ENTRIES[galaxy].name),
    );
    button.addEventListener("click", () => {
      onChoice(galaxy);
    });
    getElement("gallery", HTMLElement).append(button);
    return { galaxy, button };
  });
  return (displayed) => {
    for (const { galaxy, button } of buttons) button.ariaPressed = `${galaxy === displayed}`;
    setText("caption", displayed ? ENTRIES[displayed].caption : "A snapshot, continued as you watch");
  };
}
