/** Records the viewports as a video. */

import type { ViewportGroup } from "../render/viewport-group.ts";
import { Screenshot } from "./screenshot.ts";

/** The clip is held in memory until it is saved. */
export const MAX_CLIP_SECONDS = 60;
const MAX_WIDTH_PIXELS = 1920;
const FRAMES_PER_SECOND = 30;
/** Fields of stars compress badly. */
const BITS_PER_SECOND = 12e6;
/** Presentation software supports H.264 best. Plain "video/mp4" is last, because its codec may be an uncommon one. */
const MIME_TYPES = ["video/mp4;codecs=avc1", "video/webm;codecs=vp9", "video/webm", "video/mp4"];

export class VideoRecorder {
  readonly finished: Promise<{ file: Blob; extension: string }>;
  private readonly recorder: MediaRecorder;

  /** Starts recording. */
  constructor(viewportGroup: ViewportGroup) {
    const mimeType = "MediaRecorder" in window && MIME_TYPES.find((type) => MediaRecorder.isTypeSupported(type));
    if (!mimeType) throw new Error("This browser cannot record video. It can save single pictures.");
    const screenshot = new Screenshot(viewportGroup, MAX_WIDTH_PIXELS);
    screenshot.capture();
    const stream = screenshot.canvas.captureStream(FRAMES_PER_SECOND);
    this.recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: BITS_PER_SECOND });
    this.finished = this.collectChunks(mimeType.replace(/;.*/, ""));
    this.recorder.start();

    const deadline = performance.now() + 1000 * MAX_CLIP_SECONDS;
    const captureFrame = (now: number): void => {
      if (now > deadline) this.stop();
      if (this.recorder.state === "inactive") return;
      screenshot.capture();
      requestAnimationFrame(captureFrame);
    };
    requestAnimationFrame(captureFrame);
  }

  stop(): void {
    if (this.recorder.state !== "inactive") this.recorder.stop();
  }

  private collectChunks(type: string): Promise<{ file: Blob; extension: string }> {
    const chunks: Blob[] = [];
    return new Promise((resolve, reject) => {
      this.recorder.addEventListener("dataavailable", ({ data }) => chunks.push(data));
      this.recorder.addEventListener("error", () => {
        reject(new Error("The browser's video encoder failed. A smaller window may help."));
      });
      this.recorder.addEventListener("stop", () => {
        for (const track of this.recorder.stream.getTracks()) track.stop();
        const file = new Blob(chunks, { type });
        if (file.size > 0) resolve({ file, extension: type.replace("video/", "") });
        else reject(new Error("The clip was stopped before it had a frame. Let it run for a second or more."));
      });
    });
  }
}
