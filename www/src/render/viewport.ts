/** The viewport of one run: a canvas and its renderer. */

import { Renderer } from "../../pkg/trifid_wasm";
import { createElement } from "../common/dom.ts";
import { clearNotice, showNotice } from "../common/notice.ts";
import type { State } from "../simulation/state.ts";
import type { View } from "./view.ts";

/** The settings with which a state is drawn. Lengths on the screen are in CSS pixels. */
export interface RenderSettings {
  time: number;
  azimuth: number;
  inclination: number;
  width: number;
  height: number;
  kpcPerPixel: number;
  /** Canvas pixels for each CSS pixel. */
  pixelRatio: number;
}

const CONTEXT_LOST_MESSAGE =
  "The browser has taken the graphics card away from this page. The simulation itself goes on.";

export class Viewport {
  canvas = createCanvas();
  private readonly caption = createElement("p", { className: "run-name" });
  readonly element = createElement("div", { className: "viewport" }, this.canvas, this.caption);
  private renderer: Renderer | undefined;
  /** The inputs of the last draw, so that an unchanged picture is not drawn again. */
  private lastDraw: { state?: State; key?: string; pixelRatio: number } = { pixelRatio: 1 };

  /** `recover` restores every viewport that has lost its context, because they usually lose it together. */
  constructor(private readonly recover: () => void) {
    this.attachRenderer();
  }

  get label(): string {
    return this.caption.textContent;
  }

  set label(text: string) {
    if (text !== this.label) this.caption.textContent = text;
  }

  get isContextLost(): boolean {
    return !this.renderer;
  }

  draw(state: State, settings: RenderSettings, view: View): void {
    const { renderer, canvas } = this;
    const key = [...(Object.values(settings) as number[]), view.key].join();
    if (!renderer || (state === this.lastDraw.state && key === this.lastDraw.key)) return;
    if (state !== this.lastDraw.state) renderer.loadSprites(state.sprites.values, state.sprites.ends);
    const { time, azimuth, inclination, width, height, kpcPerPixel, pixelRatio } = settings;
    this.lastDraw = { state, key, pixelRatio };

    const size = { width: Math.ceil(width * pixelRatio), height: Math.ceil(height * pixelRatio) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    view.applyTo(renderer);
    renderer.draw(azimuth, inclination, kpcPerPixel / pixelRatio, state.diagnostics.time - time);
  }

  /** The ID of the most prominent cloud within `searchRadius` of (`x`, `y`), all in CSS pixels. */
  findCloudNear(x: number, y: number, searchRadius: number): string | undefined {
    const { state, pixelRatio } = this.lastDraw;
    const index = this.renderer?.pickCloud(x * pixelRatio, y * pixelRatio, searchRadius * pixelRatio);
    return index === undefined ? undefined : state?.sprites.cloud_ids[index]?.toString();
  }

  /** Projects a position in kpc to the viewport's CSS pixels. */
  project([x = 0, y = 0, z = 0]: number[]): number[] {
    return Array.from(this.renderer?.project(x, y, z) ?? [], (pixel) => pixel / this.lastDraw.pixelRatio);
  }

  /** Replaces the canvas and the renderer. A canvas keeps its first context, even a lost one. */
  recreateRenderer(): void {
    this.replaceCanvas();
    this.attachRenderer();
  }

  private replaceCanvas(): void {
    const newCanvas = createCanvas();
    this.canvas.replaceWith(newCanvas);
    this.canvas = newCanvas;
  }

  private attachRenderer(): void {
    this.lastDraw = { pixelRatio: 1 };
    try {
      this.renderer = Renderer.withWebgl(this.canvas);
      this.watchContext(this.canvas);
    } catch (error) {
      console.info("Drawing without WebGL2:", error);
      this.replaceCanvas();
      this.renderer = Renderer.withCanvas2d(this.canvas);
    }
  }

  /** Handles context loss, which happens in background tabs on phones, and when a driver restarts. */
  private watchContext(canvas: HTMLCanvasElement): void {
    const handleLoss = (event: Event): void => {
      // Without `preventDefault`, the browser never restores the context.
      event.preventDefault();
      this.renderer?.free();
      this.renderer = undefined;
      showNotice(CONTEXT_LOST_MESSAGE, { label: "Draw the picture again", execute: this.recover });
    };
    const handleRestore = (): void => {
      if (canvas !== this.canvas) return;
      this.recreateRenderer();
      clearNotice(CONTEXT_LOST_MESSAGE);
    };
    canvas.addEventListener("webglcontextlost", handleLoss, { once: true });
    canvas.addEventListener("webglcontextrestored", handleRestore, { once: true });
  }
}

function createCanvas(): HTMLCanvasElement {
  return createElement("canvas", { role: "img", ariaLabel: "The simulated galaxy" });
}
