/** Plays the workers' unevenly timed steps at a smooth rate, and seeks to earlier frames. */

import { createFrame, type Frame } from "./frame.ts";
import type { Run } from "./run.ts";
import { Timeline } from "./timeline.ts";

/** The workers stay this far ahead of the display. A longer lead is smoother, but delays the controls. */
const LEAD_SECONDS = 0.4;
const MAX_QUEUED_FRAMES = 24;
/** A phone's tab can afford this memory, which holds about 40 steps of the full model. */
const TIMELINE_BYTES = 100e6;

export interface PlayerListener {
  /** Called when the live run enters the step that ends in `frame`. */
  onFrameEntered(frame: Frame): void;
  /** Called when the workers have finished a step, ahead of the display. */
  onStepComputed(): void;
  onFailed(error: unknown): void;
}

export class Player {
  isPlaying = false;
  /** The latest displayed time, in Myr. It lies within the step that ends in `liveFrame`. */
  liveTime: number;
  /** The earlier time that the visitor has selected, if any. */
  pastTime: number | undefined;
  private liveFrame: Frame;
  private readonly timeline: Timeline<Frame>;
  private readonly queue: Frame[] = [];
  private pendingFrame: Promise<void> | undefined;
  private failure: { error: unknown } | undefined;
  /** The smoothed playback rate in Myr a second. */
  private rate = 0;
  private pauseTime: number;

  constructor(
    readonly runs: [Run, ...Run[]],
    private readonly listener: PlayerListener,
  ) {
    this.liveFrame = createFrame(runs.map(({ initialState }) => initialState));
    this.timeline = new Timeline(this.liveFrame, TIMELINE_BYTES);
    this.liveTime = this.liveFrame.time;
    this.pauseTime = runs[0].plan?.until ?? Infinity;
  }

  get displayedFrame(): Frame {
    return this.pastTime === undefined ? this.liveFrame : this.timeline.findNearest(this.pastTime);
  }

  /** The displayed time in Myr. Positions can only be interpolated within a step, so evicted steps are skipped. */
  get time(): number {
    if (this.pastTime === undefined) return this.liveTime;
    const { start, time } = this.displayedFrame;
    return Math.min(Math.max(this.pastTime, start), time);
  }

  get startTime(): number {
    return this.timeline.first.time;
  }

  private get newestFrame(): Frame {
    return this.queue.at(-1) ?? this.liveFrame;
  }

  private get isAtEnd(): boolean {
    return this.failure !== undefined || this.newestFrame.time >= this.pauseTime;
  }

  /** Plays for `seconds` at `speed` Myr a second, or as fast as the workers allow. Returns the elapsed Myr. */
  advance(seconds: number, speed: number): number {
    if (!this.isPlaying) return 0;
    const previousTime = this.pastTime ?? this.liveTime;
    if (this.pastTime === undefined) this.advanceLive(seconds, speed);
    else this.seekTo(this.pastTime + speed * seconds);
    return (this.pastTime ?? this.liveTime) - previousTime;
  }

  /** Seeks to `time`. A time at or after `liveTime` returns to the live run. */
  seekTo(time: number): void {
    this.pastTime = time < this.liveTime ? time : undefined;
  }

  returnToLive(): void {
    this.pastTime = undefined;
  }

  /** Pauses at the end of the current step or, if that is displayed already, of the next. */
  async step(): Promise<void> {
    this.isPlaying = false;
    if (this.pastTime !== undefined) {
      this.seekTo(this.timeline.findNext(this.time)?.time ?? Infinity);
      return;
    }
    if (this.liveTime === this.newestFrame.time && !this.failure) await this.enqueueFrame();
    this.moveTo([this.liveFrame, ...this.queue].find(({ time }) => time > this.liveTime)?.time ?? this.liveTime);
    if (this.liveTime >= this.pauseTime) this.pauseTime = Infinity;
  }

  /** Jumps to the workers' state, so that the display agrees with the result of the next request. */
  async catchUp(): Promise<void> {
    const wasPlaying = this.isPlaying;
    this.isPlaying = false;
    await this.pendingFrame;
    this.isPlaying = wasPlaying;
    this.returnToLive();
    this.moveTo(Infinity);
  }

  terminate(): void {
    for (const run of this.runs) run.terminate();
  }

  private advanceLive(seconds: number, speed: number): void {
    const sustainableRate = this.isAtEnd ? speed : (this.newestFrame.time - this.liveTime) / LEAD_SECONDS;
    this.rate += (sustainableRate - this.rate) * Math.min(1, (3 * seconds) / LEAD_SECONDS);
    this.moveTo(this.liveTime + Math.min(this.rate, speed) * seconds);
    if (this.isAtEnd && this.liveTime === this.newestFrame.time) {
      this.isPlaying = false;
      this.pauseTime = Infinity;
      // The first notice may have been dismissed, so each Play reports the error again.
      if (this.failure) this.listener.onFailed(this.failure.error);
    }
    void this.fillQueue(speed);
  }

  private moveTo(time: number): void {
    this.liveTime = Math.min(time, this.newestFrame.time);
    while (this.liveFrame.time < this.liveTime) {
      this.liveFrame = this.queue.shift() ?? this.liveFrame;
      this.timeline.add(this.liveFrame);
      this.listener.onFrameEntered(this.liveFrame);
    }
  }

  private async fillQueue(speed: number): Promise<void> {
    const isBehind = (): boolean =>
      this.newestFrame.time - this.liveTime < 1.2 * speed * LEAD_SECONDS && this.queue.length < MAX_QUEUED_FRAMES;
    while (this.isPlaying && !this.pendingFrame && !this.isAtEnd && isBehind()) await this.enqueueFrame();
  }

  private enqueueFrame(): Promise<void> {
    this.pendingFrame ??= this.computeNextFrame()
      .then((frame) => {
        this.queue.push(frame);
        this.listener.onStepComputed();
      })
      .catch((error: unknown) => {
        this.failure = { error };
        this.listener.onFailed(error);
      })
      .finally(() => (this.pendingFrame = undefined));
    return this.pendingFrame;
  }

  /** Steps the runs that are not ahead of the newest frame. */
  private async computeNextFrame(): Promise<Frame> {
    const last = this.newestFrame;
    const states = this.runs.map(async (run, index) => {
      const state = last.states[index];
      return state && state.diagnostics.time > last.time ? state : run.step();
    });
    return createFrame(await Promise.all(states), last);
  }
}
