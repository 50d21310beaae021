"""What the user decides about the columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from nogam.errors import InputError
from nogam.wording import quoted, suggestion

Code = float | str


@dataclass(frozen=True)
class Choices:
    """The user's decisions. The defaults leave everything to the rules.

    Attributes:
        columns: analyse these alone, even those that the rules would leave out, as far as they
            hold numbers that vary. None lets the rules choose.
        cause_only: binary or categorical columns to bring in as possible causes.
        log: columns to replace by their natural logarithm.
        missing: values that mean "missing": a list for all columns, or name -> list.
        exclude: columns to leave out.
    """

    columns: Sequence[str] | None = None
    cause_only: Sequence[str] = ()
    log: Sequence[str] = ()
    missing: Sequence[Code] | Mapping[str, Sequence[Code]] = ()
    exclude: Sequence[str] = ()

    def __post_init__(self) -> None:
        for field in ("columns", "cause_only", "log", "exclude"):
            value = getattr(self, field)
            if value is not None or field != "columns":
                object.__setattr__(self, field, tuple(dict.fromkeys(map(str, _several(value)))))
        if isinstance(self.missing, Mapping):
            by_name = {str(name): _codes(codes) for name, codes in self.missing.items()}
            object.__setattr__(self, "missing", by_name or ())
        else:
            object.__setattr__(self, "missing", _codes(self.missing))

    def codes_for(self, name: str) -> Sequence[Code]:
        """The missing-value codes that apply to one column."""
        return self.missing.get(name, ()) if isinstance(self.missing, Mapping) else self.missing

    def check(self, names: Sequence[str]) -> None:
        """Refuse unknown names, and choices that undo each other."""
        known = set(names)
        coded = self.missing if isinstance(self.missing, Mapping) else ()
        for name in (*(self.columns or ()), *self.cause_only, *self.log, *self.exclude, *coded):
            if name not in known:
                raise InputError(f"There is no column {quoted(name)}. {suggestion(name, names)}")
        for name in self.cause_only:
            if name in self.log or name in self.exclude:
                other = "a logarithm" if name in self.log else "leaving out"
                raise InputError(
                    f"{quoted(name)} is chosen as a cause only and for {other}. Choose one."
                )


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)


def _codes(value: object) -> tuple[Code, ...]:
    codes: list[Code] = []
    for code in _several(value):
        if not isinstance(code, str | Real):
            raise InputError(f"The missing-value code {quoted(code)} is no number and no word.")
        try:
            codes.append(float(code))
        except ValueError:
            codes.append(str(code).strip())
    return tuple(dict.fromkeys(code for code in codes if code == code))
