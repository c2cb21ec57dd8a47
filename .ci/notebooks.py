"""Runs the example notebooks, and checks that the manual shows each with its present text and code.

Usage: notebooks.py [--update] [NAME ...]

--update rewrites the notebooks' pages and figures in docs/.
"""

import base64
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
DOCS, NOTEBOOKS = ROOT / "docs", ROOT / "examples/notebooks"


def render_page(name: str, notebook: nbformat.NotebookNode) -> tuple[str, dict[str, bytes]]:
    """Returns the page of the executed `notebook`, and its figures by their paths relative to docs/."""
    parts, figures = [], dict[str, bytes]()
    for cell in notebook.cells:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", []):
            if output.get("name") == "stdout":
                parts.append(f"```text\n{output.text}```")
            elif "image/png" in output.get("data", {}):
                path = f"images/{name}-{len(figures) + 1}.png"
                figures[path] = base64.b64decode(output.data["image/png"])
                parts.append(f"![The figure that the code above draws]({path})")
    parts.append(f"This page is the notebook `examples/notebooks/{name}.ipynb`, with the output of one run.")
    return "\n\n".join(parts) + "\n", figures


def main(should_update: bool, names: list[str]) -> None:
    for path in [NOTEBOOKS / f"{name}.ipynb" for name in names] or sorted(NOTEBOOKS.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        with tempfile.TemporaryDirectory() as temporary_directory:
            NotebookClient(notebook, timeout=900, resources={"metadata": {"path": temporary_directory}}).execute()
        (text, figures), page = render_page(path.stem, notebook), DOCS / f"notebook-{path.stem}.md"
        if should_update:
            page.write_text(text, encoding="utf-8")
            for figure, content in figures.items():
                (DOCS / figure).write_bytes(content)
        # The outputs depend on the CPU's vector instructions, so only their presence is compared.
        page_text = page.read_text(encoding="utf-8")
        if not (figures and all(part in page_text for part in [*figures, *(cell.source for cell in notebook.cells)])):
            sys.exit(f"{page.name} is stale, or its notebook drew nothing: run this with --update")
        print(f"{path.name}: ok")


if __name__ == "__main__":
    main("--update" in sys.argv, [name for name in sys.argv[1:] if name != "--update"])
