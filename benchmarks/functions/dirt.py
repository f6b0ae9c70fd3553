"""What real simulators do to their outputs. Each kind of dirt repeats itself at the same point."""

import zlib
from collections.abc import Callable

import numpy as np

from ..problem import Vector

#: Takes a point in the unit cube and the outputs there, and gives what the simulator reports.
Dirt = Callable[[Vector, Vector], Vector]

#: The largest error of a rough output, as a share of its value.
_ERROR = 5e-4
#: A mesh changes so many times across the range of each variable.
_MESHES = 2000
#: The share of the points that fail wherever they lie.
_FAILING = 0.1


def _uniform(key: Vector, count: int) -> Vector:
    """Numbers from 0 to 1 that depend on the key alone."""
    return np.random.default_rng(zlib.crc32(key.tobytes())).random(count)


def exact(_: Vector, outputs: Vector) -> Vector:
    """No dirt."""
    return outputs


def five_digits(_: Vector, outputs: Vector) -> Vector:
    """As `%.5g` prints them."""
    return np.array([float(f"{value:.5g}") for value in outputs])


def rough(place: Vector, outputs: Vector) -> Vector:
    """Another error at every point, as from a solver that stops at its tolerance."""
    return outputs * (1 + _ERROR * (2 * _uniform(place, outputs.size) - 1))


def remeshed(place: Vector, outputs: Vector) -> Vector:
    """An error that jumps where the mesh changes, and is smooth in between."""
    return rough(np.floor(_MESHES * place), outputs)


def failing(normal: Vector, edge: float, start: Vector) -> Dirt:
    """Fails here and there, though not at the start, and wherever `normal @ place > edge`."""

    def dirt(place: Vector, outputs: Vector) -> Vector:
        is_unlucky = _uniform(place, 1)[0] < _FAILING and not np.allclose(place, start, 0, 1e-12)
        return np.full_like(outputs, np.nan) if is_unlucky or normal @ place > edge else outputs

    return dirt
