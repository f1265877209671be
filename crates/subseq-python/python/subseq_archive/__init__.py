"""Funnels and ordered patterns on event logs, Parquet files and data frames.

`open` gives a `Log` to ask, and `pack` makes an archive that answers sooner.
"""

from ._log import Log, open, pack
from ._native import VERSION as __version__
from ._native import AllSkippedError, Error, LogWarning, NoTimesError, Table

__all__ = [
    "AllSkippedError",
    "Error",
    "Log",
    "LogWarning",
    "NoTimesError",
    "Table",
    "__version__",
    "open",
    "pack",
]
