"""Drawing with matplotlib. Internal: results import it only when asked to plot."""

from ..._errors import import_extra

import_extra("matplotlib", "plot", "Plotting")
