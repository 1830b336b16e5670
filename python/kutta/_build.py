"""Methods from arrays. Each is written as a method file, so the keys and the messages are those of files.

An entry is an integer, a `Fraction`, a string such as `"1/2 - sqrt(3)/6"`, a SymPy number or a float.
Floats count as rounded.
"""

from __future__ import annotations

import json
from typing import Any

from . import _entries
from ._core import KuttaError
from ._method import Method, Recipe

Digits = int | str | None


def _recipe(kind: str, name: str, digits: Digits, matrices: dict[str, Any], vectors: dict[str, Any]) -> Recipe:
    arrays = {key: array for key, array in (matrices | vectors).items() if array is not None}
    fields = {"kind": kind, "name": name} | {key: _entries.texts(it, key in vectors) for key, it in arrays.items()}
    text = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in fields.items())
    stated = None if digits is None else str(digits)
    return Recipe(name, text.encode(), _entries.float_digits(arrays.values()), digits=stated)


class RungeKutta(Method):
    """A Butcher tableau. Short rows are padded with zeros."""

    def __init__(
        self, A: Any, b: Any, c: Any = None, b_hat: Any = None, *, name: str = "method", digits: Digits = None
    ) -> None:
        super().__init__(_recipe("runge-kutta", name, digits, {"A": A}, {"b": b, "c": c, "b_hat": b_hat}))


class ShuOsher(Method):
    """A Runge–Kutta method from its Shu–Osher arrays, with s + 1 rows each."""

    def __init__(self, alpha: Any, beta: Any, *, name: str = "method", digits: Digits = None) -> None:
        super().__init__(_recipe("runge-kutta", name, digits, {"alpha": alpha, "beta": beta}, {}))


class Multistep(Method):
    """`a` (a1 to ak) and `b` (b0 to bk), or `alpha` and `beta`: the coefficients of ρ and σ, lowest first."""

    def __init__(
        self,
        a: Any = None,
        b: Any = None,
        *,
        alpha: Any = None,
        beta: Any = None,
        name: str = "method",
        digits: Digits = None,
    ) -> None:
        super().__init__(_recipe("multistep", name, digits, {}, {"a": a, "b": b, "alpha": alpha, "beta": beta}))


class Rosenbrock(Method):
    """A Rosenbrock or W-method; `gamma` includes its diagonal."""

    def __init__(
        self, alpha: Any, gamma: Any, b: Any, b_hat: Any = None, *, name: str = "method", digits: Digits = None
    ) -> None:
        matrices = {"alpha": alpha, "gamma": gamma}
        super().__init__(_recipe("rosenbrock", name, digits, matrices, {"b": b, "b_hat": b_hat}))


class LinearlyImplicit(Method):
    """A method whose `A` and `b` are rational functions of `z`."""

    def __init__(self, A: Any, b: Any, c: Any = None, *, name: str = "method", digits: Digits = None) -> None:
        super().__init__(_recipe("linearly-implicit", name, digits, {"A": A}, {"b": b, "c": c}))


class Additive(Method):
    """An IMEX pair, from two Runge–Kutta methods or two pairs `(A, b)`."""

    def __init__(self, explicit: Any, implicit: Any, *, name: str = "method", digits: Digits = None) -> None:
        matrices, vectors = {}, {}
        for key, part in {"explicit": explicit, "implicit": implicit}.items():
            arrays = [part.coefficients()[array] for array in "Ab"] if isinstance(part, Method) else part
            matrices[f"{key}.A"], vectors[f"{key}.b"] = arrays
        super().__init__(_recipe("additive", name, digits, matrices, vectors))


def from_nodepy(method: Any) -> Method:
    """A Runge–Kutta method, a pair or a linear multistep method of NodePy."""
    ancestors = {cls.__name__ for cls in type(method).__mro__}
    if "RungeKuttaMethod" in ancestors:
        return RungeKutta(method.A, method.b, b_hat=getattr(method, "bhat", None), name=method.name)
    if "LinearMultistepMethod" in ancestors:
        return Multistep(alpha=method.alpha, beta=method.beta, name=method.name)
    raise KuttaError(f"{type(method).__name__} is neither a Runge–Kutta nor a linear multistep method of NodePy")
