"""Coefficients as NodePy objects."""

from typing import Any

import numpy
import sympy
from nodepy import linear_multistep_method, runge_kutta_method

from ._answer import Irrational
from ._core import KuttaError


def _array(entries: list[Any]) -> Any:
    """Exact entries stay exact."""

    def convert(x: Any) -> Any:
        return x.to_sympy() if isinstance(x, Irrational) else sympy.sympify(x)

    array = numpy.array(entries, dtype=object)
    is_rounded = any(type(x) is float for x in array.flat)
    return array.astype(float) if is_rounded else numpy.frompyfunc(convert, 1, 1)(array)


def to_nodepy(name: str, kind: str, arrays: dict[str, list[Any]]) -> Any:
    if kind == "multistep":
        rho, sigma = [-a for a in reversed(arrays["a"])] + [1], arrays["b"][::-1]
        return linear_multistep_method.LinearMultistepMethod(_array(rho), _array(sigma), name=name)
    if kind != "runge-kutta":
        raise KuttaError(f"NodePy has no method of the kind `{kind}`")
    A, b = _array(arrays["A"]), _array(arrays["b"])
    if any(any(row[i:]) for i, row in enumerate(arrays["A"])):
        return runge_kutta_method.RungeKuttaMethod(A, b, name=name)
    if "b_hat" in arrays:
        return runge_kutta_method.ExplicitRungeKuttaPair(A, b, _array(arrays["b_hat"]), name=name)
    return runge_kutta_method.ExplicitRungeKuttaMethod(A, b, name=name)
