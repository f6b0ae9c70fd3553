"""SciPy's `loss` as a function, for which the host has no formula.

Each residual is recorded, and beside it the signed root of its term of the cost. The run fits
those, since the sum of their squares is the same misfit.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ._arrays import Array, reals
from ._outputs import Residuals, is_lone_nan


class RobustResiduals(Residuals):
    """The residuals, and then the roots of their terms."""

    def __init__(self, loss: Callable[[Array], Any], scale: float) -> None:
        self._loss, self._scale = loss, scale

    def tables(self) -> list[Any]:
        count = max((self.size or 0) // 2, 1)
        recorded = [{"name": f"r{number}"} for number in range(1, count + 1)]
        return [*recorded, *({"name": f"{it['name']} by loss", "fit": 0} for it in recorded)]

    def size_among(self, names: Iterable[str]) -> int:
        return 2 * super().size_among(names)

    def read(self, returned: Any) -> list[float]:
        residuals = super().read(returned)
        if is_lone_nan(residuals):
            return residuals
        return [*residuals, *self._roots(np.array(residuals)).tolist()]

    def residuals(self, outputs: Array) -> Array:
        return outputs[..., : outputs.shape[-1] // 2]

    def jacobian(self, residuals: Array, slopes: Array) -> Array:
        """SciPy's weights, in place of those that the roots have given the slopes."""
        _, first, second = self._terms(residuals)
        roots = self._roots(residuals)
        stretch = np.divide(first * residuals, roots, np.sqrt(first), where=roots != 0)
        stiffness = np.maximum(first + 2 * second * (residuals / self._scale) ** 2, 0)
        weights = np.divide(np.sqrt(stiffness), stretch, np.zeros_like(roots), where=stretch != 0)
        return np.asarray(slopes * weights[:, np.newaxis])

    def _roots(self, residuals: Array) -> Array:
        if not np.isfinite(residuals).all():
            return np.full_like(residuals, np.nan)
        roots: Array = self._scale * np.sqrt(self._terms(residuals)[0])
        return np.asarray(np.copysign(roots, residuals))

    def _terms(self, residuals: Array) -> Array:
        terms = reals(self._loss((residuals / self._scale) ** 2), "what loss returns")
        if terms.shape != (3, residuals.size):
            raise ValueError(f"loss must return shape (3, {residuals.size}), not {terms.shape}")
        if (terms[0] < 0).any():
            raise ValueError(f"loss must not be negative, but gave {terms[0].min()}")
        return terms
