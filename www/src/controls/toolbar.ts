/** The playback controls: play, step, the timeline and the speed. */

import { getElement, setText } from "../common/dom.ts";
import { onClick } from "../common/notice.ts";
import type { Player } from "../simulation/player.ts";
import { RateMeter } from "./rate-meter.ts";

/** In Myr a second. */
const DEFAULT_SPEED = 30;

export class Toolbar {
  private readonly speed = getElement("speed", HTMLInputElement);
  private readonly timeline = getElement("timeline", HTMLInputElement);
  private readonly rateMeter = new RateMeter();

  constructor(private readonly getPlayer: () => Player | undefined) {
    onClick("play", () => {
      this.togglePlay();
    });
    onClick("step", () => getPlayer()?.step());
    onClick("live", () => {
      getPlayer()?.returnToLive();
      // The button is about to be disabled, which would lose the focus.
      getElement("play", HTMLButtonElement).focus();
    });
    this.timeline.addEventListener("input", () => {
      this.seekToSlider();
    });
    this.speed.addEventListener("input", () => {
      this.setSpeed(this.speed.valueAsNumber);
    });
    this.setSpeed();
  }

  togglePlay(): void {
    const player = this.getPlayer();
    if (player) player.isPlaying = !player.isPlaying;
  }

  setSpeed(speed = DEFAULT_SPEED): void {
    this.speed.valueAsNumber = speed;
    this.speed.ariaValueText = `${speed} Myr a second asked for`;
    setText("speed-requested", `${speed} asked for`);
  }

  /** Advances `player`, and shows its time and rate. `now` and `elapsed` are in seconds. */
  advance(player: Player, now: number, elapsed: number): void {
    const elapsedMyr = player.advance(elapsed, this.speed.valueAsNumber);
    if (player.isPlaying) this.rateMeter.add(now, elapsedMyr);
    else this.rateMeter.clear();
    const rate = player.isPlaying ? this.rateMeter.rate : 0;
    setText("speed-value", `${rate?.toFixed(rate > 0 && rate < 9.95 ? 1 : 0) ?? "…"} Myr/s`);
    setText("time", player.time.toFixed(0));
    setText("play", player.isPlaying ? "Pause" : "Play");
    this.showTimeline(player);
  }

  private seekToSlider(): void {
    const player = this.getPlayer();
    if (!player) return;
    // During playback the slider's maximum would grow while it is dragged.
    player.isPlaying = false;
    player.seekTo(this.timeline.value === this.timeline.max ? Infinity : this.timeline.valueAsNumber);
  }

  private showTimeline({ startTime, liveTime, pastTime, time }: Player): void {
    const [min, max, value] = [startTime, liveTime, pastTime ?? liveTime].map((myr) => myr.toFixed(0));
    const ariaValueText = `${time.toFixed(0)} Myr${pastTime === undefined ? ", live" : ""}`;
    const { timeline } = this;
    if (timeline.max !== max || timeline.value !== value || timeline.ariaValueText !== ariaValueText) {
      Object.assign(timeline, { min, max, value, ariaValueText });
    }
    getElement("live", HTMLButtonElement).disabled = pastTime === undefined;
  }
}
