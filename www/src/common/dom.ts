/** DOM helpers. Text is always inserted as text, never as markup. */

export function getElement<T extends HTMLElement>(id: string, elementClass: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof elementClass)) throw new Error(`the page has no ${elementClass.name} with the ID ${id}`);
  return element;
}

export function createElement<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Sets the text of the element `id`. Skipping equal text avoids a layout and a repeated screen reader announcement. */
export function setText(id: string, text: string): void {
  const element = getElement(id, HTMLElement);
  if (element.textContent !== text) element.textContent = text;
}

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
