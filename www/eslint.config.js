import js from "@eslint/js";
import importX from "eslint-plugin-import-x";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** The directories of `src`, from the lowest layer to the highest. The files directly in `src` are above them all. */
const LAYERS = ["common", "offline", "simulation", "render", "export", "charts", "controls", "lessons"];

// `npm run lint` runs in the repository's root directory, so the patterns are relative to it.
export default defineConfig(
  { ignores: ["**/dist", "**/pkg"] },
  js.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    // No import cycles among files or among directories, including type-only imports.
    files: ["www/src/**/*.ts"],
    plugins: { "import-x": importX },
    settings: { "import-x/extensions": [".ts"] },
    rules: {
      "import-x/no-cycle": ["error", { includeTypes: true, ignoreExternal: true }],
      "import-x/no-restricted-paths": [
        "error",
        {
          basePath: import.meta.dirname,
          zones: LAYERS.map((layer, index) => ({
            target: `src/${layer}`,
            from: "src",
            except: LAYERS.slice(0, index + 1),
            message: `src/${layer} may import only from itself and the layers before it in LAYERS.`,
          })),
        },
      ],
    },
  },
  {
    // The scripts that the HTML report inlines.
    files: ["native/**/*.js"],
    languageOptions: {
      sourceType: "script",
      globals: { clearInterval: "readonly", document: "readonly", setInterval: "readonly" },
    },
  },
);
