"""What MkDocs adds to the pages: the README as the first, notebooks, examples and the reference."""

import json
import re
from pathlib import Path

from interfaces import GENERATED
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent


def on_files(files, config):
    def add(name, content):
        files.append(File.generated(config, name, content=content))

    add("index.md", (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "]("))
    for path in sorted(ROOT.glob("examples/*.py")):
        add(f"examples/{path.name}", path.read_bytes())
    for notebook in [file for file in files if file.src_uri.endswith(".ipynb")]:
        cells = json.loads(notebook.content_string)["cells"]
        add(notebook.src_uri.replace(".ipynb", ".md"), "\n\n".join(_cells_as_markdown(cells)))
    return files


def on_page_markdown(markdown, page, **_):
    markdown = markdown.replace("../../examples/", "../examples/").replace(".ipynb)", ".md)")
    markdown = re.sub(r"^(```\w+) notest$", r"\1", markdown, flags=re.MULTILINE)
    if generate := GENERATED.get(page.file.src_uri):
        markdown = "\n\n".join([markdown, *generate()])
    return markdown


def _cells_as_markdown(cells):
    for cell in cells:
        source = "".join(cell["source"])
        yield source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```"
        for output in cell.get("outputs", []):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                yield f"![The plot](data:image/png;base64,{''.join(data['image/png']).strip()})"
            else:
                yield f"```text\n{''.join(data['text/plain']).rstrip()}\n```"
