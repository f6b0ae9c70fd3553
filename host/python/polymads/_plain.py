"""Python's values in the types that a problem file has."""

import os
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """With lists for arrays and tuples, seconds for times, and texts for paths."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, timedelta):
        return value.total_seconds()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
