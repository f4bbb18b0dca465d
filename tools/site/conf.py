"""Sphinx's settings for the manual's site, which `make docs` builds.

The pages are plain Markdown that also reads well in the repository. What only the site shows stands in them as a
comment, such as `<!-- site: glossary -->`, which `generated.py` fills in.
"""

import re
import shutil
import sys
from pathlib import Path

from sphinx.application import Sphinx

import pflp

sys.path.insert(0, str(Path(__file__).parent))
import generated

project = "pflp"
release = pflp.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "benchmarks/*/README.md", "pflp/files/data/README.md"]
exclude_patterns = [".*", "build", "node_modules"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
smartquotes_action = "D"  # dashes alone: a quoted value in a docstring must keep its straight quotes
default_role = "literal"
autodoc_typehints = "none"
add_module_names = False  # the modules are private
napoleon_custom_sections = [("Attributes", "params_style")]  # which keeps "source, target : int" whole
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"pflp {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_extra_path = ["../../build/played/course.html", "../../build/played/race.html"]
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_show_search_summary = False  # a page that is opened from disk may not fetch the others


def prepare(app: Sphinx, page: str, source: list[str]) -> None:
    folder = Path(app.srcdir, page).parent

    def unless_a_folder(link: re.Match[str]) -> str:
        """The site has the repository's files as downloads, but not its folders."""
        return link["words"] if (folder / link["target"]).is_dir() else link[0]

    text = re.sub(r"\[(?P<words>[^\]]+)\]\((?P<target>[\w./-]+)\)", unless_a_folder, source[0])
    source[0] = generated.filled_in(text)


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copyfile(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", prepare)
    app.connect("build-finished", add_front_page)
