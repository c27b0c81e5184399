"""How Sphinx builds the manual: ``sphinx-build -W docs OUT``. It needs no network."""

import dataclasses

import pandas_gaussgof

project = "pandas_gaussgof"
author = "The pandas_gaussgof developers"
release = pandas_gaussgof.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "py:obj"
# The pages link to headings as GitHub names them.
myst_heading_anchors = 3
smartquotes = False

autodoc_typehints = "none"
autodoc_member_order = "groupwise"
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False
# An example that imports matplotlib is run, and its chart is shown.
numpydoc_use_plots = True
plot_include_source = True
plot_formats = ["png"]
plot_html_show_formats = False
plot_html_show_source_link = False

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_show_copyright = False
html_show_sourcelink = False
html_sidebars = {"index": []}
html_theme_options = {"navigation_with_keys": False}


def _without_constructor(app, what, name, item, options, signature, returned):
    """Users get a result from a function, and its constructor takes private fields."""
    if what == "class" and dataclasses.is_dataclass(item):
        is_result = any(field.kw_only for field in dataclasses.fields(item))
        if is_result:
            return "", None
    return None


def setup(app):
    app.connect("autodoc-process-signature", _without_constructor, priority=100)
