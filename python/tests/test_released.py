"""Every public name and signature of release 0.1.0 must go on working. These tables never change."""

import inspect
import re
from functools import reduce
from inspect import Parameter

import kutta
import pytest

# Each lambda has the released parameters, with their kinds and defaults.
SIGNATURES = {
    "Additive": lambda explicit, implicit, *, name="method", digits=None: ...,
    "Answer": lambda value, status, exact, reason, bounds, fields: ...,
    "Answer.to_sympy": lambda self: ...,
    "Finding": lambda method, parameters, properties, upper_bound, fields: ...,
    "Formula.to_sympy": lambda self: ...,
    "Irrational.to_sympy": lambda self: ...,
    "LinearlyImplicit": lambda A, b, c=None, *, name="method", digits=None: ...,
    "Method": lambda recipe: ...,
    "Method.answer": lambda self, name: ...,
    "Method.at": lambda self, **parameters: ...,
    "Method.certify": lambda self: ...,
    "Method.coefficients": lambda self: ...,
    "Method.convert": lambda self, to="toml", digits=None: ...,
    "Method.properties": lambda self: ...,
    "Method.status": lambda self, name: ...,
    "Method.to_nodepy": lambda self: ...,
    "Method._repr_html_": lambda self: ...,
    "Multistep": lambda a=None, b=None, *, alpha=None, beta=None, name="method", digits=None: ...,
    "Picture": lambda methods, flags: ...,
    "Picture.save": lambda self, path: ...,
    "Picture._repr_svg_": lambda self: ...,
    "Report": lambda files, text: ...,
    "Rosenbrock": lambda alpha, gamma, b, b_hat=None, *, name="method", digits=None: ...,
    "RungeKutta": lambda A, b, c=None, b_hat=None, *, name="method", digits=None: ...,
    "ShuOsher": lambda alpha, beta, *, name="method", digits=None: ...,
    "assert_claims": lambda method, /, **claims: ...,
    "catalogue": lambda: ...,
    "check": lambda method, /, **claims: ...,
    "design": lambda what, *, order, stages=None, steps=None, implicit=False, downwind=False, region="real", seed=1, starts=None, executor=None: ...,
    "from_nodepy": lambda method: ...,
    "load": lambda name_or_path, /, *, digits=None, layout=None, **parameters: ...,
    "loads": lambda text, *, layout=None: ...,
    "optimize": lambda family, maximize=None, *, minimize=None, require=None, prove=False, seed=1, starts=None, executor=None: ...,
    "plot": lambda what, *methods, **options: ...,
    "run": lambda method, problem, steps=None, **options: ...,
    "sweep": lambda family, grid, show, *, exact=False, executor=None: ...,
    "verify": lambda certificate: ...,
}  # fmt: skip

BASES = {
    "Additive": kutta.Method,
    "Formula": str,
    "Irrational": float,
    "KuttaError": ValueError,
    "LinearlyImplicit": kutta.Method,
    "Multistep": kutta.Method,
    "Rosenbrock": kutta.Method,
    "RungeKutta": kutta.Method,
    "ShuOsher": kutta.Method,
}

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def test_names_are_still_exported():
    assert {name.split(".")[0] for name in [*SIGNATURES, *BASES]} <= set(kutta.__all__)
    assert isinstance(kutta.__version__, str)
    for name, base in BASES.items():
        assert issubclass(getattr(kutta, name), base), name


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_calls_still_bind(name):
    """A new parameter needs a default, and must not take the position of an old one."""
    released = inspect.signature(SIGNATURES[name]).parameters
    current = inspect.signature(reduce(getattr, name.split("."), kutta)).parameters
    for position, old in enumerate(released.values()):
        new = current[old.name]
        assert (new.kind, new.default) == (old.kind, old.default), old.name
        if old.kind in POSITIONAL:
            assert list(current).index(old.name) == position, old.name
    for new in current.values():
        assert new.name in released or new.default is not Parameter.empty or new.kind in VARIADIC, new.name


def test_results_keep_their_attributes():
    method = kutta.load("rk32")
    assert (method.name, method.kind, method.free_parameters) == ("RK32", "runge-kutta", [])
    assert (method.order, method.embedded_order, method.stage_order) == (2, 1, 1)
    assert (method.ssp_coefficient, method.threshold_factor, method.a_stable, method.l_stable) == (2, 2, False, False)
    assert isinstance(method.stability_function, kutta.Formula)
    assert method.error_norm.exact == "sqrt(5)/24"

    answer = method.answer("ssp_coefficient")
    assert (answer.value, answer.status, answer.exact, answer.bounds) == (2, "exact", "2", None)
    assert answer.reason == answer.fields["reason"]

    report = kutta.check(method, order=2)
    assert report and report.ok and report.files[0]["ok"] and isinstance(report.text, str)

    finding = kutta.design("threshold", stages=3, order=2)
    assert finding.method.threshold_factor == 2
    assert all(hasattr(finding, name) for name in ["parameters", "properties", "upper_bound", "fields"])

    assert "<svg" in kutta.plot("stability", "rk32").svg


def test_a_picture_still_takes_flags():
    flags = ["convergence", "--problem", "oscillator", "--steps=10", "--steps=20,40"]
    expected = kutta.plot("convergence", "rk4", problem="oscillator", steps=[10, 20, 40])
    # Each drawing numbers its clip paths anew.
    found, wanted = (re.sub(r"clip-\d+", "", it.svg) for it in [kutta.Picture(["rk4"], flags), expected])
    assert found == wanted
