"""Runs on test problems, and pictures. Options are named as the flags of their commands, with `_` for `-`."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from . import _core, _entries
from ._method import MethodLike, load


@dataclass(frozen=True)
class Settings:
    """The options of runs and pictures, in the types that the extension module takes."""

    problem: str | None = None
    steps: Sequence[int] = ()
    tolerance: Sequence[float] = ()
    cells: int | None = None
    end: float | None = None
    param: Sequence[tuple[str, str]] = ()
    start: str | None = None
    splitting: str | None = None
    no_reference: bool = False
    convergence: bool = False
    find_threshold: bool = False
    grid: Sequence[str] = ()
    show: Sequence[str] = ()


def _texts(value: Any) -> list[str]:
    return [str(item) for item in (value if isinstance(value, list | tuple | range) else [value])]


def _listed(convert: Callable[[str], Any]) -> Callable[[Any], list[Any]]:
    """For one value, a list, or a text with commas."""
    return lambda value: [convert(part) for text in _texts(value) for part in text.split(",")]


def _count(value: Any) -> int:
    count = int(str(value))
    if not 0 < count < 2**32:
        raise ValueError(value)
    return count


def _parameters(value: Any) -> list[tuple[str, str]]:
    texts = _entries.settings(value) if isinstance(value, Mapping) else _texts(value)
    return [(name.strip(), number) for name, number in (text.split("=", 1) for text in texts)]


def _grids(value: Any) -> list[str]:
    return _entries.grids(value) if isinstance(value, Mapping) else _texts(value)


_Options = dict[str, Callable[[Any], Any]]
_COMMON: _Options = {
    "problem": os.fspath,
    "steps": _listed(_count),
    "tolerance": _listed(float),
    "cells": _count,
    "end": float,
    "param": _parameters,
    "start": os.fspath,
    "splitting": os.fspath,
    "no_reference": bool,
}
_OF_RUNS: _Options = {**_COMMON, "convergence": bool, "find_threshold": bool}
_OF_PICTURES: _Options = {**_COMMON, "grid": _grids, "show": _listed(str)}


def _settings(options: Mapping[str, Any], known: _Options) -> Settings:
    fields = {}
    for key, value in options.items():
        if value is None or value is False:
            continue
        if key not in known:
            near = "".join(f"; did you mean `{name}`?" for name in get_close_matches(key, known, n=1))
            raise _core.KuttaError(f"unknown option `{key}`{near}")
        try:
            fields[key] = known[key](value)
        except (TypeError, ValueError):
            raise _core.KuttaError(f"invalid value {value!r} for `{key}`") from None
    return Settings(**fields)


def run(
    method: MethodLike,
    problem: str | os.PathLike[str],
    steps: int | None = None,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `kutta run --json` prints, with the `solution` and its `positions`."""
    settings = _settings({"problem": problem, "steps": steps, **options}, _OF_RUNS)
    report, positions, solution = _core.run(load(method)._handle, settings, time_limit)
    return {**json.loads(report), "positions": positions, "solution": solution}


def _read_flags(words: Sequence[str]) -> tuple[str, Settings]:
    """The kind of picture and its options, from the words of a `kutta plot` command line."""
    kinds: list[str] = []
    values: dict[str, list[str]] = {}
    rest = iter(words)
    for word in rest:
        if not word.startswith("--"):
            kinds.append(word)
            continue
        flag, equals, value = word[2:].partition("=")
        key = flag.replace("-", "_")
        if not equals:
            value = "true" if _OF_PICTURES.get(key) is bool else next(rest, "")
        values.setdefault(key, []).append(value)
    if len(kinds) != 1:
        raise _core.KuttaError(f"expected one kind of picture, but found {len(kinds)}")
    options = {key: texts if len(texts) > 1 else texts[0] for key, texts in values.items()}
    return kinds[0], _settings(options, _OF_PICTURES)


class Picture:
    """A picture, which a notebook shows. `flags` are its kind and options, as `kutta plot` takes them."""

    def __init__(
        self,
        methods: Sequence[MethodLike],
        flags: list[str],
        *,
        _typed: Settings | None = None,
        time_limit: float | None = None,
    ) -> None:
        self._what, settings = _read_flags(flags)
        self._settings, self._time_limit = _typed or settings, time_limit
        self._methods = [load(method) for method in methods]
        self.svg = self._render(as_png=False).decode()

    def _render(self, as_png: bool) -> bytes:
        handles = [method._handle for method in self._methods]
        return _core.plot(self._what, handles, self._settings, as_png, self._time_limit)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes SVG or PNG, as the name ends."""
        ending = Path(path).suffix.lower()
        if ending not in (".svg", ".png"):
            raise _core.KuttaError(f"`{path}` must end in .svg or .png")
        Path(path).write_bytes(self._render(as_png=True) if ending == ".png" else self.svg.encode())

    def _repr_svg_(self) -> str:
        return self.svg


def plot(what: str, *methods: MethodLike, time_limit: float | None = None, **options: Any) -> Picture:
    """`stability`, `order-star`, `locus`, `sweep`, `solution`, `convergence` or `work-precision`."""
    return Picture(methods, [what], _typed=_settings(options, _OF_PICTURES), time_limit=time_limit)
