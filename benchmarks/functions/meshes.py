"""Steel plates in plane stress, simulated by CalculiX. Units are N and mm.

As with a mesher that is given an element size, the number of elements follows the shape, so the
outputs jump wherever it changes.
"""

import math
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..problem import Blackbox, Vector
from ..store import BenchmarkError

_TIMEOUT = 60
#: An element's nodes, corners first, as steps from its first on the grid of nodes.
_NODES = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))


@dataclass(frozen=True)
class Plate:
    """A plate 1 mm thick, which is an image of the unit square."""

    shape: Callable[[float, float], tuple[float, float]]
    #: About how long it is along each side of the square.
    lengths: tuple[float, float]
    #: The directions that are held, 1 for x and 2 for y, and the force, at a place on the square.
    held: Callable[[float, float], tuple[int, ...]]
    force: Callable[[float, float], tuple[float, float]]


def _deck(plate: Plate, size: float) -> str:
    columns, rows = (2 * math.ceil(length / size) for length in plate.lengths)
    numbers = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, -1) + 1
    places = {
        numbers[i, j]: (i / columns, j / rows)
        for i, j in np.ndindex(numbers.shape)
        if i % 2 == 0 or j % 2 == 0
    }
    corners = [(i, j) for i in range(0, columns, 2) for j in range(0, rows, 2)]
    forces = {node: np.array(plate.force(*place)) for node, place in places.items()}
    loaded = {node: force for node, force in forces.items() if force.any()}
    lines = [
        "*NODE, NSET=NALL",
        *("{}, {:.9e}, {:.9e}".format(node, *plate.shape(*it)) for node, it in places.items()),
        "*ELEMENT, TYPE=CPS8, ELSET=EALL",
        *(
            ", ".join(map(str, [number, *(numbers[i + a, j + b] for a, b in _NODES)]))
            for number, (i, j) in enumerate(corners, 1)
        ),
        "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000, 0.3",
        "*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n1\n*BOUNDARY",
        *(f"{node}, {way}" for node, it in places.items() for way in plate.held(*it)),
        "*STEP\n*STATIC\n*CLOAD",
        *(
            f"{node}, {way}, {part / len(loaded):.9e}"
            for node, force in loaded.items()
            for way, part in enumerate(force, 1)
        ),
        "*NODE PRINT, NSET=NALL\nU\n*EL PRINT, ELSET=EALL\nS",
        "*EL PRINT, ELSET=EALL, TOTALS=ONLY\nEVOL\n*END STEP\n",
    ]
    return "\n".join(lines)


def simulate(plate: Plate, size: float) -> Vector:
    """The volume, the largest displacement and the largest von Mises stress; NaN if it fails."""
    if shutil.which("ccx") is None:
        raise BenchmarkError("the plates need CalculiX's `ccx`, which is not installed")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "plate.inp").write_text(_deck(plate, size), encoding="ascii")
        subprocess.run(["ccx", "plate"], cwd=scratch, capture_output=True, timeout=_TIMEOUT)
        printed = Path(scratch, "plate.dat").read_text(encoding="ascii").splitlines()
    rows = [line.split() for line in printed if line.strip()[:1].isdigit()]
    # Each of the three tables has its own number of columns.
    volume, moves, stresses = (
        np.array([row for row in rows if len(row) == count], dtype=float) for count in (1, 4, 8)
    )
    if not volume.size:
        return np.full(3, np.nan)
    xx, yy, _, xy = stresses[:, 2:6].T
    mises = np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2)
    return np.array([volume.item(), np.hypot(moves[:, 1], moves[:, 2]).max(), mises.max()])


def cantilever(size: float = 6.0, load: float = 1.0) -> Blackbox:
    """The least volume of a beam, 100 long, by its depth at six places."""

    def evaluate(depths: Vector) -> Vector:
        def shape(u: float, v: float) -> tuple[float, float]:
            return 100 * u, (v - 0.5) * float(np.interp(5 * u, range(6), depths))

        edge = float(np.hypot(20, np.diff(depths) / 2).sum())
        plate = Plate(
            shape,
            (edge, depths.max()),
            held=lambda u, _: (1, 2) * (u == 0),
            force=lambda u, _: (0, -250 * load * (u == 1)),
        )
        return simulate(plate, size) / (1, 0.5, 250) - (0, 1, 1)

    return Blackbox(np.full(6, 25.0), np.full(6, 4.0), np.full(6, 40.0), evaluate, 2)


def hole(size: float = 9.0) -> Blackbox:
    """The least stress in a quarter of a pulled plate, by five radii of a hole of a least area."""

    def evaluate(radii: Vector) -> Vector:
        # A cosine series through the radii meets both lines of symmetry at right angles.
        series = np.polynomial.Chebyshev.fit(np.cos(np.linspace(0, np.pi, 5)), radii, 4)

        def shape(u: float, v: float) -> tuple[float, float]:
            way = np.array([math.cos(v * math.pi / 2), math.sin(v * math.pi / 2)])
            inner, outer = series(math.cos(v * math.pi)), 60 / way.max()
            x, y = way * inner * (outer / inner) ** u
            return x, y

        rim = np.diff([shape(0, v) for v in np.linspace(0, 1, 33)], axis=0)
        plate = Plate(
            shape,
            (60 - radii.min(), 3 * float(np.hypot(*rim.T).sum())),
            held=lambda _, v: (2,) * (v == 0) + (1,) * (v == 1),
            force=lambda u, v: (6000 * (u == 1 and v <= 0.5), 0),
        )
        volume, _, stress = simulate(plate, size)
        return np.array([stress, volume / 3350 - 1])

    return Blackbox(np.full(5, 18.0), np.full(5, 10.0), np.full(5, 30.0), evaluate, 1)
