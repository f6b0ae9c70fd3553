"""Finds each family's best and typical value: `python -m benchmarks.choices.references`."""

import argparse
from dataclasses import replace

import numpy as np
from scipy.optimize import differential_evolution

from ..peers import stored
from ..peers.problems import Vector
from .family import MixedBox
from .problems import FAMILIES, REFERENCES, Problem
from .solvers import polymads

#: The typical value is the median of the feasible ones among so many uniform points. Where fewer
#: than the least are feasible, the first that the evolution finds make up for them.
_SAMPLE, _LEAST_SAMPLE = 1000, 20
_GENERATIONS, _POPULATION = 150, 10
#: Of a long run of polymads, in units of n + 1.
_LONG = 200
#: Ranks an infeasible point after every feasible one.
_INFEASIBLE = 1e12


class _Witness:
    """Notes every feasible value that a blackbox gives."""

    def __init__(self, box: MixedBox) -> None:
        self.box, self.values = box, list[float]()
        self.is_whole = np.array(box.granularity()) > 0

    def evaluate(self, codes: Vector) -> Vector:
        outputs = self.box.evaluate(codes)
        if self.box.is_feasible(outputs):
            self.values.append(float(outputs[0]))
        return outputs

    def sample(self) -> None:
        ends = self.box.lower - self.is_whole / 2, self.box.upper + self.is_whole / 2
        for codes in np.random.default_rng(0).uniform(*ends, (_SAMPLE, self.is_whole.size)):
            self.evaluate(codes)

    def evolve(self, seed: int) -> None:
        def merit(codes: Vector) -> float:
            outputs = self.evaluate(codes)
            violation = np.log1p(np.maximum(outputs[1:], 0)).sum()
            return float(_INFEASIBLE * (1 + violation) if violation else outputs[0])

        bounds = list(zip(self.box.lower, self.box.upper, strict=True))
        options = {"maxiter": _GENERATIONS, "popsize": _POPULATION, "tol": 0, "polish": False}
        differential_evolution(merit, bounds, rng=seed, integrality=self.is_whole, **options)


def _first(family: str) -> dict[str, str | float]:
    witness = _Witness(Problem(family, 0, 0).open())
    witness.sample()
    count = max(len(witness.values), _LEAST_SAMPLE)
    witness.evolve(0)
    typical = float(np.median(witness.values[:count]))
    return {"family": family, "least": min(witness.values), "typical": typical}


def _long_run(family: str, seed: int) -> float:
    box = Problem(family, seed, seed).open()
    witness = _Witness(box)
    polymads({}, seed, replace(box, evaluate=witness.evaluate), _LONG * (box.start.size + 1))
    return min(witness.values, default=np.inf)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="long runs of polymads")
    seeds = range(parser.parse_args().seeds)
    kept = stored.read(REFERENCES, "references")[1] if REFERENCES.exists() else []
    rows = [
        next((it for it in kept if it["family"] == name), None) or _first(name) for name in FAMILIES
    ]
    for row in rows:
        row["least"] = min([row["least"], *(_long_run(str(row["family"]), seed) for seed in seeds)])
    stored.write(REFERENCES, "references", rows)
