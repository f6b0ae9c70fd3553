"""Problems with properties, listed values and conditions, and a real tuning task."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..problem import Table
from .mixed import Family, choice, real

Point = Mapping[str, Any]


def _catalogue(name: str, keys: Sequence[str], rows: Mapping[str, Sequence[float]]) -> Table:
    parts = [{"name": label, **dict(zip(keys, row, strict=True))} for label, row in rows.items()]
    return {"name": name, "choices": parts}


def _cantilever(x: Point) -> list[float]:
    """Deflection plus mass of a beam with one of twelve cross-sections."""
    deflection = x["length"] ** 3 / (3 * x["area"] ** 2 * x["section"]["inertia"])
    return [deflection + 60 * x["length"] * x["area"]]


_INERTIAS = [0.083, 0.139, 0.38, 0.08, 0.133, 0.363, 0.086, 0.136, 0.36, 0.092, 0.138, 0.369]
_SECTIONS = _catalogue("section", ["inertia"], {f"s{k}": [i] for k, i in enumerate(_INERTIAS)})


def _three_functions(x: Point) -> list[float]:
    """Each of three choices adds Rosenbrock's, the six-hump camel or Beale's function."""
    u, v = 2 * x["u"], 2 * x["v"]
    rosenbrock = (100 * (v - u**2) ** 2 + (u - 1) ** 2) / 300
    camel = ((4 - 2.1 * u**2 + u**4 / 3) * u**2 + u * v + 4 * (v**2 - 1) * v**2) / 10
    beale = sum((y - u + u * v**k) ** 2 for k, y in enumerate([1.5, 2.25, 2.625], 1)) / 50
    first, second, third = (int(x[name]["name"]) for name in "abc")
    terms = [rosenbrock, camel, beale, beale, beale]
    return [terms[first] + terms[second] + [5 * camel, 2 * rosenbrock, 2 * beale, 3 * beale][third]]


def _tree(x: Point) -> list[float]:
    """Two levels of choices, with a variable for each node and each leaf."""
    side = int(x["root"]["name"])
    leaf = 2 * side + int(x[("left", "right")[side]]["name"])
    return [(x[f"leaf{leaf}"] - 0.4) ** 2 + 0.1 * (leaf + 1) + x[f"shared{side}"]]


_TREE = [
    choice("root", 2),
    *(choice(name, 2, when=f"root == '{side}'") for side, name in enumerate(["left", "right"])),
    *(real(f"shared{side}", 0, 1, when=f"root == '{side}'") for side in range(2)),
    *(real(f"leaf{k}", -1, 1, when=f"{('left', 'right')[k // 2]} == '{k % 2}'") for k in range(4)),
]


def _column(x: Point) -> list[float]:
    """The cost of a tube of 2.5 m that must neither yield nor buckle under 25 kN."""
    material, diameter, wall = x["material"], x["diameter"], x["wall"]
    area = np.pi * diameter * wall
    buckling = np.pi**2 * material["modulus"] * area * (diameter**2 + wall**2) / 8 / 250**2
    cost = 250 * area * material["density"] * material["price"] + 2 * diameter
    return [cost, 2500 / area / material["strength"] - 1, 1 - buckling / 2500]


_TUBES = {
    "mild steel": [2.1e6, 1600, 0.0078, 5],
    "alloy steel": [2.1e6, 4500, 0.0078, 9],
    "cast iron": [1e6, 1200, 0.0072, 4],
    "aluminium": [0.7e6, 1400, 0.0027, 11],
    "duralumin": [0.73e6, 2800, 0.0028, 17],
    "titanium": [1.1e6, 6000, 0.0045, 80],
    "brass": [1e6, 1300, 0.0085, 20],
    "glass fibre": [0.25e6, 1500, 0.0019, 14],
}


def _coil_spring(x: Point) -> list[float]:
    """The volume of a compression spring from a standard wire."""
    wire, diameter, coils, material = x["wire"], x["diameter"], x["coils"], x["material"]
    index = diameter / wire
    correction = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    rate = material["shear"] * wire**4 / (8 * coils * diameter**3)
    return [
        material["price"] * np.pi**2 * diameter * wire**2 * (coils + 2) / 4,
        8e3 * correction * diameter / (np.pi * wire**3) / material["strength"] - 1,
        (1000 / rate + 1.05 * (coils + 2) * wire) / 14 - 1,
        1 - index / 3,
        1.25 - 700 / rate,
    ]


_WIRES = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
_SPRING_STEELS = {
    "music wire": [11.5e6, 189e3, 1],
    "hard drawn": [11.4e6, 140e3, 0.7],
    "chrome silicon": [11.2e6, 225e3, 1.5],
    "stainless": [10e6, 150e3, 1.8],
    "bronze": [6e6, 90e3, 2.2],
}


def _welded_beam(x: Point) -> list[float]:
    """A bar of one of four metals, welded along two sides or all four."""
    weld, height, width, length = x["weld"] / 16, x["height"] / 16, x["width"] / 16, x["length"]
    metal, is_closed = x["metal"], int(x["joint"]["name"])
    seam = length + is_closed * height
    if is_closed:
        inertia = np.sqrt(2) * weld * (weld + height + length) ** 3 / 12
    else:
        inertia = np.sqrt(2) * weld * length * ((weld + height) ** 2 / 4 + length**2 / 12)
    arm, direct = np.hypot(length, weld + height) / 2, 6000 / (np.sqrt(2) * weld * seam)
    torsion = 6000 * (14 + length / 2) * arm / inertia
    shear = np.sqrt(direct**2 + direct * torsion * length / arm + torsion**2)
    moduli = np.sqrt(metal["modulus"] * metal["shear"])
    twist = 1 - height / 56 * np.sqrt(metal["modulus"] / metal["shear"])
    return [
        (1 + metal["rod"]) * weld**2 * seam + metal["bar"] * height * width * (14 + length),
        504000 / (width * height**2) / metal["strength"] - 1,
        1 - 4.013 * height * width**3 * moduli / 1176 * twist / 6000,
        24000 * 14**3 / (metal["modulus"] * height**3 * width) - 0.25,
        shear / (0.577 * metal["strength"]) - 1,
    ]


_METALS = {
    "steel": [30e3, 30e6, 12e6, 0.1047, 0.0481],
    "cast iron": [8e3, 14e6, 6e6, 0.0489, 0.0224],
    "aluminium": [5e3, 10e6, 4e6, 0.5235, 0.2405],
    "brass": [8e3, 16e6, 6e6, 0.5584, 0.2566],
}


@cache
def _diabetes(scaler: str) -> tuple[Any, Any]:
    from sklearn import datasets, preprocessing

    features, target = datasets.load_diabetes(return_X_y=True, scaled=False)
    return getattr(preprocessing, scaler)().fit_transform(features), target - target.mean()


def _kernel_ridge(x: Point) -> list[float]:
    """The error of a regression on the diabetes data of Efron et al. (2004), over three folds."""
    from sklearn.metrics import pairwise_kernels

    features, target = _diabetes(x["scaler"]["name"])
    options = {"gamma": 10 ** x["log_gamma"], "degree": int(x["degree"]), "coef0": x["offset"]}
    kernel = pairwise_kernels(features, metric=x["kernel"]["name"], filter_params=True, **options)
    misses = []
    for fold in range(3):
        held = np.arange(target.size) % 3 == fold
        ridge = kernel[np.ix_(~held, ~held)] + 10 ** x["log_alpha"] * np.eye(np.sum(~held))
        misses += [
            kernel[np.ix_(held, ~held)] @ np.linalg.solve(ridge, target[~held]) - target[held]
        ]
    return [float(np.log(np.mean(np.concatenate(misses) ** 2)))]


def _named(name: str, *labels: str) -> Table:
    return {"name": name, "choices": [{"name": label} for label in labels]}


DESIGNS = {
    "cantilever": Family([_SECTIONS, real("length", 10, 20), real("area", 1, 2)], _cantilever),
    "three-functions": Family(
        [choice("a", 3), choice("b", 5), choice("c", 4), real("u", -0.7, 1), real("v", -1, 0.7)],
        _three_functions,
    ),
    "tree": Family(_TREE, _tree),
    "column": Family(
        [
            _catalogue("material", ["modulus", "strength", "density", "price"], _TUBES),
            real("diameter", 2, 14),
            real("wall", 0.05, 0.8),
        ],
        _column,
    ),
    "coil-spring": Family(
        [
            _catalogue("material", ["shear", "strength", "price"], _SPRING_STEELS),
            {"name": "wire", "values": _WIRES},
            real("diameter", 0.6, 3),
            real("coils", 1, 70, granularity=1),
        ],
        _coil_spring,
    ),
    "welded-beam": Family(
        [
            _catalogue("metal", ["strength", "modulus", "shear", "rod", "bar"], _METALS),
            choice("joint", 2),
            real("weld", 1, 32, granularity=1),
            real("height", 32, 320, granularity=1),
            real("width", 1, 32, granularity=1),
            real("length", 0.1, 20),
        ],
        _welded_beam,
    ),
    "kernel-ridge": Family(
        [
            _named("kernel", "linear", "rbf", "laplacian", "poly", "sigmoid"),
            _named("scaler", "StandardScaler", "MinMaxScaler", "RobustScaler", "MaxAbsScaler"),
            real("log_alpha", -4, 3),
            real("log_gamma", -4, 0, when="kernel != 'linear'"),
            real("degree", 2, 4, granularity=1, when="kernel == 'poly'"),
            real("offset", 0, 2, when="kernel in ['poly', 'sigmoid']"),
        ],
        _kernel_ridge,
    ),
}
