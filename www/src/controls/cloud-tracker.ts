/** Lets the visitor select a cloud, marks it in the viewport, and shows its event log. */

import { COLOURS, Figure } from "../charts/figure.ts";
import { createElement, getElement, setText } from "../common/dom.ts";
import { onClick, showNotice } from "../common/notice.ts";
import type { ViewportGroup } from "../render/viewport-group.ts";
import type { Viewport } from "../render/viewport.ts";
import type { Frame } from "../simulation/frame.ts";
import type { Player } from "../simulation/player.ts";
import type { TrackedCloud } from "../simulation/state.ts";
import { CloudLog, describeStage } from "./cloud-log.ts";

/** In CSS pixels: about the radius of a fingertip. */
const SEARCH_RADIUS = 22;
/** Multiples of this angle never repeat a direction. */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

interface CloudSelection {
  /** The index of the cloud's run. */
  runIndex: number;
  id: string;
  log: CloudLog;
}

export class CloudTracker {
  private selection: CloudSelection | undefined;
  private selectionCount = 0;
  private readonly markers = createElement("div", { id: "markers", ariaHidden: "true" });
  private readonly figure = new Figure({
    title: "Mass of the cloud",
    x: { name: "time", unit: "Myr" },
    y: { name: "mass", unit: "million M☉", range: [0, 0.01] },
    series: [
      { label: "cloud", colour: COLOURS.clouds },
      { label: "its stars", colour: COLOURS.young },
    ],
  });

  constructor(
    private readonly viewportGroup: ViewportGroup,
    private readonly getPlayer: () => Player | undefined,
  ) {
    getElement("cloud-events", HTMLElement).after(this.figure.element);
    onClick("track-cloud", this.selectAnyCloud.bind(this));
    onClick("stop-tracking", () => {
      getElement("track-cloud", HTMLButtonElement).focus();
      this.stop();
    });
  }

  /** Tracks the cloud at the window coordinates (`x`, `y`). */
  selectCloudAt(x: number, y: number): void {
    for (const viewport of this.viewportGroup.viewports) {
      const { left, top, right, bottom } = viewport.element.getBoundingClientRect();
      if (x < left || x >= right || y < top || y >= bottom) continue;
      const id = viewport.findCloudNear(x - left, y - top, SEARCH_RADIUS);
      if (id) this.trackCloud(viewport, id).catch(showNotice);
      else if (!this.selection) {
        setText("cloud-status", "There is no cloud at that spot. Clouds lie in the dark lanes.");
      }
    }
  }

  /** Tracks a prominent cloud, from a different part of the disk at each call. */
  selectAnyCloud(): void {
    const [viewport] = this.viewportGroup.viewports;
    if (!viewport) return;
    const { clientWidth: width, clientHeight: height } = viewport.element;
    const [angle, radius] = [GOLDEN_ANGLE * this.selectionCount++, Math.min(width, height) / 6];
    const [x, y] = [width / 2 + radius * Math.cos(angle), height / 2 + radius * Math.sin(angle)];
    const id = viewport.findCloudNear(x, y, radius / 2) ?? viewport.findCloudNear(x, y, width + height);
    if (id) this.trackCloud(viewport, id).catch(showNotice);
    else setText("cloud-status", "There is no cloud in the picture. Some galaxies need a while to form their first.");
  }

  stop(): void {
    if (this.selection) this.getPlayer()?.runs[this.selection.runIndex]?.trackCloud(undefined).catch(showNotice);
    this.clearSelection();
  }

  /** Clears the selection without a request to the worker, as is needed after the cloud's run has ended. */
  clearSelection(): void {
    this.selection = undefined;
    this.markers.remove();
    getElement("cloud-log", HTMLElement).hidden = getElement("stop-tracking", HTMLElement).hidden = true;
    setText("cloud-status", "Click a cloud in the picture to follow it, from its growth to stars and fragments.");
  }

