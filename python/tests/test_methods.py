import math
import pickle
from fractions import Fraction

import kutta
import numpy
import pytest
import sympy
from nodepy import lm, rk

RK4 = [[0, 0, 0, 0], [1 / 2, 0, 0, 0], [0, 1 / 2, 0, 0], [0, 0, 1, 0]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]


def test_properties_are_exact_values():
    rk32 = kutta.load("rk32")
    assert (rk32.order, rk32.ssp_coefficient, rk32.a_stable, rk32.status("order")) == (2, 2, False, "exact")
    assert isinstance(rk32.ssp_coefficient, Fraction) and "error_norm" in dir(rk32)
    z = sympy.Symbol("z")
    assert rk32.stability_function.to_sympy() == 1 + z + z**2 / 2 + z**3 / 12
    assert kutta.load("be").ssp_coefficient == math.inf
    assert kutta.load("rk4").embedded_order is None


def test_irrational_values_convert_to_sympy():
    assert kutta.load("tr-bdf2", gamma=2 - sympy.sqrt(2)).ssp_coefficient.to_sympy() == 1 + sympy.sqrt(2)
    x = kutta.load("rk4").answer("real_stability_interval").to_sympy()
    assert x == sympy.CRootOf(sympy.Poly([1, -4, 12, -24], sympy.Symbol("x")), 0)
    assert kutta.RungeKutta([[x]], [1]).coefficients()["A"][0][0] == pytest.approx(2.78529356)


def test_exact_entries_of_every_type():
    root = sympy.sqrt(3) / 6
    quarter = sympy.Rational(1, 4)
    gauss = kutta.RungeKutta(
        sympy.Matrix([[quarter, quarter - root], [quarter + root, quarter]]), ["1/2", Fraction(1, 2)]
    )
    assert (gauss.order, gauss.status("order"), gauss.symplectic) == (4, "exact", True)
    assert kutta.RungeKutta(numpy.array([[1]]), sympy.Matrix([1])).l_stable


@pytest.mark.parametrize("convert", [list, numpy.array, lambda it: numpy.array(it, dtype=numpy.float32)])
def test_floats_count_as_rounded(convert):
    method = kutta.RungeKutta(*map(convert, RK4))
    assert (method.order, method.status("order")) == (4, "rounded")


def test_the_other_kinds():
    assert kutta.Multistep(["4/3", "-1/3"], ["2/3", 0, 0]).starting_threshold == Fraction(1, 2)
    assert kutta.Multistep(alpha=[0, -1, 1], beta=["-1/2", "3/2", 0]).order == 2
    assert kutta.ShuOsher([[], [1], ["1/2", "1/2"]], [[], [1], [0, "1/2"]]).positivity_factor == 1
    assert kutta.Rosenbrock([[0]], [["1/2"]], [1]).order == 2
    assert kutta.LinearlyImplicit([[0]], ["1/(1 - z)"], [0]).l_stable
    assert kutta.Additive(kutta.load("fe"), ([[1]], [1])).order == 1
    assert kutta.loads("A = [0 0; 2//3 0]\nb = [1//4, 3//4]").order == 2


def test_nodepy_both_ways():
    assert kutta.from_nodepy(rk.SSPRK2(30)).ssp_coefficient == 29
    assert kutta.from_nodepy(rk.loadRKM("DP5")).embedded_order == 4
    assert kutta.from_nodepy(lm.Adams_Moulton(3)).order == 4
    for name, order in [("bs3", 3), ("gauss:2", 4), ("ssp54", 4), ("bdf:3", 3)]:
        theirs = kutta.load(name).to_nodepy()
        assert theirs.order() == kutta.from_nodepy(theirs).order == order


def test_a_pickle_needs_no_file(tmp_path):
    path = tmp_path / "heun.csv"
    path.write_text("0,0,0\n1,1,0\n,1/2,1/2\n")
    stored = pickle.dumps([kutta.load(path), kutta.RungeKutta(*RK4), kutta.load("sspirk3:4").ssp_coefficient])
    path.unlink()
    heun, rk4, radius = pickle.loads(stored)
    assert (heun.ssp_coefficient, rk4, radius.exact) == (1, kutta.RungeKutta(*RK4), "3 + sqrt(15)")


def test_errors_carry_the_messages():
    for call, message in [
        (lambda: kutta.load("rk322"), "did you mean"),
        (lambda: kutta.RungeKutta([["1/0"]], [1]), "division by zero"),
        (lambda: kutta.RungeKutta([[math.nan]], [1]), "nan"),
        (lambda: kutta.RungeKutta([[0, 0, 0]], [1]), "row 1 of A has 3 entries"),
        (lambda: kutta.run("rk4", "heat", step=3), "did you mean `steps`"),
        (lambda: kutta.design("ssp-rk", stages=9, order=5), "order"),
    ]:
        with pytest.raises(kutta.KuttaError, match=message) as caught:
            call()
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    with pytest.raises(AttributeError, match="ssp_coefficient"):
        _ = kutta.load("rk4").ssp_coeficient


def test_claims():
    kutta.assert_claims("ssprk2:30", order=2, ssp_coefficient=">= 29", a_stable=False)
    wrong = kutta.RungeKutta([[], ["1/2"], [0, "1/2"], [0, 0, 1]], ["1/6", "1/3", "1/3", "1/8"])
    assert kutta.check(wrong, order=4).files[0]["suspects"][0]["entry"] == "b[4]"
    with pytest.raises(AssertionError, match="should be 1/6"):
        kutta.assert_claims(wrong, order=4)
    with pytest.raises(AssertionError, match="no claims"):
        kutta.assert_claims(wrong)
    assert "order 2" in kutta.verify(kutta.load("rk32").certify())


def test_runs_and_pictures(tmp_path):
    result = kutta.run("rk32", "advection-block", 20)
    assert round(math.log10(result["time_error_l2"]), 2) == -1.72 and len(result["solution"]) == 100
    picture = kutta.plot("sweep", "two-step", grid={"eta": (0, "3/2", 7)}, show="starting_threshold")
    picture.save(tmp_path / "curve.png")
    assert "<svg" in picture._repr_svg_() and (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")
    page = kutta.RungeKutta(*RK4, name="<b>")._repr_html_()
    assert "&lt;b&gt;" in page and "<table" in page
