"""Runs on test problems, and pictures. Options are the flags of their commands, with `_` for `-`."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _core, _entries
from ._method import MethodLike, load


def _flags(options: Mapping[str, Any]) -> list[str]:
    flags = []
    for key, value in options.items():
        flag = "--" + key.replace("_", "-")
        if value is None or isinstance(value, bool):
            flags += [flag] if value else []
        elif isinstance(value, Mapping):
            flags += [f"{flag}={item}" for item in (_entries.grids if key == "grid" else _entries.settings)(value)]
        else:
            flags += [f"{flag}={item}" for item in (value if isinstance(value, list | tuple | range) else [value])]
    return flags


def run(
    method: MethodLike, problem: str | os.PathLike[str], steps: int | None = None, **options: Any
) -> dict[str, Any]:
    """What `kutta run --json` prints, with the `solution` and its `positions`."""
    return dict(json.loads(_core.run(load(method)._handle, _flags({"problem": problem, "steps": steps, **options}))))


class Picture:
    """A picture, which a notebook shows."""

    def __init__(self, methods: Sequence[MethodLike], flags: list[str]) -> None:
        self._methods, self._flags = [load(method) for method in methods], flags
        self.svg = self._render(as_png=False).decode()

    def _render(self, as_png: bool) -> bytes:
        return _core.plot([method._handle for method in self._methods], self._flags, as_png)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes SVG or PNG, as the name ends."""
        ending = Path(path).suffix.lower()
        if ending not in (".svg", ".png"):
            raise _core.KuttaError(f"`{path}` must end in .svg or .png")
        Path(path).write_bytes(self._render(as_png=True) if ending == ".png" else self.svg.encode())

    def _repr_svg_(self) -> str:
        return self.svg


def plot(what: str, *methods: MethodLike, **options: Any) -> Picture:
    """`stability`, `order-star`, `locus`, `sweep`, `solution`, `convergence` or `work-precision`."""
    if not methods:
        raise _core.KuttaError("a picture needs at least one method")
    return Picture(methods, [what, *_flags(options)])
