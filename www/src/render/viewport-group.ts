/** The viewports of the displayed runs, which share one camera and one scale bar. */

import { getElement, setText } from "../common/dom.ts";
import { formatInWords, formatNumber, LIGHT_YEARS_PER_KPC } from "../common/number-format.ts";
import type { Frame } from "../simulation/frame.ts";
import type { Pose } from "./camera.ts";
import type { View } from "./view.ts";
import { Viewport } from "./viewport.ts";

/** More pixels use more power and add no detail. */
const MAX_PIXELS = 3e6;

export class ViewportGroup {
  /** One for each displayed run. */
  viewports: Viewport[] = [];
  /** The time of the last draw, in Myr. */
  time = 0;
  /** The legend of the last draw, or empty for true colours. */
  legendText = "";
  scale = { label: "", pixels: 0 };
  /** Unused viewports are kept for reuse, because browsers allow a page only a few WebGL contexts. */
  private readonly pool: Viewport[] = [];

  constructor(readonly container: HTMLElement) {
    this.setLabels([""]);
  }

  /** Canvas pixels for each CSS pixel. */
  get pixelRatio(): number {
    return Math.min(
      devicePixelRatio,
      2,
      Math.sqrt(MAX_PIXELS / (this.container.clientWidth * this.container.clientHeight)),
    );
  }

  /** Shows one viewport for each label. */
  setLabels(labels: string[]): void {
    if (labels.length !== this.viewports.length) {
      while (this.pool.length < labels.length) this.pool.push(new Viewport(this.restoreLostContexts.bind(this)));
      this.viewports = this.pool.slice(0, labels.length);
      this.container.replaceChildren(...this.viewports.map(({ element }) => element));
    }
    for (const [index, viewport] of this.viewports.entries()) viewport.label = labels[index] ?? "";
  }

  draw({ states }: Frame, time: number, { azimuth, inclination, span }: Pose, view: View): void {
    const { clientWidth: width, clientHeight: height } = this.viewports[0]?.element ?? this.container;
    if (width * height === 0) return;
    // A tilted disk is wider than it is high.
    const kpcPerPixel = span / Math.min(width, (1.1 + 0.4 * Math.sin(inclination)) * height);
    const settings = { time, azimuth, inclination, width, height, kpcPerPixel, pixelRatio: this.pixelRatio };
    for (const [index, state] of states.entries()) this.viewports[index]?.draw(state, settings, view);
    this.time = time;
    this.legendText = view.legendText;
    this.showScale(kpcPerPixel, Math.min(150, width / 3));
  }

  private restoreLostContexts(): void {
    for (const viewport of this.pool) if (viewport.isContextLost) viewport.recreateRenderer();
  }

  private showScale(kpcPerPixel: number, maxPixels: number): void {
    const maxKpc = maxPixels * kpcPerPixel;
    const decade = 10 ** Math.floor(Math.log10(maxKpc));
    const kpc = decade * ([5, 2].find((digit) => digit * decade <= maxKpc) ?? 1);
    const label = `${formatNumber(kpc)} kpc · ${formatInWords(kpc * LIGHT_YEARS_PER_KPC)} light years`;
    this.scale = { label, pixels: kpc / kpcPerPixel };
    getElement("scale-bar", HTMLElement).style.width = `${this.scale.pixels}px`;
    setText("scale-label", label);
  }
}
