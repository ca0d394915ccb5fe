"""Sphinx settings."""

from statsmodels_varshrink import __version__
from statsmodels_varshrink.core.completion import PLUMBING

project = "statsmodels_varshrink"
release = __version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "numpydoc"]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_default_options = {"exclude-members": ", ".join(PLUMBING)}
numpydoc_show_class_members = False
html_show_copyright = False
highlight_language = "none"  # Plain blocks hold commands, formulas and output.
html_theme_options = {  # Wide enough for code lines of 100 characters.
    "page_width": "1200px",
    "body_max_width": "none",
    "code_font_size": "0.8em",
}
