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

_LISTS = ("columns", "cause_only", "log", "exclude", "derived", "randomised")
_SINGLES = ("outcome", "group", "time", "weights", "counts")
_TARGETS = "{'do_a': ['a']}"
_ROLES = {
    "cause_only": "as a cause only",
    "randomised": "as randomised",
    "outcome": "as the outcome",
    "group": "as the group",
    "time": "as the time",
    "weights": "as the weights",
    "counts": "as the counts",
    "intervened": "as the condition",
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
        randomised: columns that were assigned by chance, so that nothing causes them, seen or
            hidden. Each keeps its kind.
        intervened: the column of conditions -> each label -> the columns that were set by hand
            in the rows with that label. In rows with other labels, nothing was set.
        weights: the column of sampling weights. The effects use them, and the graph does not.
        counts: the column that says how many rows each row stands for.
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
    randomised: Sequence[str] = ()
    intervened: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    weights: str | None = None
    counts: str | None = None

    def __post_init__(self) -> None:
        plain: dict[str, Any] = {"likely_missing": bool(self.likely_missing)}
        for key in _LISTS:
            if (value := getattr(self, key)) is not None or key != "columns":
                plain[key] = _names(value)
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
            name: tuple(map(_label, _several(labels)))
            for name, labels in _by_name(self.orders, "orders", "['low', 'high']").items()
        }
        plain["intervened"] = {
            name: _targets(name, labels)
            for name, labels in _by_name(self.intervened, "intervened", _TARGETS).items()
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
    def uncaused(self) -> tuple[str, ...]:
        """The columns that nothing may cause: the cause-only and the randomised ones."""
        return tuple(dict.fromkeys((*self.cause_only, *self.randomised)))

    @property
    def placed(self) -> dict[str, str]:
        """The columns that describe the rows and are no variables, each with what it is."""
        keys = ("group", "time", "weights", "counts", "intervened")
        return {
            name: _ROLES[key].removeprefix("as ")
            for key in keys
            for name in _several(getattr(self, key))
        }

    @property
    def names(self) -> list[str]:
        """Every column that a choice other than `rename` speaks of."""
        lists = [getattr(self, key) or () for key in _LISTS]
        coded = self.missing if isinstance(self.missing, Mapping) else ()
        singles = [name for key in _SINGLES if (name := getattr(self, key)) is not None]
        targets = [names for labels in self.intervened.values() for names in labels.values()]
        groups = (*lists, coded, self.kinds, self.orders, singles, self.intervened, *targets)
        return [name for each in groups for name in each]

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
        changed["intervened"] = {
            names.get(condition, condition): {
                label: [names.get(name, name) for name in targets]
                for label, targets in labels.items()
            }
            for condition, labels in self.intervened.items()
        }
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
                unused = key == "exclude" and name in self.placed
                implied = key == "randomised" and name in self.cause_only
                if roles.setdefault(name, role) != role and not (unused or implied):
                    raise InputError(
                        f"{quoted(name)} is chosen {roles[name]} and {role}. Choose one."
                    )
        targets = {n for labels in self.intervened.values() for x in labels.values() for n in x}
        for name, role in self.placed.items():
            if name in targets:
                raise InputError(
                    f"{quoted(name)} is {role}, so it is no variable that could be set by hand. "
                    "Name the columns that were set."
                )
        if self.counts is not None and self.steps_back:
            raise InputError(
                "Rows that stand for several have no one row before them. Leave out the counts, "
                "or take no lags (--lags 0)."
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


def _names(value: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, _several(value))))


def _label(value: object) -> str:
    return number_label(value) if isinstance(value, float) else str(value)


def _targets(condition: str, labels: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(labels, Mapping):
        raise InputError(
            f"intervened gives {quoted(labels)} for {quoted(condition)}. Give each label with the "
            f"columns that it sets, such as {_TARGETS}."
        )
    return {_label(label): _names(names) for label, names in labels.items()}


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
