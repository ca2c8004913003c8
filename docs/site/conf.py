"""The settings of Sphinx, which `make docs` runs from the top of the checkout."""

import inspect
from functools import cached_property
from pathlib import Path

import morangraph

project = "morangraph"
copyright = "The morangraph developers"
release = morangraph.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
root_doc = "docs/site/index"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**"]
exclude_patterns = ["docs/description.md", "docs/site/templates"]
templates_path = [str(Path(__file__).parent / "templates")]
html_theme = "furo"
html_copy_source = False
myst_heading_anchors = 3

# A name in single backticks becomes a link if it is public, and is otherwise set as code.
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
# Some file systems cannot tell the page of `Sweep` from that of `sweep`.
autosummary_filename_map = {f"morangraph.{name}": f"class-{name}" for name in morangraph.__all__ if name[0].isupper()}


def skip_member(app, what, name, member, is_skipped, options):
    """A class shows the package's own methods and properties. Its docstring describes its fields."""
    if what == "module":
        return None
    if isinstance(member, property):
        member = member.fget
    elif isinstance(member, cached_property):
        member = member.func
    is_ours = inspect.isroutine(member) and (getattr(member, "__module__", None) or "").startswith("morangraph")
    return name.startswith("_") or not is_ours


def setup(app):
    app.connect("autodoc-skip-member", skip_member)
