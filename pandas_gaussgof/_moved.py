"""Where the classes that older pickles name are now."""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

#: For each module that has gone, the one that now has its stored classes. "" is the top level.
_MOVED = {
    "models.copulas": "copulas",
    "results": "",
    "results.comparison": "",
    "results.conditional": "",
    "results.fitted_copula": "",
    "results.joint": "",
    "results.marginal": "",
    "results.pair": "",
    "results.pairwise": "",
    "results.power": "",
    "results.report": "",
    "results.rolling": "",
    "results.stability": "",
    "results.tail_risk": "",
    "results.volatility": "",
    "results.base": "_stored",
    "results.stored": "_stored",
    "results.findings": "analyses.pairwise.findings",
    "results.pair_table": "analyses.pairwise.findings",
    "results.outline": "display.cells",
    "results.summary": "display.summary",
    "views": "",
    "views.cells": "display.cells",
    "views.outline": "display.outline",
    "views.summary": "display.summary",
}
_RENAMED = {"PairTable": "Findings"}


def _find_class(module: str, name: str) -> Any:
    if name.startswith("__"):  # Tools that look through all modules must not import it.
        raise AttributeError(name)
    return getattr(importlib.import_module(f".{module}", __package__), _RENAMED.get(name, name))


def keep_old_modules() -> None:
    """Let pickle import each old module. The new one is imported only when a class is asked for."""
    for old_name, new_name in _MOVED.items():
        module = ModuleType(f"{__package__}.{old_name}")
        vars(module)["__getattr__"] = partial(_find_class, new_name)
        sys.modules[module.__name__] = module
