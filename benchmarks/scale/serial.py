"""The peers with one worker and many variables."""

from dataclasses import replace
from functools import partial

from ..optima import solvers as restarted
from ..optima.solvers import Peer
from ..peers.problems import Blackbox


def _scipy(method: str, box: Blackbox, budget: int) -> None:
    """With its own differences and a tolerance that ends no run early, restarted at random."""
    from scipy.optimize import Bounds, minimize

    options = {"maxiter": budget} | ({"maxfun": budget} if method == "L-BFGS-B" else {})
    bounds = Bounds(box.lower, box.upper)
    minimize(
        lambda x: box.evaluate(x)[0],
        box.start,
        (),
        method,
        bounds=bounds,
        tol=1e-11,
        options=options,
    )


PEERS = {
    "SLSQP": Peer("scipy", partial(restarted.again_and_again, partial(_scipy, "SLSQP"))),
    "L-BFGS-B": Peer("scipy", partial(restarted.again_and_again, partial(_scipy, "L-BFGS-B"))),
    "CMA-ES": restarted.PEERS["CMA-ES"],
    # Its steps take up to 50 ms.
    "COBYQA": replace(restarted.PEERS["COBYQA"], budget=25),
}
