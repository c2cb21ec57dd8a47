/** The teacher's page, which replaces the simulator at the fragment `#teachers`. Its text is `docs/lessons.md`. */

import { getElement } from "../common/dom.ts";
import { getErrorMessage } from "../common/errors.ts";
import { onClick, showNotice } from "../common/notice.ts";

const HASH = "#teachers";

export function connectTeachersPage(onOpen: () => void): void {
  const page = getElement("teachers-page", HTMLElement);
  const handleHashChange = (): void => {
    const isOpen = location.hash === HASH;
    if (isOpen !== page.hidden) return;
    page.hidden = !isOpen;
    getElement("simulator", HTMLElement).hidden = isOpen;
    getElement(isOpen ? "leave-teachers" : "for-teachers", HTMLElement).focus();
    if (!isOpen) return;
    onOpen();
    loadText(getElement("teachers-text", HTMLElement)).catch((error: unknown) => {
      showNotice(`The teacher's page could not be loaded: ${getErrorMessage(error)}`);
    });
  };
  addEventListener("hashchange", handleHashChange);
  onClick("print", () => {
    print();
  });
  handleHashChange();
}

/** Loads the text on demand, which keeps it out of the first download. */
async function loadText(article: HTMLElement): Promise<void> {
  const [{ marked }, text] = await Promise.all([import("marked"), import("../../../docs/lessons.md?raw")]);
  // This markup is the project's own, and fixed when the site is built.
  article.innerHTML = await marked.parse(text.default);
  // The manual's other pages are not part of the site.
  for (const link of article.querySelectorAll('a[href*=".md"]')) link.replaceWith(...link.childNodes);
}
