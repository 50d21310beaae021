"""What the user decides about the columns and rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, get_args

from nogam.errors import InputError, check_choice, check_whole
from nogam.model.design import Kind
from nogam.wording import number_label, quoted, suggestion

Code = float | str

_LISTS = ("columns", "cause_only", "log", "exclude", "derived")
_SINGLES = ("outcome", "group", "time")
_ROLES = {
    "cause_only": "as a cause only",
    "outcome": "as the outcome",
    "group": "as the group",
    "time": "as the time",
    "exclude": "for leaving out",
}


@dataclass(frozen=True)
class Choices:
    """The user's decisions, each a keyword of `discover`. The defaults leave all to the rules.

    Attributes:
        columns: analyse these alone, even those that the rules would leave out, as far as they
            vary. None lets the rules choose.
        cause_only: columns that nothing in the table may cause.
        log: columns to replace by their natural logarithm.
        missing: values that mean "missing": a list for all columns, or name -> list.
        exclude: columns to leave out.
        kinds: name -> "number", "count", "ordered", "binary" or "category".
        orders: name -> its labels, lowest first.
        rename: name in the table -> new name. The other choices take either.
        derived: where a formula ties columns together, the one that was computed.
        likely_missing: apply every likely missing-value code, in the columns that show it.
        outcome: the column that causes nothing else.
        group: the column that names the subject of each row.
        time: the column to sort by. Without it, lags follow the rows' order.
        lags: how many earlier steps may act on the present. None is 1 with a time, else 0.
    """

    columns: Sequence[str] | None = None
    cause_only: Sequence[str] = ()
    log: Sequence[str] = ()
    missing: Sequence[Code] | Mapping[str, Sequence[Code]] = ()
    exclude: Sequence[str] = ()
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    orders: Mapping[str, Sequence[str]] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    derived: Sequence[str] = ()
    likely_missing: bool = False
    outcome: str | None = None
    group: str | None = None
    time: str | None = None
    lags: int | None = None

    def __post_init__(self) -> None:
        plain: dict[str, Any] = {"likely_missing": bool(self.likely_missing)}
        for key in _LISTS:
            if (value := getattr(self, key)) is not None or key != "columns":
                plain[key] = tuple(dict.fromkeys(map(str, _several(value))))
        for key in _SINGLES:
            if len(names := _several(getattr(self, key))) > 1:
                raise InputError(f"{key} is {quoted(names)}. Give one column's name.")
            plain[key] = str(names[0]) if names else None
        if isinstance(self.missing, Mapping):
            plain["missing"] = {str(n): _codes(codes) for n, codes in self.missing.items()} or ()
        else:
            plain["missing"] = _codes(self.missing)
        plain["kinds"] = _by_name(self.kinds, "kinds", "'category'")
        for kind in plain["kinds"].values():
            check_choice("kind", kind, get_args(Kind))
        plain["orders"] = {
            name: tuple(number_label(x) if type(x) is float else str(x) for x in _several(labels))
            for name, labels in _by_name(self.orders, "orders", "['low', 'high']").items()
        }
        renames = _by_name(self.rename, "rename", "'new name'")
        plain["rename"] = {old: str(new) for old, new in renames.items() if old != new}
        if self.lags is not None:
            check_whole("lags", self.lags, least=0)
            plain["lags"] = int(self.lags)
        for key, value in plain.items():
            object.__setattr__(self, key, value)

    @property
    def steps_back(self) -> int:
        """The number of lags in force."""
        return int(self.time is not None) if self.lags is None else self.lags

    @property
    def names(self) -> list[str]:
        """Every column that a choice other than `rename` speaks of."""
        lists = [getattr(self, key) or () for key in _LISTS]
        coded = self.missing if isinstance(self.missing, Mapping) else ()
        singles = [name for key in _SINGLES if (name := getattr(self, key)) is not None]
        return [name for each in (*lists, coded, self.kinds, self.orders, singles) for name in each]

    def codes_for(self, name: str) -> Sequence[Code]:
        """The missing-value codes that apply to one column."""
        return self.missing.get(name, ()) if isinstance(self.missing, Mapping) else self.missing

    def keywords(self) -> dict[str, Any]:
        """What differs from the defaults, as plain arguments of `discover`."""

        def plain(value: Any) -> Any:
            if isinstance(value, Mapping):
                return {name: plain(each) for name, each in value.items()}
            return list(value) if isinstance(value, tuple) else value

        given = {each.name: getattr(self, each.name) for each in fields(self)}
        return {k: plain(v) for k, v in given.items() if v != getattr(Choices(), k)}

    def renamed(self, name: str, new: str) -> Choices:
        """These choices, with the column that is now called `name` called `new`."""
        original = next((old for old, now in self.rename.items() if now == name), name)
        return replace(self.translated({name: new}), rename={**self.rename, original: new})

    def translated(self, names: Mapping[str, str]) -> Choices:
        """The same choices, speaking of `names[name]` wherever they spoke of `name`."""
        changed: dict[str, Any] = {}
        for key in (*_LISTS, *_SINGLES, "missing", "kinds", "orders"):
            value = getattr(self, key)
            if isinstance(value, Mapping):
                changed[key] = {names.get(name, name): each for name, each in value.items()}
            elif value is not None and key != "missing":
                changed[key] = [names.get(name, name) for name in _several(value)]
        return replace(self, **changed)

    def check(self, names: Sequence[str]) -> None:
        """Refuse unknown names, and choices that undo each other."""
        known = set(names)
        for name in self.names:
            if name not in known:
                raise InputError(f"There is no column {quoted(name)}. {suggestion(name, names)}")
        roles: dict[str, str] = {}
        for key, role in _ROLES.items():
            for name in _several(getattr(self, key)):
                unused = key == "exclude" and name in (self.group, self.time)
                if roles.setdefault(name, role) != role and not unused:
                    raise InputError(
                        f"{quoted(name)} is chosen {roles[name]} and {role}. Choose one."
                    )
        for name in self.orders:
            if self.kinds.get(name, "ordered") not in ("ordered", "binary"):
                raise InputError(
                    f"{quoted(name)} is given an order and the kind {self.kinds[name]}. Choose one."
                )


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)


def _by_name(value: object, what: str, example: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{what} is {quoted(value)}. Give a dict, such as {{'name': {example}}}.")
    return {str(name): each for name, each in (value or {}).items()}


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
