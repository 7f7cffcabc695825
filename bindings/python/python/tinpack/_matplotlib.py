"""The finder that matplotlib's interpolators accept: they ask for a subclass of their own."""

import matplotlib.tri

from . import _finder


class TriFinder(_finder.TriFinder, matplotlib.tri.TriFinder):
    """What ``tinpack.TriFinder`` makes where matplotlib is installed."""
