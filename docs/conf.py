"""Configure the site of `make docs`. Its source is the whole checkout, so that links work as on a code host."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

from ofbm_core import __version__ as release  # noqa: F401 (Sphinx reads it)

project = "ofbm"
root_doc = "README"
include_patterns = ["*.md", "docs/**.md", "results/gallery/**.md", "workflow/**.md", "tests/reference/*.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the shapes, which say more
napoleon_use_ivar = True
html_theme = "furo"
html_title = "ofbm"
html_copy_source = False
html_show_copyright = False

_CONTENTS = {
    "Tutorials": ["tutorials/model", "tutorials/method", "tutorials/recording", "glossary"],
    "Studies": ["running", "config", "plugins", "figures", "published", "results"],
    "Recordings": ["analyze", "reading", "verdict"],
    "Methods and evidence": [
        "methods",
        "whittle",
        "invariant",
        "reproduction",
        "../results/gallery/README",
        "performance",
    ],
    "Code": ["api", "architecture", "../CONTRIBUTING", "../CHANGELOG"],
}


def _with_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """Add the sidebar. It is kept out of the pages, where a code host would show it as code."""
    if name == root_doc:
        for caption, pages in _CONTENTS.items():
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n"
            source[0] += "".join(f"docs/{page}\n" for page in pages) + "```\n"
    elif not name.startswith("docs/"):
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def _with_links(app: Sphinx, what: str, name: str, item: object, options: object, lines: list[str]) -> None:
    lines[:] = [re.sub(r"docs/(\w+)\.md", r":doc:`/docs/\1`", line) for line in lines]


def _with_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _with_contents)
    app.connect("autodoc-process-docstring", _with_links)
    app.connect("build-finished", _with_index)
