"""The rule that made the committed list. Which problem is in which part depends on no result."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares, minimize

from ..peers import families
from ..peers.problems import Vector
from ..peers.sources.cutest import catalogue
from . import cutest, more_wild
from .problems import NORMS, Problem, System, save

_DIMENSIONS = range(2, 13)
_MOST_EQUATIONS = 250
#: The search for the best known value takes at most this many Jacobians.
_REFERENCE_STEPS = 100

#: Functions that the comparison with other solvers lacks, or has under another name.
_ALIASES = {
    "rosenbrock": "RSNBR|HS[12]|EXTROSNB",
    "linear-rank-1": "ARGL[AB]LE",
    "freudenstein-roth": "FREURO",
    "kowalik-osborne": "MGH09",
    "brown-dennis": "BROWNDE",
    "meyer": "MGH10",
    "osborne-1": "OSBORNE1",
    "osborne-2": "OSBORNE2",
    "danwood": "DANI?WOOD",
    "gulf": "HS25",
    "beale": "MODBEALE",
    "levymont": "LEVYMO.*",
    "semicon": "SEMICN2U",
}


def _family(name: str) -> str:
    stem = name.removesuffix("NE")
    aliases = (family for family, members in _ALIASES.items() if re.fullmatch(members, stem))
    return next(aliases, families.of_cutest(stem))


def _small_systems() -> Iterator[str]:
    """In the order of the names' hashes."""
    for row in sorted(catalogue(), key=lambda row: families.digest(row["problem_name"])):
        is_system = row["isfeasibility"] == "1" and row["m_ub"] == "0" and row["xtype"] == "r"
        if is_system and int(row["dim"]) in _DIMENSIONS and int(row["m_eq"]) <= _MOST_EQUATIONS:
            yield row["problem_name"]


def select() -> Iterator[Problem]:
    """All of Moré and Wild's and of NIST's, and one CUTEst system of every other family."""
    taken = set()
    for name, system in more_wild.systems():
        family = families.of_laboratory(name.split("/")[0])
        taken.add(family)
        yield from (_describe(name, system, norm, "Moré-Wild", family) for norm in NORMS)
    for name in _small_systems():
        system, family = cutest.open_system(name), _family(name)
        if not 0 < NORMS["squares"](system.residuals(system.start)) < math.inf:
            continue
        if cutest.is_from_nist(name):
            yield _describe(name, system, "squares", "NIST", family)
        elif family not in taken:
            taken.add(family)
            yield _describe(name, system, "squares", "CUTEst", family)


def _describe(name: str, system: System, norm: str, source: str, family: str) -> Problem:
    first = system.residuals(system.start)
    return Problem(
        system=name,
        norm=norm,
        source=source,
        family=family,
        part=families.part(family),
        dimension=system.start.size,
        residuals=first.size,
        start_value=NORMS[norm](first),
        best_known=_reference(system, norm),
    )


def _reference(system: System, norm: str) -> float:
    """The least value seen by a long fit, and for a kinked norm by SLSQP from where that ends."""
    values = []

    def residuals(x: Vector) -> Vector:
        found = system.residuals(x)
        values.append(NORMS[norm](found))
        return found

    with suppress(ValueError):  # A Jacobian that is not finite.
        tight = {"ftol": 1e-12, "xtol": 1e-14, "gtol": None, "max_nfev": _REFERENCE_STEPS}
        bounds = (system.lower, system.upper)
        fit = least_squares(residuals, system.start, bounds=bounds, x_scale="jac", **tight)
        if norm != "squares":
            _lower_ceilings(residuals, fit.x, shared=norm == "minimax")
    return float(np.nanmin(values))


def _lower_ceilings(residuals: Callable[[Vector], Vector], x: Vector, shared: bool) -> None:
    """Minimizes a sum of ceilings on the residuals' sizes: one that they share, or one each."""
    sizes, n = np.abs(residuals(x)), x.size
    minimize(
        lambda z: z[n:].sum(),
        np.append(x, sizes.max() if shared else sizes),
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda z: np.ravel(z[n:] + np.outer([1, -1], residuals(z[:n]))),
        },
        options={"ftol": 1e-12, "maxiter": _REFERENCE_STEPS},
    )


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        save(list(select()))
