/** Measures the achieved playback rate. */

/** Long enough to average over the steps of a slow device, and short enough to follow the speed slider. */
const WINDOW_SECONDS = 1.5;

export class RateMeter {
  /** In Myr a second, over the last complete window. */
  rate: number | undefined;
  private windowStart: number | undefined;
  private myr = 0;

  /** Records that `myr` have elapsed since the last call. `now` is in seconds. */
  add(now: number, myr: number): void {
    if (this.windowStart === undefined) {
      this.windowStart = now;
      return;
    }
    this.myr += myr;
    if (now - this.windowStart < WINDOW_SECONDS) return;
    this.rate = this.myr / (now - this.windowStart);
    [this.windowStart, this.myr] = [now, 0];
  }

  clear(): void {
    [this.rate, this.windowStart, this.myr] = [undefined, undefined, 0];
  }
}
