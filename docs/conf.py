"""Sphinx settings."""

from statsmodels_varshrink import __version__

project = "statsmodels_varshrink"
release = __version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "numpydoc"]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}
