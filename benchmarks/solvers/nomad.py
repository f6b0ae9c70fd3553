"""NOMAD 4, through PyNomad."""

from typing import Any

import numpy as np

from ..problem import TOLERANCE, Blackbox, Table, Vector


def solve(box: Blackbox, budget: int, seed: int, changes: Table | None = None) -> Vector | None:
    """Its defaults, but for what the blackbox calls for. Under noise it returns its least draw."""
    import PyNomad

    draws: list[tuple[float, list[float]]] = []

    def evaluate(point: Any) -> int:
        x = _coordinates(point)
        outputs = box.evaluate(x)
        draws.append((outputs[0], x.tolist()))
        point.setBBO(" ".join(map(repr, outputs.tolist())).encode())
        return int(np.isfinite(outputs).all())

    def evaluate_block(block: Any) -> list[int]:
        assert box.clock
        points = [block.get_x(place) for place in range(block.size())]
        for point, value in zip(points, box.clock.batch(map(_coordinates, points)), strict=True):
            point.setBBO(repr(value).encode())
        return [1] * len(points)

    parameters = {**_parameters(box), "MAX_BB_EVAL": budget, "SEED": seed, **(changes or {})}
    lines = [f"{key} {value}" for key, value in parameters.items()]
    PyNomad.optimize(evaluate_block if box.clock else evaluate, box.start.tolist(), [], [], lines)
    return np.array(min(draws)[1]) if box.draw else None


def _coordinates(point: Any) -> Vector:
    return np.array([point.get_coord(i) for i in range(point.size())])


def _parameters(box: Blackbox) -> Table:
    def listed(bounds: Vector) -> str:
        return " ".join(repr(bound) if np.isfinite(bound) else "-" for bound in bounds.tolist())

    limits = "EB " * box.unrelaxable + "PB " * (box.inequalities - box.unrelaxable)
    parameters = {
        "DIMENSION": box.start.size,
        "BB_OUTPUT_TYPE": "OBJ " * box.goals + limits + "EQPB " * box.equalities,
        "LOWER_BOUND": f"( {listed(box.lower)} )",
        "UPPER_BOUND": f"( {listed(box.upper)} )",
        # h sums squares and is compared to within 1e-13, so this ends just inside the tolerance.
        "H_MIN": 0.8 * TOLERANCE**2,
        "DISPLAY_DEGREE": 0,
    }
    if box.granularity:
        types = " ".join("I" if step else "R" for step in box.granularity)
        parameters["BB_INPUT_TYPE"] = f"( {types} )"
    if box.goals > 1:  # DMultiMads asks for these directions.
        parameters |= {"DMULTIMADS_OPTIMIZATION": "yes", "DIRECTION_TYPE": "ORTHO N+1 NEG"}
    if box.clock:  # NOMAD refuses Nelder-Mead beside blocks that join the search and the poll.
        blocks = {"BB_MAX_BLOCK_SIZE": box.clock.workers, "MEGA_SEARCH_POLL": "yes"}
        parameters |= {**blocks, "NM_SEARCH": "no"}
    return parameters
