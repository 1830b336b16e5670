"""Holding methods against claims."""

import json
from dataclasses import dataclass
from typing import Any

from . import _core, _entries
from ._method import Method, MethodLike


@dataclass(frozen=True, repr=False)
class Report:
    """True if every claim holds. `files` is the list that `kutta check --format json` prints."""

    files: list[dict[str, Any]]
    text: str

    @property
    def ok(self) -> bool:
        return all(file["ok"] for file in self.files)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.text.rstrip()


def check(method: MethodLike, /, *, time_limit: float | None = None, **claims: Any) -> Report:
    """Checks the claims of a method, a file or a folder, and further ones: `order=4, ssp_coefficient=">= 2"`."""
    further = _entries.settings(claims)
    listing, text = (
        method._handle.check(further, time_limit)
        if isinstance(method, Method)
        else _core.check_paths([method], further, time_limit)
    )
    return Report(json.loads(listing)["files"], text)


def assert_claims(method: MethodLike, /, *, time_limit: float | None = None, **claims: Any) -> None:
    """For pytest: fails with the report and its suspects, and also if there is nothing to check."""
    __tracebackhide__ = True
    report = check(method, time_limit=time_limit, **claims)
    if not report:
        raise AssertionError(report.text)
    if not any(file["claims"] for file in report.files):
        raise AssertionError("there are no claims to check")
