"""Each problem's reference front, from long runs: `python -m benchmarks.fronts.references`.

The first run fixes a problem's ideal and nadir. Later ones can only raise its volume.
"""

import argparse
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path

import moocore
import numpy as np

from ..peers import stored
from ..peers.problems import Vector
from . import problems, solvers

FILE = Path(__file__).with_name("references.jsonl")
#: The volume is measured up to this far beyond the nadir, as a share of the front's extent.
_MARGIN = 0.1
_POPULATION, _GENERATIONS = 200, 100
#: Of a long run of polymads, in units of n + 1.
_LONG = 400


@dataclass(frozen=True)
class Reference:
    """The corners of the best known front, and the hypervolume that it has between them."""

    problem: str
    ideal: list[float]
    nadir: list[float]
    volume: float

    def volume_of(self, objectives: Vector) -> float:
        """The hypervolume of these points, with the corners at 0 and 1."""
        scaled = (objectives - self.ideal) / np.subtract(self.nadir, self.ideal)
        inside = scaled[(scaled < 1 + _MARGIN).all(axis=1)]
        return float(moocore.hypervolume(inside, ref=1 + _MARGIN)) if inside.size else 0.0


@cache
def load() -> dict[str, Reference]:
    """By the problem's name."""
    rows = stored.read(FILE, "references")[1] if FILE.exists() else []
    return {row["problem"]: Reference(**row) for row in rows}


def _measure(problem: problems.Problem, seeds: int) -> Reference:
    box, found = problem.open(0), []

    def evaluate(x: Vector) -> Vector:
        outputs = box.evaluate(x)
        if box.is_feasible(outputs):
            found.append(outputs[: box.goals])
        return outputs

    watched = replace(box, evaluate=evaluate)
    for hint in box.hints:
        evaluate(hint)
    # The hints of a shifted problem are its whole front.
    if problem.kind != "shifted":
        solvers.nsga2(watched, _POPULATION * _GENERATIONS, 0, _POPULATION)
        for seed in range(seeds):
            solvers.polymads({}, watched, _LONG * (box.start.size + 1), seed)
    front = moocore.filter_dominated(np.array(found))
    corners = front.min(axis=0).tolist(), front.max(axis=0).tolist()
    known = load().get(problem.name, Reference(problem.name, *corners, 0.0))
    return replace(known, volume=max(known.volume, known.volume_of(front)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="long runs of polymads")
    parser.add_argument("--part", choices=("check", "tuning"), help="default: both")
    options = parser.parse_args()
    chosen = [it for it in problems.load() if options.part in (None, it.part)]
    measured = {it.problem: it for it in map(partial(_measure, seeds=options.seeds), chosen)}
    stored.write(FILE, "references", map(asdict, (load() | measured).values()))
