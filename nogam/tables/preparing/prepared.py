"""A table that a method can take, and the parts of it that methods and resamples work on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.model.design import Design, Kind
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MIN_ROWS
from nogam.tables.preparing.report import ColumnReport, Limit
from nogam.wording import counted, joined, listed, quoted


@dataclass(frozen=True, eq=False)
class Prepared:
    """The columns and rows in use. The fields that a Result has too mean what they mean there.

    Attributes:
        data: floats of shape (rows, columns), with NaN at gaps. The index is the source's.
        kinds: a column that is not listed is a number.
        as_numbers: the yes/no columns of numbers that were asked for by name.
        with_copies: `data` before its duplicate rows were left out, if any were.
        model_notes: those of the notes that hold for the robust method alone.
        gates: for each follow-up question, the column that decides whether it applies, and that
            column's values in `data` under which it does not.
    """

    data: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    categories: dict[str, tuple[str, ...]] = field(default_factory=dict)
    columns: list[ColumnReport] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    kinds: dict[str, Kind] = field(default_factory=dict)
    cause_only: tuple[str, ...] = ()
    outcome: str | None = None
    design: Design = field(default_factory=Design)
    derived: dict[str, tuple[str, ...]] = field(default_factory=dict)
    logged: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()
    as_numbers: tuple[str, ...] = ()
    with_copies: pd.DataFrame | None = field(default=None, repr=False)
    model_notes: tuple[str, ...] = field(default=(), repr=False)
    randomised: tuple[str, ...] = ()
    gates: dict[str, tuple[str, tuple[float, ...]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        kinds = {
            name: self.kinds.get(name, "category" if name in self.categories else "number")
            for name in self.data
        }
        object.__setattr__(self, "kinds", kinds)

    def take(self, rows: Positions) -> Prepared:
        """The table of these rows, in that order."""
        design = self.design.take(rows)
        if design.subjects is not None:
            numbers = np.unique(design.subjects, return_inverse=True)[1]
            design = replace(design, subjects=numbers.astype(float))
        return replace(self, data=self.data.iloc[rows], design=design, with_copies=None)

    def without(self, reasons: Mapping[str, str]) -> Prepared:
        """The table without these columns: name -> why."""
        lagged = {name: each for name, each in self.design.lagged.items() if name not in reasons}
        marks = {name: x for name, x in self.design.intervened.items() if name not in reasons}
        return replace(
            self,
            data=self.data.drop(columns=list(reasons)),
            categories={name: x for name, x in self.categories.items() if name not in reasons},
            left_out={**self.left_out, **reasons},
            cause_only=tuple(name for name in self.cause_only if name not in reasons),
            randomised=tuple(name for name in self.randomised if name not in reasons),
            outcome=None if self.outcome in reasons else self.outcome,
            design=replace(self.design, lagged=lagged, intervened=marks),
            derived={name: x for name, x in self.derived.items() if name not in reasons},
            logged=tuple(name for name in self.logged if name not in reasons),
            gates={
                name: (gate, closed)
                for name, (gate, closed) in self.gates.items()
                if name not in reasons and gate not in reasons
            },
        )

    def flat_columns(self) -> list[str]:
        """The columns that have at most one value."""
        return [name for name, values in self.data.items() if not values.min() < values.max()]

    def shuffled(self, seed: int) -> Positions:
        """The rows in a random order that depends neither on their order nor on units or labels."""
        key, tie_break = np.zeros((2, len(self.data)))
        for name, series in self.data.items():
            values = series.to_numpy()
            if name in self.categories:
                values = series.map(series.value_counts()).to_numpy()
            scaled = values / (np.nanmax(np.abs(values)) or 1)
            scaled -= np.nanmean(scaled)
            scaled /= np.nanmean(np.abs(scaled)) or 1
            key += np.nan_to_num(np.log1p(np.abs(scaled)))
            tie_break = 1.37 * tie_break + np.nan_to_num(np.tanh(series.to_numpy() + scaled))
        rows = np.lexsort((tie_break, key.round(9)))
        return rows[np.random.default_rng(seed).permutation(len(rows))]

    def numeric(self, method: str = "published", keep: tuple[str, ...] = ()) -> Prepared:
        """The table of the methods that take only numbers, in complete and independent rows."""
        data = self.data if self.with_copies is None else self.with_copies
        data = data.assign(
            **{
                name: data[name].map(dict(enumerate(map(float, self.categories[name]))))
                for name in self.as_numbers
                if name in self.categories and name not in keep
            }
        )
        labels = {n: x for n, x in self.categories.items() if n not in self.as_numbers or n in keep}
        unfit = [name for name in labels if name not in keep]
        table = replace(self, data=data, categories=labels, derived={}, gates={}, with_copies=None)
        table = table.without(dict.fromkeys(unfit, f"the {method} method takes only numbers"))
        said = [note for note in self.notes if note not in self.model_notes]
        if unfit:
            said.append(
                f"The {method} method takes only numbers, so it left out {listed(unfit, 30)}. "
                "The robust method uses yes/no columns and categories too."
            )
        gaps = table.data.isna()
        costliest = gaps.sum().loc[lambda counts: counts > 0].nlargest(3)
        where = joined(f"{quoted(name)} ({count:,})" for name, count in costliest.items())
        if len(costliest):
            table = table.take(np.flatnonzero(~gaps.any(axis=1)))
            kept = len(table.data)
            if kept < MIN_ROWS:
                raise InputError(
                    f"Only {kept} of {len(data):,} rows are complete, and the {method} method "
                    f"needs {MIN_ROWS}. Use the robust method, or leave out the columns with "
                    f"most missing values: {where}."
                )
            said.append(
                f"Dropped {counted(len(data) - kept, 'incomplete row')} of {len(data):,}, which "
                f"leaves {kept:,}. Most values are missing in {where}."
            )
            if flat := table.flat_columns():
                said.append(f"Left out {listed(flat, 30)} (constant in the complete rows).")
                return self._again_without(flat, said[-1], method, keep)
        if self.design.subjects is not None or self.design.trends is not None:
            said.append(
                f"The {method} method takes the rows as independent: it accounts for no subject's "
                "level, trend or cycle. The robust method does."
            )
        if unfit and (self.outcome in unfit or table.data.shape[1] < 2):
            lost = f"the outcome {quoted(self.outcome)}" if self.outcome in unfit else listed(unfit)
            raise InputError(
                f"The {method} method needs two or more numeric columns, and cannot take {lost}. "
                "Use the robust method."
            )
        return replace(
            table,
            notes=said,
            kinds={name: self.kinds[name] for name in table.categories},
            design=replace(table.design, subjects=None, trends=None),
            limits=tuple(each for each in self.limits if " ".join(each) in said),
            model_notes=(),
        )

    def _again_without(
        self, flat: list[str], note: str, method: str, keep: tuple[str, ...]
    ) -> Prepared:
        """The numeric table without the `flat` columns, whose own gaps must cost no rows."""
        whole = self if self.with_copies is None else replace(self, data=self.with_copies)
        fewer = whole.without(dict.fromkeys(flat, "constant in the complete rows"))
        return replace(fewer, notes=[*self.notes, note], with_copies=None).numeric(method, keep)