  /** Logs the cloud's state. Called for each frame of the live run. */
  recordFrame(frame: Frame): void {
    const cloud = this.findCloud(frame);
    if (cloud) this.selection?.log.add(frame.time, cloud);
  }

  /** Draws a ring around the cloud, its clusters and its fragments, at a `time` within the frame's step. */
  drawMarkers(frame: Frame, time: number): void {
    if (!this.selection) return;
    const [viewport, cloud] = [this.viewportGroup.viewports[this.selection.runIndex], this.findCloud(frame)];
    const positions = cloud
      ? interpolatePositions(time, frame, cloud, frame.previousTrackedClouds[this.selection.runIndex])
      : [];
    const { markers } = this;
    if (markers.children.length !== positions.length) {
      markers.replaceChildren(...positions.map(() => createElement("i")));
    }
    for (const [index, ring] of markers.querySelectorAll("i").entries()) {
      const [x = 0, y = 0] = viewport?.project(positions[index] ?? []) ?? [];
      ring.style.translate = `${x}px ${y}px`;
    }
  }

  show(frame: Frame): void {
    if (!this.selection) return;
    const { events, masses } = this.selection.log;
    const cloud = this.findCloud(frame);
    if (events.length > 0) {
      setText("cloud-status", cloud ? describeStage(cloud) : "You chose the cloud later than this.");
    }
    getElement("cloud-log", HTMLElement).hidden = events.length === 0;
    const list = getElement("cloud-events", HTMLElement);
    const items = events.map(({ time, text }) =>
      createElement("li", {}, createElement("b", {}, `${time.toFixed(0)} Myr`), " ", text),
    );
    // A screen reader announces added items, so the existing items are kept.
    const texts = items.map(({ textContent }) => textContent);
    for (const old of [...list.children]) if (!texts.includes(old.textContent)) old.remove();
    list.append(...items.slice(list.children.length));
    this.figure.show([{ name: "", columns: masses.getColumns("time", "cloud", "stars") }], frame.time);
  }

  private findCloud({ states }: Frame): TrackedCloud | undefined {
    const cloud = this.selection && states[this.selection.runIndex]?.trackedCloud;
    return cloud?.id === this.selection?.id ? cloud : undefined;
  }

  private async trackCloud(viewport: Viewport, id: string): Promise<void> {
    const player = this.getPlayer();
    if (!player) return;
    if (player.pastTime !== undefined) {
      const action = { label: "Go to the live run", execute: player.returnToLive.bind(player) };
      showNotice("This picture is of the past. Only a cloud of the live run can be followed.", action);
      return;
    }
    this.stop();
    this.selection = { runIndex: this.viewportGroup.viewports.indexOf(viewport), id, log: new CloudLog() };
    viewport.element.append(this.markers);
    getElement("stop-tracking", HTMLElement).hidden = false;
    setText("cloud-status", "Finding the cloud…");
    getElement("cloud", HTMLElement).scrollIntoView({ block: "start" });
    await player.runs[this.selection.runIndex]?.trackCloud(id);
    if (player.isPlaying) return;
    // Only the states of later steps include the tracked cloud.
    await player.catchUp();
    await player.step();
  }
}

/** Interpolates the positions linearly within the frame's step. A new particle starts from the cloud's position. */
function interpolatePositions(
  time: number,
  frame: Frame,
  cloud: TrackedCloud,
  previous: TrackedCloud | undefined,
): number[][] {
  const lag = frame.time > frame.start ? (frame.time - time) / (frame.time - frame.start) : 0;
  return cloud.positions.map((end, index) => {
    const origin = Math.max(0, previous?.ids.indexOf(cloud.ids[index] ?? "") ?? 0);
    const start = (previous?.id === cloud.id ? previous.positions[origin] : undefined) ?? end;
    return end.map((coordinate, axis) => coordinate + lag * ((start[axis] ?? coordinate) - coordinate));
  });
}
