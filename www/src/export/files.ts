/** File downloads and uploads. */

import { createElement, getElement } from "../common/dom.ts";
import { onClick } from "../common/notice.ts";

export function saveFile(file: Blob, time: number, extension: string, subject = ""): void {
  const href = URL.createObjectURL(file);
  const name = ["trifid", subject, `${Math.round(time)}-myr`].filter(Boolean).join("-");
  createElement("a", { href, download: `${name}.${extension}` }).click();
  // Some browsers start to read the file only after the click has returned.
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 10_000);
}

/** Calls `onFile` with each file that is dropped on the page or chosen with its button. */
export function connectFileInput(onFile: (file: File) => void): void {
  const fileInput = getElement("file", HTMLInputElement);
  const openFirstFile = (files: FileList | null | undefined): void => {
    if (files?.[0]) onFile(files[0]);
  };
  onClick("open-snapshot", () => {
    fileInput.click();
  });
  fileInput.addEventListener("change", () => {
    openFirstFile(fileInput.files);
    fileInput.value = "";
  });
  addEventListener("dragover", (event) => {
    event.preventDefault();
  });
  addEventListener("drop", (event) => {
    event.preventDefault();
    openFirstFile(event.dataTransfer?.files);
  });
}
