/** The view selection: starlight with its layers, or a quantity in false colours with its legend. */

import { getLegend, Layer, Quantity, type Renderer } from "../../pkg/trifid_wasm";
import { createElement, getElement, setText } from "../common/dom.ts";

export type ViewName = "light" | "gas" | "temperature" | "metals" | "dark-matter";

const VIEWS: Record<ViewName, [label: string, Quantity]> = {
  light: ["Light", Quantity.Light],
  gas: ["Gas", Quantity.Gas],
  temperature: ["Temperature", Quantity.Temperature],
  metals: ["Metals", Quantity.Metals],
  "dark-matter": ["Dark matter", Quantity.DarkMatter],
};

const LAYERS: [Layer, label: string, swatch: string][] = [
  [Layer.OldStars, "Older stars", "#ffd4a0"],
  [Layer.YoungStars, "Young stars", "#8db4ff"],
  [Layer.Nebulae, "Glowing gas round newborn stars", "#ff7da8"],
  [Layer.Dust, "Dust in the clouds", "#7a5238"],
  [Layer.Supernovae, "Supernovae breaking up a cloud", "#fff2d8"],
];

export class View {
  /** The legend as a line of text, or empty for true colours. */
  legendText = "";
  private name: ViewName = "light";
  private hasMetals = false;
  private readonly checkboxes = new Map<Layer, HTMLInputElement>();

  constructor() {
    for (const name of Object.keys(VIEWS) as ViewName[]) {
      const radio = createElement("input", { type: "radio", name: "view", id: `view-${name}` });
      radio.addEventListener("change", () => {
        this.select(name);
      });
      getElement("views", HTMLElement).append(createElement("label", {}, radio, VIEWS[name][0]));
    }
    for (const [layer, label, background] of LAYERS) {
      const [checkbox, swatch] = [createElement("input", { type: "checkbox" }), createElement("i")];
      swatch.style.background = background;
      this.checkboxes.set(layer, checkbox);
      getElement("layers", HTMLElement).append(
        createElement("label", { className: "switch" }, checkbox, label, swatch),
      );
    }
    this.reset();
  }

  /** A string that changes whenever the view's settings do. */
  get key(): string {
    return [this.name, ...Array.from(this.checkboxes.values(), ({ checked }) => checked)].join();
  }

  applyTo(renderer: Renderer): void {
    renderer.setQuantity(VIEWS[this.name][1]);
    for (const [layer, { checked }] of this.checkboxes) renderer.setLayerVisible(layer, checked);
  }

  reset(): void {
    for (const checkbox of this.checkboxes.values()) checkbox.checked = true;
    this.select("light");
  }

  /**
   * A run with chemistry starts in the metals view. Without chemistry the metallicity is uniform, so that view is left.
   */
  setHasMetals(hasMetals: boolean): void {
    this.hasMetals = hasMetals;
    if (hasMetals) this.select("metals");
    else this.select(this.name === "metals" ? "light" : this.name);
  }

  select(name: ViewName): void {
    this.name = name;
    getElement(`view-${name}`, HTMLInputElement).checked = true;
    getElement("layers", HTMLFieldSetElement).disabled = name !== "light";
    getElement("no-metals", HTMLElement).hidden = name !== "metals" || this.hasMetals;

    const legend = getLegend(VIEWS[name][1]);
    const { colours, low, high, title } = legend;
    legend.free();
    getElement("legend-title", HTMLElement).style.setProperty("--ramp", `linear-gradient(90deg, ${colours.join()})`);
    for (const [part, text] of Object.entries({ low, title, high })) setText(`legend-${part}`, text);
    this.legendText = name === "light" ? "" : `${title}, ${low} to ${high}`;
  }
}
