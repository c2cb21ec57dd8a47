/** A screenshot of the viewports, annotated with the time, the scale bar and the runs' labels. */

import { createElement } from "../common/dom.ts";
import type { ViewportGroup } from "../render/viewport-group.ts";

/** In CSS pixels. */
const MARGIN = 14;

export class Screenshot {
  readonly canvas = createElement("canvas");
  private readonly context: CanvasRenderingContext2D;

  /** The size is fixed at construction, as a video requires, and is at most `maxWidth` pixels wide. */
  constructor(
    private readonly viewportGroup: ViewportGroup,
    maxWidth = Infinity,
  ) {
    const { clientWidth, clientHeight } = viewportGroup.container;
    const pixelRatio = Math.min(viewportGroup.pixelRatio, maxWidth / clientWidth);
    // Video encoders need even sizes.
    this.canvas.width = 2 * Math.ceil((clientWidth * pixelRatio) / 2);
    this.canvas.height = 2 * Math.ceil((clientHeight * pixelRatio) / 2);
    const context = this.canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("The browser has no memory left for a copy of the picture.");
    this.context = context;
  }

  /** Copies the current content of the viewports. */
  capture(): void {
    const { context, canvas, viewportGroup } = this;
    const bounds = viewportGroup.container.getBoundingClientRect();
    if (bounds.width * bounds.height === 0) return;
    const zoom = Math.min(canvas.width / bounds.width, canvas.height / bounds.height);
    context.resetTransform();
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.scale(zoom, zoom);
    Object.assign(context, { font: "14px system-ui, sans-serif", fillStyle: "#e3e7f3" });
    for (const viewport of viewportGroup.viewports) {
      const { x, y, width, height } = viewport.element.getBoundingClientRect();
      context.drawImage(viewport.canvas, x - bounds.x, y - bounds.y, width, height);
      this.drawText(viewport.label, x - bounds.x + MARGIN, y - bounds.y + 2 * MARGIN, "left");
    }
    for (const ring of viewportGroup.container.querySelectorAll("#markers i")) {
      const { x, y, width } = ring.getBoundingClientRect();
      context.strokeStyle = getComputedStyle(ring).borderTopColor;
      context.beginPath();
      context.arc(x - bounds.x + width / 2, y - bounds.y + width / 2, width / 2, 0, 2 * Math.PI);
      context.stroke();
    }
    const [right, bottom] = [bounds.width - MARGIN, bounds.height - MARGIN];
    this.drawText(viewportGroup.scale.label, MARGIN, bottom - 8, "left");
    context.fillRect(MARGIN, bottom, viewportGroup.scale.pixels, 1);
    this.drawText(`${viewportGroup.time.toFixed(0)} Myr`, right, bottom, "right");
    this.drawText(viewportGroup.legendText, right, bottom - 20, "right");
  }

  encodePng(): Promise<Blob> {
    return new Promise((resolve, reject) => {
      this.canvas.toBlob((file) => {
        if (file) resolve(file);
        else reject(new Error("The browser could not make a PNG of the picture."));
      });
    });
  }

  private drawText(text: string, x: number, y: number, align: CanvasTextAlign): void {
    this.context.textAlign = align;
    this.context.fillText(text, x, y);
  }
}
