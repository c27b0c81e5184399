"""Putting facts into words: `put_in_words` has a function for each kind of note."""

from ..._notes import Notebook

# Importing each subject's module registers its functions.
from . import about_data, about_fits, about_inference, about_models, about_prices  # noqa: F401
from .base import notes_on_columns, put_in_words

__all__ = ["new_notebook", "notes_on_columns", "put_in_words"]


def new_notebook() -> Notebook:
    return Notebook(put_in_words)
