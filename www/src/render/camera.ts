/** The camera, and its mouse, touch and keyboard controls. */

import { reducedMotion } from "../common/dom.ts";

export interface Pose {
  /** In radians. */
  azimuth: number;
  /** In radians; 0 is face-on. */
  inclination: number;
  /** The width of the field of view in kpc. */
  span: number;
}

export const DEFAULT_INCLINATION = 1.0;
const RADIANS_PER_PIXEL = 0.006;
const KEY_PIXELS = 20;
/** A pointer that moves less than this is a tap, and not a drag. */
const TAP_PIXELS = 6;
const KEY_ZOOM = 1.2;
const EASING_SECONDS = 0.12;

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);

export class Camera {
  readonly pose: Pose = { azimuth: 0, inclination: DEFAULT_INCLINATION, span: 36 };
  /** Called with the window coordinates of each click or tap. */
  onTap: ((x: number, y: number) => void) | undefined;
  private readonly targetPose: Pose = { ...this.pose };
  private readonly pointers = new Map<number, PointerEvent>();
  /** The pointer-down event that may still become a tap. */
  private tap: PointerEvent | undefined;

  constructor(surface: HTMLElement) {
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
      this.tap = this.pointers.size === 1 && event.button === 0 ? event : undefined;
    });
    surface.addEventListener("pointerup", () => {
      if (this.tap) this.onTap?.(this.tap.x, this.tap.y);
      this.tap = undefined;
    });
    surface.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    surface.addEventListener("pointermove", (event) => {
      this.handlePointerMove(event);
    });
    surface.addEventListener("keydown", (event) => {
      this.handleKeyDown(event);
    });
    surface.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
        this.zoom(Math.exp(0.0015 * pixels));
      },
      { passive: false },
    );
  }

  setInclination(inclination: number): void {
    this.targetPose.inclination = inclination;
  }

  moveTo(pose: Pose, isImmediate = false): void {
    Object.assign(this.targetPose, pose);
    // Removes whole turns, so that the camera takes the shorter way round.
    this.pose.azimuth -= 2 * Math.PI * Math.round((this.pose.azimuth - pose.azimuth) / (2 * Math.PI));
    if (isImmediate) Object.assign(this.pose, pose);
  }

  /** Eases `pose` towards the target pose for `seconds`. */
  advance(seconds: number): void {
    const remaining = reducedMotion.matches ? 0 : Math.exp(-seconds / EASING_SECONDS);
    for (const name of ["azimuth", "inclination", "span"] as const) {
      const offset = (this.pose[name] - this.targetPose[name]) * remaining;
      this.pose[name] = this.targetPose[name] + (Math.abs(offset) > 1e-3 ? offset : 0);
    }
  }

  private rotate(right: number, down: number): void {
    this.targetPose.azimuth -= right * RADIANS_PER_PIXEL;
    this.targetPose.inclination = clamp(this.targetPose.inclination - down * RADIANS_PER_PIXEL, 0, Math.PI);
  }

  private zoom(factor: number): void {
    this.targetPose.span = clamp(this.targetPose.span * factor, 3, 600);
  }

  private handlePointerMove(event: PointerEvent): void {
    const last = this.pointers.get(event.pointerId);
    if (!last || (this.tap && Math.hypot(event.x - this.tap.x, event.y - this.tap.y) < TAP_PIXELS)) return;
    this.tap = undefined;
    this.pointers.set(event.pointerId, event);
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const measureDistance = (pointer: PointerEvent): number =>
        1 + Math.hypot(pointer.x - other.x, pointer.y - other.y);
      this.zoom(measureDistance(last) / measureDistance(event));
    } else {
      this.rotate(event.x - last.x, event.y - last.y);
    }
  }

  private handleKeyDown(event: KeyboardEvent): void {
    // Key combinations with a modifier are the browser's shortcuts.
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const getDirection = (positiveKeys: string[], negativeKey: string): number =>
      Number(positiveKeys.includes(event.key)) - Number(event.key === negativeKey);
    const [right, down, closer] = [
      getDirection(["ArrowRight"], "ArrowLeft"),
      getDirection(["ArrowDown"], "ArrowUp"),
      getDirection(["+", "="], "-"),
    ];
    if (right || down || closer) event.preventDefault();
    this.rotate(right * KEY_PIXELS, down * KEY_PIXELS);
    this.zoom(KEY_ZOOM ** -closer);
  }
}
