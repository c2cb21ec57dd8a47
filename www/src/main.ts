/** Loads the module, starts the galaxy that the URL describes, and connects the event handlers. */

import init from "../pkg/trifid_wasm";
import moduleUrl from "../pkg/trifid_wasm_bg.wasm?url";
import { parseAddress } from "./address.ts";
import { getElement, reducedMotion } from "./common/dom.ts";
import { getErrorMessage } from "./common/errors.ts";
import { connectNotice, onClick, showNotice } from "./common/notice.ts";
import { connectExportButtons } from "./export/export-buttons.ts";
import { connectTeachersPage } from "./lessons/teachers-page.ts";
import { prepareOfflineAndThreads } from "./offline/registration.ts";
import { Page } from "./page.ts";
import { DEFAULT_INCLINATION } from "./render/camera.ts";
import { canonicaliseValue } from "./simulation/link.ts";
import { isResolution } from "./simulation/resolution.ts";

function connectViewportInput({ camera, cloudTracker, toolbar }: Page): void {
  const keyHandlers: Record<string, () => void> = {
    " ": toolbar.togglePlay.bind(toolbar),
    Enter: cloudTracker.selectAnyCloud.bind(cloudTracker),
    Escape: cloudTracker.stop.bind(cloudTracker),
  };
  getElement("viewports", HTMLElement).addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keyHandlers, event.key)) return;
    event.preventDefault();
    keyHandlers[event.key]?.();
  });
  camera.onTap = cloudTracker.selectCloudAt.bind(cloudTracker);
  for (const [id, inclination] of Object.entries({
    "face-on": 0,
    tilted: DEFAULT_INCLINATION,
    "edge-on": Math.PI / 2,
  })) {
    onClick(id, () => {
      camera.setInclination(inclination);
    });
  }
}

function connectRunControls(page: Page): void {
  const { launcher } = page;
  onClick("reset", () => page.reset());
  onClick("restart", () => launcher.restart({}, true));
  onClick("enable-chemistry", () => {
    launcher.setParameter("chemistry.enabled", "true");
  });
  const [resolution, seed] = [getElement("resolution", HTMLSelectElement), getElement("seed", HTMLInputElement)];
  resolution.addEventListener("change", () => {
    if (!isResolution(resolution.value)) return;
    launcher.resolution = resolution.value;
    void launcher.restart({ resolution: resolution.value });
  });
  seed.addEventListener("change", () => {
    try {
      void launcher.restart({ seed: canonicaliseValue("run.seed", seed.value) });
    } catch (error) {
      showNotice(error);
    }
  });
}

function startAnimationLoop(page: Page): void {
  let previousTime = performance.now();
  const onAnimationFrame = (now: number): void => {
    requestAnimationFrame(onAnimationFrame);
    // A hidden tab gets no animation frames, so the elapsed time is limited to 0.5 s.
    page.update(now / 1000, Math.min(Math.max(now - previousTime, 0) / 1000, 0.5));
    previousTime = now;
  };
  requestAnimationFrame(onAnimationFrame);
}

async function startPage(): Promise<void> {
  await prepareOfflineAndThreads();
  connectNotice();
  let page: Page | undefined = undefined;
  // The teacher's page is connected first, so that it works even if the simulation cannot start.
  connectTeachersPage(() => {
    if (page?.launcher.player) page.launcher.player.isPlaying = false;
  });
  // Compiling from bytes is slower, but works with any MIME type from the server.
  const module = await WebAssembly.compileStreaming(fetch(moduleUrl)).catch(async () =>
    WebAssembly.compile(await (await fetch(moduleUrl)).arrayBuffer()),
  );
  await init({ module_or_path: module });
  const address = parseAddress(location.search);
  showNotice(address.errors.join("\n"));

  page = new Page(module, address);
  connectViewportInput(page);
  connectRunControls(page);
  connectExportButtons(page.launcher, page.viewportGroup);
  startAnimationLoop(page);
  await page.launcher.launch(address, !reducedMotion.matches && !getElement("simulator", HTMLElement).hidden);
}

startPage().catch((error: unknown) => {
  getElement("busy", HTMLElement).hidden = true;
  showNotice(
    `The galaxy cannot start. It needs a browser with WebAssembly SIMD, from 2023 or later.\n${getErrorMessage(error)}`,
  );
});
