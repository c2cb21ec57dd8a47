/** The buttons that export a link, a picture, a clip or a snapshot, and that open a snapshot. */

import { getElement, setText } from "../common/dom.ts";
import { onClick, showNotice } from "../common/notice.ts";
import type { ViewportGroup } from "../render/viewport-group.ts";
import type { Launcher } from "../simulation/launcher.ts";
import { connectFileInput, saveFile } from "./files.ts";
import { Screenshot } from "./screenshot.ts";
import { MAX_CLIP_SECONDS, VideoRecorder } from "./video-recorder.ts";

export function connectExportButtons(launcher: Launcher, viewportGroup: ViewportGroup): void {
  onClick("copy-link", async () => {
    if (!launcher.setup) throw new Error("No link can repeat a run from a file. Share the file instead.");
    try {
      await navigator.clipboard.writeText(location.href);
      showNotice("The link is on your clipboard.");
    } catch {
      showNotice(`Copy this link: ${location.href}`);
    }
  });
  onClick("save-picture", async () => {
    const screenshot = new Screenshot(viewportGroup);
    screenshot.capture();
    saveFile(await screenshot.encodePng(), viewportGroup.time, "png");
  });
  onClick("save-snapshot", async () => {
    const { player } = launcher;
    if (!player) return;
    await player.catchUp();
    const { time } = player;
    saveFile(await player.runs[0].encodeSnapshot(), time, "hdf5");
  });
  connectFileInput((file) => void launcher.launch(file));
  connectVideoButton(launcher, viewportGroup);
}

function connectVideoButton(launcher: Launcher, viewportGroup: ViewportGroup): void {
  let recorder: VideoRecorder | undefined;
  const showRecording = (isRecording: boolean): void => {
    setText("save-clip", isRecording ? "Stop and save the clip" : "Record a clip");
    getElement("recording", HTMLElement).hidden = !isRecording;
  };
  setText("clip-limit", `${MAX_CLIP_SECONDS}`);
  onClick("save-clip", async () => {
    if (recorder) {
      recorder.stop();
      return;
    }
    recorder = new VideoRecorder(viewportGroup);
    showRecording(true);
    if (launcher.player) launcher.player.isPlaying = true;
    try {
      const { file, extension } = await recorder.finished;
      saveFile(file, viewportGroup.time, extension);
    } finally {
      recorder = undefined;
      showRecording(false);
    }
  });
}
