"""Answers as Python values."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any


def to_sympy(expression: str) -> Any:
    """Translates an expression that kutta has written."""
    import sympy

    def root(polynomial: Any, near: Any) -> Any:
        roots = sympy.Poly(polynomial, sympy.Symbol("x"), extension=True).real_roots()
        return min(roots, key=lambda root: abs(root.evalf(60) - near))

    functions = {"root": root, **{name: getattr(sympy, name) for name in ("sqrt", "cos", "sin", "pi")}}
    functions["cbrt"] = lambda x: sympy.real_root(x, 3)
    # A parameter may be called gamma or beta, which SymPy would take for functions.
    symbols = {name: sympy.Symbol(name) for name in re.findall(r"\b[^\W\d]\w*", expression)}
    return sympy.sympify(expression, locals=symbols | functions, rational=True)


class Irrational(float):
    """A float that remembers its `exact` value."""

    exact: str

    def to_sympy(self) -> Any:
        return to_sympy(self.exact)


class Formula(str):
    """A function of `z` or of parameters, in the syntax of method files."""

    def to_sympy(self) -> Any:
        return to_sympy(str(self))


def value_of(fields: dict[str, Any]) -> Any:
    """The most exact Python value for an answer in JSON."""
    value, exact = fields["value"], fields.get("exact")
    if value == "inf":
        return float("inf")
    if exact is None or isinstance(value, int):
        return value
    if value is None:
        return Formula(exact)
    if re.fullmatch(r"-?\d+(/\d+)?", exact):
        return Fraction(exact)
    number = Irrational(value)
    number.exact = exact
    return number


@dataclass(frozen=True)
class Answer:
    """The value of a property, and how it is known. `fields` is the whole JSON object."""

    value: Any
    status: str
    exact: str | None
    reason: str | None
    bounds: tuple[float, float] | None
    fields: dict[str, Any]

    def to_sympy(self) -> Any:
        import sympy

        return sympy.sympify(self.value) if self.exact is None or self.exact == "inf" else to_sympy(self.exact)


def answer_of(fields: dict[str, Any]) -> Answer:
    bounds = (float(fields["lower"]), float(fields["upper"])) if "lower" in fields else None
    return Answer(value_of(fields), fields["status"], fields.get("exact"), fields.get("reason"), bounds, fields)
