"""The equations alone, on plain arrays: against their own docstrings' algebra and other solvers."""

import ast
import inspect
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lessons
from yearclass import equations
from yearclass.equations import borisov, catch_equation, jones, rikhter, tretyak, yamanaka
from yearclass.methods.vpa_matrix._oldest_F import exact_F_of_one

FILES = sorted(Path(equations.__file__).parent.glob("*.py"))
MODULES = [getattr(equations, name) for name in equations.__all__]


def test_a_reviewer_has_at_most_700_lines_to_read_and_nothing_but_functions():
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in FILES) <= 700
    for path in FILES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.ClassDef | ast.Raise | ast.Assert), path.name
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", None) or node.names[0].name
                assert name.startswith(("numpy", "scipy", "yearclass.equations")), path.name


@pytest.mark.parametrize("module", MODULES, ids=equations.__all__)
def test_every_function_states_its_equation_and_is_the_one_in_use(module):
    package = Path(equations.__file__).parents[1]
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in package.rglob("*.py")]
    used = {getattr(x, "id", getattr(x, "attr", "")) for tree in trees for x in ast.walk(tree)}
    for name in module.__all__:
        assert " = " in inspect.getdoc(getattr(module, name)) and name in used, name


@pytest.mark.parametrize("path", lessons.NOTEBOOKS[1:6], ids=lambda path: path.name[:2])
def test_each_papers_lesson_links_to_its_file(path):
    link = f"(../helpers/yearclass/equations/{path.name.split('_')[1]}.py)"
    assert any(link in cell.source for cell in lessons.read(path).cells)


@pytest.mark.parametrize("M", [0, 1e-9, 0.2, 1, 4])
def test_the_exact_step_and_its_scalar_twin_undo_the_catch_equation(M):
    F = np.append(0, np.geomspace(1e-9, 10, 60))
    alive = np.array([integrate.quad(lambda t, Z=Z: np.exp(-Z * t), 0, 1)[0] for Z in F + M])
    assert np.allclose(catch_equation.fraction_caught(F, M), F * alive, rtol=1e-12, atol=0)
    ratio = F * alive * np.exp(F + M)
    assert np.allclose(catch_equation.exact_F(ratio, M), F, rtol=1e-10, atol=0)
    assert np.allclose([exact_F_of_one(x, M) for x in ratio], F, rtol=1e-10, atol=1e-15)


def test_popes_step_is_his_formula():
    N, _ = catch_equation.step_back(300, 500, 0.3, pope=True)
    assert pytest.approx(500 * np.exp(0.3) + 300 * np.exp(0.15), rel=1e-14) == N


def test_rikhters_weighted_mean_is_numpys():
    n1, n2 = np.array([90.0, 40, 5]), np.array([50.0, 10, 4])
    Z = rikhter.Z_at_age(n1, n2)
    assert rikhter.mean_Z(Z, n1) == pytest.approx(np.average(np.log(n1 / n2), weights=n1))
    assert rikhter.standard_error((Z - Z.mean()) / 3, np.array(3)) == pytest.approx(stats.sem(Z))


def test_both_forms_of_yamanakas_eq_9_are_scipys_variance():
    F, i = np.random.default_rng(0).uniform(1, 3, (2, 9))
    line = stats.linregress(F, i)
    assert np.allclose(yamanaka.regression(F, i), [line.intercept, line.slope])
    variances = yamanaka.variances(F, yamanaka.residuals(F, i))
    assert np.allclose(variances, [line.intercept_stderr**2, line.stderr**2])
    second = yamanaka.variance_of_q(i.std(), line.rvalue, stats.variation(F), 9)
    assert second == pytest.approx(variances[0])


def test_jones_eq_1_undoes_his_apparent_survival():
    F = np.array([0.01, 0.3, 1.2, 0.8])
    survival = F[1:] / F[:-1] * np.exp(-(F[1:] + F[:-1]) / 2 - 0.25)
    assert np.allclose(jones.corrected_F(-np.log(survival), 0.25, F[-1]), F, rtol=1e-12)


def test_borisovs_method_undoes_his_eqs_5_and_7():
    m, n = np.array([0, 0.1, 0.3, 0.3, 0.6]), np.array([0.5, 0.3, 0.2, 0.2, 0.4])
    N = 1e4 * np.append(1, np.cumprod((1 - m) * (1 - n))[:-1])
    assert np.allclose(borisov.centrifugal(N * (m - n**2 * m / (m + n)), n, 2), [N, m])


@pytest.mark.parametrize("t_s, t_e, b", [(9.7, 28.4, 5.0), (5, 15, 7.0)])
def test_tretyaks_curve_solves_his_eq_8_and_has_the_integrals_given(t_s, t_e, b):
    curve, end, k1 = (t_s, t_e, 0.1, b), t_e + 1, (t_e + 1 - t_s) ** 2 / t_s**3
    rise = integrate.quad(lambda t: -0.1 * ((end - t) / (t_s * t) - k1 * t / (end - t)), 3, 12)[0]
    assert tretyak.M(12, *curve) - tretyak.M(3, *curve) == pytest.approx(rise)
    whole = integrate.quad(tretyak.M, 3, end, curve)[0]
    outer = integrate.quad(tretyak.M1, 3, end, curve[:3])[0]
    assert np.allclose(tretyak.integrals_of_parts(3, end, *curve), [outer, whole - outer])
    at_birth = tretyak.M(1e-9, *curve) - tretyak.M1(1e-9, *curve[:3])
    assert tretyak.M2_at_birth(*curve) == pytest.approx(at_birth)


def test_tretyaks_search_arrives_at_the_closed_form():
    def from_peak(t_c):
        return tretyak.a1_and_b_from_peak(t_c, 9.7, 28.4, 3, 20.7, 0.1, 0, 3)

    t_c = optimize.brentq(lambda t: tretyak.M2_at_birth(9.7, 28.4, *from_peak(t)), 6, 12)
    assert np.allclose(from_peak(t_c), tretyak.a1_and_b(9.7, 28.4, 3, 20.7))
