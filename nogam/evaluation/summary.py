"""Mean and deviation over the seeds of a benchmark, beside the paper's own figures."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from nogam.evaluation.contenders import BASELINES, TITLES
from nogam.evaluation.presets import STORED
from nogam.evaluation.records import METRICS, SETTINGS

METRIC_TITLES = {"shd": "SHD", "sid": "SID", "d_top": "D_top", "f1": "F1", "seconds": "CPU s"}


def summarise(
    results: pd.DataFrame, pooled: Sequence[str] = (), published: Sequence[str] = ()
) -> pd.DataFrame:
    """A row for each method under each setting, with `shd_mean`, `shd_deviation` and so on.

    `runs` counts the runs behind the figures; `failed` counts the others. The settings in `pooled`
    are taken together. For each metric in `published`, the figures of Montagna et al. (2023) are
    added, as `shd_paper_mean` and `shd_paper_deviation`.
    """
    by = [*(name for name in SETTINGS if name not in pooled), "prune", "method"]
    marked = results.assign(runs=results["status"] == "ok", failed=results["status"] != "ok")
    groups = marked.astype(dict.fromkeys(METRICS, float)).groupby(by)
    summary = groups[["runs", "failed"]].sum()
    for metric in METRICS:
        summary[f"{metric}_mean"] = groups[metric].mean()
        summary[f"{metric}_deviation"] = groups[metric].std()
    summary = summary.reset_index()
    for metric in published:
        summary = _beside_the_paper(summary, metric)
    rank = {name: place for place, name in enumerate(TITLES)}
    return summary.sort_values(
        by, key=lambda column: column.map(rank) if column.name == "method" else column
    ).reset_index(drop=True)


def leaders(results: pd.DataFrame, metric: str) -> dict[str, float]:
    """The method with the best mean `metric`, or those that tie for it.

    On time, only whole runs of real methods count.
    """
    if metric == "seconds":
        results = results[results["prune"] & ~results["method"].isin(BASELINES)]
    means = results.groupby("method", sort=False)[metric].mean().dropna().round(6)
    best = means.max() if metric == "f1" else means.min()
    return means[means == best].to_dict()


def readable(summary: pd.DataFrame) -> pd.DataFrame:
    """A summary as text, such as "1.2 ± 0.4", without the columns that say nothing."""
    varying = [name for name in SETTINGS if name in summary and summary[name].nunique() > 1]
    if "data" in varying and not summary["data"].str.startswith("simulated").any():
        varying = ["data"]  # a real table brings its own size
    table = summary[varying].map(lambda cell: f"{cell:g}" if isinstance(cell, float) else str(cell))
    table["method"] = summary["method"].where(summary["prune"], summary["method"] + " (order)")
    table["runs"] = summary["runs"].astype(str)
    if summary["failed"].any():
        table["failed"] = summary["failed"].astype(str)
    for metric, title in METRIC_TITLES.items():
        digits = 2 if metric in ("f1", "seconds") else 1
        for source, heading in ((metric, title), (f"{metric}_paper", f"{title} reported")):
            if f"{source}_mean" in summary and summary[f"{source}_mean"].notna().any():
                pairs = zip(summary[f"{source}_mean"], summary[f"{source}_deviation"], strict=True)
                table[heading] = [_figure(mean, deviation, digits) for mean, deviation in pairs]
    return table


def markdown_table(table: pd.DataFrame) -> str:
    """A table of text, aligned so that it reads as well in a terminal."""
    lines = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _figure(mean: float, deviation: float, digits: int) -> str:
    if pd.isna(mean):
        return ""
    return f"{mean:.{digits}f}" + ("" if pd.isna(deviation) else f" ± {deviation:.{digits}f}")


def _beside_the_paper(summary: pd.DataFrame, metric: str) -> pd.DataFrame:
    paper = pd.read_csv(STORED / "published.csv").fillna({"graph": "", "noise": ""})
    paper = paper[paper["metric"] == metric].drop(columns="metric")
    names = {name: f"{metric}_paper_{name}" for name in ("mean", "deviation")}
    return summary.merge(paper.rename(columns=names), how="left")
