import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { defineConfig, minify, transformWithOxc, type Plugin } from "vite";

const SERVICE_WORKER = "service-worker.js";

/** Writes the service worker of the site in `directory`. A change to any file changes its release hash. */
export async function writeServiceWorker(directory: string): Promise<void> {
  const files = readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== SERVICE_WORKER)
    .map((entry) => relative(directory, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
    .sort();
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(join(directory, file)));
  const source = join(import.meta.dirname, "src", "offline", "service-worker.ts");
  const { code } = await transformWithOxc(readFileSync(source, "utf8"), source);
  const constants = `const RELEASE = "${hash.digest("hex").slice(0, 16)}", FILES = ${JSON.stringify(files)};\n`;
  // Not every browser can run a module as a service worker.
  const script = await minify(SERVICE_WORKER, constants + code.replace("export {};", ""));
  writeFileSync(join(directory, SERVICE_WORKER), script.code);
}

const serviceWorker: Plugin = {
  name: "service-worker",
  writeBundle: { order: "post", handler: ({ dir = "dist" }) => writeServiceWorker(dir) },
};

export default defineConfig({
  // Relative URLs let the site be served from any path.
  base: "./",
  plugins: [serviceWorker],
  // No chunk is preloaded, so the polyfill would only lengthen the first download.
  build: { modulePreload: { polyfill: false } },
  worker: { format: "es" },
  preview: { host: "127.0.0.1" },
});
