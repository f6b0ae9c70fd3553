"""A regressor of scikit-learn as the default strategy's model."""

import numpy as np
from numpy.typing import NDArray
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

import polymads
from polymads.strategies import TrainingSet

Array = NDArray[np.float64]


class Regressor:
    """Takes any regressor whose `predict` has `return_std`."""

    def __init__(self, regressor: GaussianProcessRegressor) -> None:
        self.regressor = regressor

    def fit(self, data: TrainingSet) -> None:
        self.regressor.fit(data.inputs, data.values)

    def predict(self, inputs: Array) -> tuple[Array, Array]:
        means, deviations = self.regressor.predict(inputs, return_std=True)
        return means, deviations


def ripples(x: Array) -> float:
    return float(x @ x / 10 - np.cos(2 * x[0] + x[1]) - np.cos(x[0] - 2 * x[1]))


process = GaussianProcessRegressor(Matern(nu=2.5), alpha=1e-6, normalize_y=True, optimizer=None)
model = Regressor(process)

if __name__ == "__main__":
    strategy = {"model": model}
    result = polymads.minimize(
        ripples, [4, -3], bounds=[(-5, 6)] * 2, strategy=strategy, maxfev=150
    )
    print(f"{result.fun:.4f} at {result.x.round(3)}")
