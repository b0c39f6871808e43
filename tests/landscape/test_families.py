from itertools import product

import numpy as np
import pytest

import imfea
from imfea import InputError
from imfea.problems.landscape import families
from tests.reference import LANDSCAPES, terms


@pytest.mark.parametrize("name", LANDSCAPES)
def test_numpy_and_compiled_terms_follow_the_definition(name):
    landscape = imfea.read(name)
    population = imfea.steps(landscape, "imfea-static", generations=0)[0].population
    expected = np.array([terms(landscape, genes) for genes in population.genes])
    assert np.allclose(population.terms, expected)
    assert np.allclose(landscape.terms(population.genes), expected)
    assert np.allclose(population.cost, expected.sum(axis=1))


@pytest.mark.parametrize(
    "name", ["trap-8-k4", "nk-9-k0", "nk-9-k1", "nk-10-k3", "nk-5-k4", "nk-9-k8"]
)
def test_optima_of_bits_by_brute_force(name):
    landscape = imfea.read(name)
    least = min(sum(terms(landscape, x)) for x in product((0, 1), repeat=landscape.size))
    assert landscape.best_known == pytest.approx(least)


@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("sphere-2", families.shift(2)),
        ("rastrigin-2-k2", families.shift(2)),
        ("rosenbrock-2", [1, 1]),
        ("schwefel-2", [420.968746] * 2),
        ("peaks-2", [-2.75, 4.125]),
    ],
)
def test_optima_of_reals_are_reached_and_nothing_on_a_grid_is_lower(name, best):
    landscape = imfea.read(name)
    assert landscape.is_optimal(landscape.fitness(best))
    grid = list(product(np.linspace(*landscape.bounds[0], 301), repeat=2))
    assert landscape.terms(grid).sum(axis=1).min() >= landscape.best_known


def test_a_trap_by_hand():
    x = [1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 0, 1]
    assert imfea.read("trap-12-k4").terms(x).tolist() == [0] * 4 + [0.25] * 4 + [1] * 4


def test_peaks_by_hand():
    peaks = imfea.read("peaks-2")
    # One width from the deepest bowl's centre, and two from the shallowest's, whose floor is 6.
    assert peaks.terms([-2.75 + 0.25, 4.125]).tolist() == [1 / 2, 0]
    assert peaks.terms([1.375, -1.375 - 2 * 0.55]) == pytest.approx([6 / 2, (6 + 4) / 2])


@pytest.mark.parametrize("size", [1, 2, 3, 30, 2000])
def test_no_bowl_hides_the_floor_of_another(size):
    peaks, centres = imfea.read(f"peaks-{size}"), families.bowls(size)[:, families.CENTRE :]
    assert np.abs(centres).max() < peaks.bounds.max()
    assert peaks.terms(centres).sum(axis=1) == pytest.approx(range(7))


def test_rotations_are_orthonormal():
    for basis in families.rotation(60, 30).reshape(2, 30, 30):
        assert np.allclose(basis @ basis.T, np.eye(30))


def test_a_name_always_means_the_same_problem():
    found = [
        imfea.read(name).fitness([1] * 6) for name in ("sphere-6", "rastrigin-6-k3", "nk-6-k2")
    ]
    assert found == pytest.approx([34.175905708, 59.310853489, 2.296999482])
    assert imfea.read("peaks-6").fitness([1] * 6) == pytest.approx(28.944010417)
    assert imfea.read("Rastrigin-30-k1").name == "rastrigin-30"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("trap-61-k4", "divide N"),
        ("trap-60", "like trap-60-k4"),
        ("rastrigin", "like rastrigin-30"),
        ("rastrigin-4-k0", "divide N"),
        ("nk-4-k4", "less than N"),
        ("nk-60-k9", "at most 8"),
        ("sphere-30-k2", "left out"),
        ("sphere-0", "at least 1"),
        ("rosenbrock-1", "at least 2"),
        ("sphere-999999999999", "limit of 2,000"),
        ("rastrign-30", "did you mean rastrigin-30"),
    ],
)
def test_impossible_names_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        imfea.read(name)


def test_a_shop_with_a_landscapes_name_keeps_it(tmp_path):
    imfea.write(imfea.read("bakery"), tmp_path / "instances" / "sphere-30.csv")
    assert imfea.read("sphere-30").jobs == imfea.read("bakery").jobs


@pytest.mark.parametrize(
    ("bits", "counted"),
    [
        ("11111111 11111111", 16),
        ("11111111 11010111", 10),
        ("11111111 00010111", 11),
        ("00000000 11111111", 5),
        ("10000000 11111111", 1),
    ],
)
def test_lolz_by_hand(bits, counted):
    x = list(map(int, bits.replace(" ", "")))
    assert imfea.read("lolz-16-k8").terms(x).tolist() == [0] * counted + [1] * (16 - counted)
