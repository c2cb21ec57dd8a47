/** The notice over the galaxy, which shows messages and the errors of button handlers. */

import { getElement, setText } from "./dom.ts";
import { getErrorMessage } from "./errors.ts";

/** A recovery action, which the notice offers as a button. */
export interface NoticeAction {
  label: string;
  execute: () => unknown;
}

let currentAction: NoticeAction | undefined;

/** Shows `message` over the galaxy. An empty message hides the notice. */
export function showNotice(message: unknown, action?: NoticeAction): void {
  currentAction = action;
  getElement("notice", HTMLElement).hidden = message === "";
  getElement("message", HTMLElement).textContent = getErrorMessage(message);
  getElement("notice-action", HTMLElement).hidden = !action;
  setText("notice-action", action?.label ?? "");
}

/** Hides the notice if it currently shows `message`. */
export function clearNotice(message: string): void {
  if (getElement("message", HTMLElement).textContent === message) showNotice("");
}

export function connectNotice(): void {
  onClick("dismiss", () => {
    showNotice("");
  });
  onClick("notice-action", () => {
    const action = currentAction;
    showNotice("");
    return action?.execute();
  });
}

/** Runs `handler` on each click on the button `id`, and shows its error in the notice. */
export function onClick(id: string, handler: () => unknown): void {
  getElement(id, HTMLButtonElement).addEventListener("click", () => {
    Promise.resolve().then(handler).catch(showNotice);
  });
}
