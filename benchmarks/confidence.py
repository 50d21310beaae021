"""Fit the calibration of the edges' confidence, and measure it.

    python -m benchmarks.confidence examine        # rewrites confidence-edges.csv.xz
    python -m benchmarks.confidence fit            # rewrites the weights in calibration.csv
    python -m benchmarks.confidence reliability    # on the fresh tables
    python -m benchmarks.confidence ablation

Only `examine` is slow. It keeps each table's edges in --cache, so a run resumes: empty that folder
when the model changes.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import gettempdir

import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

import nogam
from benchmarks.drawn import FITTED, FRESH, drawn, stated
from nogam.diagnostics.edges import calibration, confidence
from nogam.diagnostics.edges.calibration import Term, stored_terms
from nogam.diagnostics.edges.confidence import RULES, Rule, beliefs
from nogam.diagnostics.examination import examine
from nogam.diagnostics.links import BELIEVED
from nogam.evaluation.summary import markdown_table
from nogam.parallel import run_tasks

EDGES = Path(__file__).with_name("confidence-edges.csv.xz")
_RIDGE = 0.5  # with less, a rare kind of edge swings between fits; with more, the weights shrink
_GROUPS = {
    "the margins": ("margin", "effect: margins"),
    "the edge's size": ("size",),
    "the confounder's margin": ("confounder margin",),
    "the tests of the noise": ("residual dependence", "effect: misfit"),
    "the partial associations": (
        *("correlation", "least information", "least information a row"),
        *("collider information", "concordance", "discordance"),
    ),
    "the neighbours": (
        *("weakest side", "independent co-parent", "colliders"),
        *("cause: children", "effect: children"),
    ),
    "the ends": (
        "cause: explained",
        "cause: non-Gaussian",
        "effect: explained",
        "effect: discrete",
    ),
    "the table": ("table: ",),
}
_RULES: dict[str, Rule] = {
    "small margins": confidence.bound_by_margin,
    "weak links": confidence.doubt_weak_links,
    "knowledge": confidence.follow_knowledge,
}


def examined(number: int) -> pd.DataFrame:
    """A row for each edge found in that table, with its features and what is true of it.

    A table without edges has one row, with the table's own facts alone.
    """
    simulation, traits = drawn(number)
    found = examine(
        nogam.discover(simulation.data, workers=1, **stated(simulation, number)), None, 1
    )
    names, truth = list(found.sample.node), simulation.graph
    table = {"table": number, "traits": " ".join(["-", *traits]), "true edges": len(truth.edges)}
    confounded, rows = set(map(frozenset, simulation.confounded)), []
    for edge, features in found.features.items():
        cause, effect = (names[node] for node in edge)
        right = truth.has_edge(cause, effect) or (cause, effect) in simulation.feedback
        facts = {
            "edge": f"{cause} {effect}",
            "right": int(right),
            "linked": int(right or truth.has_edge(effect, cause)),
            "confounded": int(frozenset((cause, effect)) in confounded),
        }
        rows.append(table | facts | features)
    return pd.DataFrame(rows or [table])


def _cached(cache: Path, number: int) -> pd.DataFrame:
    path = cache / f"{number}.csv"
    if not path.exists():
        examined(number).to_csv(path, index=False)
    return pd.read_csv(path)


def stored_edges(numbers: Sequence[int]) -> pd.DataFrame:
    """The stored rows of `examined` for those tables."""
    edges = pd.read_csv(EDGES)
    return edges[edges["table"].isin(numbers)]


def fit(edges: pd.DataFrame, terms: Sequence[Term]) -> list[Term]:
    """The same terms, with weights from ridge logistic regressions on `edges`."""
    edges, fitted = edges.dropna(), []
    cases = {
        "hidden": (edges["cause: exogenous"] == 0, "confounded"),
        "direct": (edges["confounded"] == 0, "linked"),
        "direction": ((edges["linked"] == 1) & (edges["known direction"] == 0), "right"),
    }
    for response, (rows, answer) in cases.items():
        own = [term for term in terms if term.response == response]
        design = [[term.regressor(edge) for term in own] for edge in edges[rows].to_dict("records")]
        model = LogisticRegression(C=1 / _RIDGE, fit_intercept=False, solver="newton-cholesky")
        weights = model.fit(design, edges.loc[rows, answer]).coef_[0]
        fitted += [term._replace(weight=w) for term, w in zip(own, weights.tolist(), strict=True)]
    return fitted


def _written(terms: Sequence[Term]) -> str:
    lines = ["response,weight,feature,0 at,1 at,times feature,0 at,1 at"]
    for response, weight, ramps in terms:
        cells = [response, round(weight, 2), *(cell for ramp in ramps for cell in ramp)]
        lines.append(",".join(map(str, cells + [""] * (8 - len(cells)))))
    return "\n".join(lines) + "\n"


def judged(
    edges: pd.DataFrame, terms: Sequence[Term] | None = None, rules: Sequence[Rule] = RULES
) -> pd.DataFrame:
    """`edges` with their `confidence`, and whether each is `believed`."""
    edges, given = edges.dropna(), {}
    for _, table in edges.groupby("table"):
        ends = [tuple(name.split()) for name in table["edge"]]
        found = beliefs(dict(zip(ends, table.to_dict("records"), strict=True)), terms, rules)
        given |= {row: found[edge].confidence for row, edge in zip(table.index, ends, strict=True)}
    edges = edges.assign(confidence=pd.Series(given))
    return edges.assign(believed=edges["confidence"] >= BELIEVED)


def reliability(edges: pd.DataFrame) -> pd.DataFrame:
    """For each band of confidence: its edges, their mean, and the share that is right."""
    edges = judged(edges)
    bands = edges.groupby(pd.cut(edges["confidence"], [0, 0.5, 0.7, 0.8, 0.9, 1.01], right=False))
    columns = {
        "Edges": bands.size(),
        "Mean confidence": bands["confidence"].mean().round(2),
        "Right": bands["right"].mean().map("{:.0%}".format),
    }
    return pd.DataFrame(columns).reset_index().astype(str)


def by_effects(edges: pd.DataFrame) -> pd.DataFrame:
    """For each sort of table: the arrows to believe, and those that the data alone direct."""
    rows = []
    sorts = edges["traits"].str.extract("(weak|tight|study)")[0].fillna("usual")
    for sort, part in [*edges.groupby(sorts), ("all", edges)]:
        true_edges = part.groupby("table")["true edges"].first().sum()
        found = judged(part)
        believed = found[found["believed"]]
        by_data = believed[believed["known direction"] == 0]
        rows.append(
            {
                "Tables": f"{part['table'].nunique()} {sort}",
                "True edges found": f"{found['right'].sum() / true_edges:.0%}",
                "and believed": f"{believed['right'].sum() / true_edges:.0%}",
                "Believed, right": f"{believed['right'].sum():.0f} of {len(believed)}",
                "From the data alone": f"{by_data['right'].sum():.0f} of {len(by_data)}",
            }
        )
    return pd.DataFrame(rows)


def ablation() -> pd.DataFrame:
    """Refit without each group of features, or leave out a rule, and score the fresh tables."""
    training, fresh, terms = stored_edges(FITTED), stored_edges(FRESH), stored_terms()

    def score(title: str, terms: Sequence[Term], rules: Sequence[Rule] = RULES) -> dict[str, str]:
        edges = judged(fresh, terms, rules)
        believed = edges.loc[edges["believed"], "right"]
        return {
            "Confidence": title,
            "Terms": str(len(terms)),
            "Log loss": f"{log_loss(edges['right'], edges['confidence']):.3f}",
            "Believed": str(len(believed)),
            "Right": f"{believed.mean():.1%}",
        }

    rows = [score("As it is", terms)]
    for title, group in _GROUPS.items():
        kept = [t for t in terms if not any(ramp.feature.startswith(group) for ramp in t.ramps)]
        rows.append(score(f"Without {title}", fit(training, kept)))
    for title, rule in _RULES.items():
        others = [each for each in RULES if each is not rule]
        rows.append(score(f"Without the rule on {title}", terms, others))
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["examine", "fit", "reliability", "ablation"])
    parser.add_argument("--cache", type=Path, default=Path(gettempdir()) / "nogam-confidence")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    if given.command == "examine":
        given.cache.mkdir(parents=True, exist_ok=True)
        tables = run_tasks(partial(_cached, given.cache), FITTED + FRESH, workers=given.workers)
        pd.concat(tables).to_csv(EDGES, index=False, float_format="%.3g")
    elif given.command == "fit":
        text = _written(fit(stored_edges(FITTED), stored_terms()))
        Path(calibration.__file__).with_name("calibration.csv").write_text(text)
    elif given.command == "reliability":
        fresh = stored_edges(FRESH)
        print(markdown_table(reliability(fresh)), markdown_table(by_effects(fresh)), sep="\n\n")
    else:
        print(markdown_table(ablation()))


if __name__ == "__main__":
    main()
