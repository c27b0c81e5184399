"""Reports without their pictures, which take half of a small one's time."""

from contextlib import ExitStack, contextmanager
from unittest import mock

_MODULES = ("appendix", "on_forecasts", "on_models", "on_pairs", "on_stability")


@contextmanager
def without_pictures():
    """Their captions stay."""
    from pandas_gaussgof.analyses.report.page.blocks import Picture  # It needs matplotlib.

    with ExitStack() as stack:
        for module in _MODULES:
            name = f"pandas_gaussgof.analyses.report.page.{module}.picture_of"
            stack.enter_context(mock.patch(name, lambda plot, caption: Picture("", 1, 1, caption)))
        yield
