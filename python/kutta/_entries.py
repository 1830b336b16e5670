"""Python numbers in the syntax of method files."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._answer import Irrational

# The digits that can be trusted in a float of so many bytes.
_DIGITS = {2: 3, 4: 7}
_DOUBLE_DIGITS = 15


def text(number: Any) -> str:
    """A float becomes its shortest decimal."""
    if isinstance(number, Irrational):
        return number.exact
    if isinstance(number, bool):
        return str(number).lower()
    if _is_float(number) and float(number).is_integer():
        return str(int(number))
    if hasattr(number, "xreplace"):
        import sympy

        for root in number.atoms(sympy.CRootOf):
            polynomial = root.poly.as_expr(sympy.Symbol("x"))
            number = number.xreplace({root: sympy.Symbol(f"root({polynomial}, {root.evalf(30)})")})
    return str(number).replace("**", "^")


def _is_float(number: Any) -> bool:
    return isinstance(number, numbers.Real) and not isinstance(number, numbers.Rational | Irrational)


def _items(array: Any) -> list[Any] | None:
    if hasattr(array, "tolist") and not hasattr(array, "dtype"):
        return list(array.tolist())
    if hasattr(array, "getA"):
        return list(array.getA())
    return list(array) if isinstance(array, Iterable) and not isinstance(array, str) else None


def texts(array: Any, is_vector: bool) -> Any:
    """Nested lists of texts. A vector may come as one row or one column."""
    items = _items(array)
    if items is None:
        return text(array)
    entries = [texts(item, False) for item in items]
    is_boxed = all(isinstance(entry, list) and (len(entry) == 1 or len(entries) == 1) for entry in entries)
    return [x for entry in entries for x in entry] if is_vector and is_boxed else entries


def float_digits(array: Any) -> int | None:
    """The precision of the coarsest float that is not a whole number."""
    items = _items(array)
    if items is not None:
        return min(filter(None, map(float_digits, items)), default=None)
    is_machine_float = isinstance(array, float) or hasattr(array, "itemsize")
    if is_machine_float and _is_float(array) and not float(array).is_integer():
        return _DIGITS.get(getattr(array, "itemsize", 8), _DOUBLE_DIGITS)
    return None


def settings(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={text(value)}" for name, value in values.items()]


def grids(axes: Mapping[str, Any]) -> list[str]:
    """`(from, to, points)`, or only the points for the parameter's own range."""
    return [f"{name}={':'.join(map(text, _items(axis) or [axis]))}" for name, axis in axes.items()]
