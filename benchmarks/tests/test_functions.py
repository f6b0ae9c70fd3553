"""The test functions are the published ones."""

import numpy as np
import pytest

from .. import store
from ..functions import cutest, kinetics, more_wild
from ..functions.classics import CLASSICS
from ..functions.coupled import COUPLED
from ..functions.designs import DESIGNS
from ..functions.mixed import present
from ..functions.shifted import SHIFTED
from ..kinds.choices import FAMILIES
from ..kinds.optima import OPTIMA
from ..kinds.sizes import NETWORKS
from ..problem import NORMS, listed


def least_of(name):
    return {row["name"]: row["least"] for row in store.read_list(name)}


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("ackley", [0] * 3),
        ("eggholder", [512, 404.2319]),
        ("goldstein-price", [0, -1]),
        ("hartmann-3", [0.114614, 0.555649, 0.852547]),
        ("hartmann-6", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]),
        ("holder-table", [8.05502, 9.66459]),
        ("levy", [1] * 6),
        ("schwefel", [420.9687] * 3),
        ("shekel", [4.00075, 3.99951] * 2),
        ("styblinski-tang", [-2.903534] * 3),
    ],
)
def test_a_classic_has_its_least_value_at_the_published_point(name, x):
    classic = CLASSICS[name]
    assert classic.function(np.array(x, dtype=float)) == pytest.approx(classic.least, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("g08", [1.2279713, 4.2453733]),
        ("g24", [2.3295202, 3.1784931]),
        ("pressure-vessel", [0.7781686, 0.3846492, 40.3196187, 200]),
        ("spring", [0.0516891, 0.3567177, 11.288966]),
        ("welded-beam", [0.2057296, 3.4704887, 9.0366239, 0.2057296]),
    ],
)
def test_a_design_is_feasible_and_best_at_the_published_point(name, x):
    objective, *limits = DESIGNS[name].function(np.array(x))
    assert objective == pytest.approx(DESIGNS[name].least, rel=1e-5)
    assert max(limits) < 1e-4


def test_no_classic_has_its_optimum_at_the_centre():
    for problem in OPTIMA.problems():
        if problem.group == "classic":
            box = problem.open()
            assert box.evaluate((box.lower + box.upper) / 2)[0] > 1e-2


def test_cutest_gives_the_published_solution_of_hs71():
    box = cutest.open_blackbox("HS71")
    outputs = box.evaluate(np.array([1, 4.7429994, 3.8211503, 1.3794082]))
    assert outputs == pytest.approx([17.0140173, 0, 0], abs=1e-5)
    assert box.evaluate(box.upper) == pytest.approx([380, -600, 60])


def test_more_and_wilds_systems_start_at_their_published_values():
    lines = more_wild.TABLE.with_name("testout.dat").read_text().splitlines()
    published = [float(line.split()[4]) for line in lines if line.split()[1] == "smooth"]
    values = [NORMS["squares"](box.evaluate(box.start)) for _, box in more_wild.systems()]
    # Two rows of the authors' file go beyond the 53 problems.
    assert values == pytest.approx(published[:53], rel=1e-5)


def test_the_lists_have_nists_certified_minima_and_the_exact_volume_of_zdt1():
    assert least_of("fits")["MISRA1A squares"] == pytest.approx(1.2455138894e-01)
    assert least_of("fits")["THURBER squares"] == pytest.approx(5.6427082397e03)
    assert -least_of("fronts")["zdt1"] == pytest.approx(1.21 - 1 / 3, abs=1e-3)


@pytest.mark.parametrize(
    "name", ["zdt1", "zdt2", "zdt3", "zdt6", "dtlz2", "dtlz4", "dtlz5", "dtlz7"]
)
def test_a_shifted_problem_is_the_published_one_but_for_its_offsets(name):
    published = pytest.importorskip("pymoo.problems").get_problem(name, n_var=6)
    x, shifted = np.random.default_rng(0).uniform(size=6), SHIFTED[name]
    along, best = shifted.goals - 1, 0.5 if name in ("dtlz2", "dtlz4", "dtlz5") else 0
    assert shifted.function(x[:along], x[along:] - best) == pytest.approx(published.evaluate(x))


@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"kernel-ridge"}))
def test_another_order_of_the_labels_is_the_same_problem_from_the_same_start(name):
    one, other = (present(FAMILIES[name], 0, order) for order in (0, 1))
    assert np.array_equal(one.evaluate(one.start), other.evaluate(other.start), equal_nan=True)
    assert [set(listed(it)) for it in one.variables] == [set(listed(it)) for it in other.variables]


def test_the_labels_are_shuffled():
    boxes = (present(FAMILIES["ackley"], 0, order) for order in range(9))
    assert len({str([listed(it) for it in box.variables]) for box in boxes}) > 2


@pytest.mark.parametrize(
    ("name", "pipes"),
    [
        (
            "hanoi",
            "40 40 40 40 40 40 40 40 40 30 24 24 20 16 12 12 16 "
            "24 20 40 20 12 40 30 30 20 12 12 16 12 12 16 16 24",
        ),
        ("new-york", "0 0 0 0 0 0 144 0 0 0 0 0 0 0 0 96 96 84 72 0 72"),
    ],
)
def test_a_network_just_holds_its_heads_with_the_published_pipes(name, pipes):
    cost, *shortfalls = NETWORKS[name].function(np.array(pipes.split(), dtype=float))
    assert cost == pytest.approx(least_of("sizes")[name], rel=1e-5)
    assert -0.1 < max(shortfalls) < 0


@pytest.mark.parametrize("name", kinetics.MODELS)
def test_a_kinetic_model_fits_its_data_nearly_best_at_its_nominal_rates(name):
    box = kinetics.open_blackbox(name, None)
    assert 0 < box.evaluate(box.start)[0] - least_of("calibrations")[name] < 2 * box.start.size


def test_the_coupled_designs_have_their_least_values_at_the_known_points():
    edge = 0.99553110
    octahedron = np.r_[np.eye(3), -np.eye(3)] * edge / np.sqrt(2)
    assert COUPLED["cluster"].function((octahedron[1:] - octahedron[0]).ravel()) == pytest.approx(
        COUPLED["cluster"].least
    )
    for name, x in [
        ("crystal", [0.89, 0.63, 0.55, 0.18]),
        ("synthesizer", [-1, -5, 1.5, 4.8, 2, 4.9]),
    ]:
        assert COUPLED[name].function(np.array(x)) < 1e-20 < COUPLED[name].function(np.array(x) / 2)
