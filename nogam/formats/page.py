"""The pieces of an HTML page that needs no network. All text is escaped on the way in."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from nogam.estimation.scenarios import shown
from nogam.formats.picture import escaped

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_PLOT = '<div class="plot"'
# A folded plot has no width yet, so it is drawn when it is unfolded.
_DRAW = """
function draw() {
  for (const plot of document.querySelectorAll(".plot:empty")) {
    if (plot.closest("details:not([open])")) continue;
    const {data, layout} = JSON.parse(plot.nextElementSibling.textContent);
    Plotly.newPlot(plot, data, layout, {displayModeBar: false, responsive: true});
  }
}
document.addEventListener("toggle", draw, true);
draw();
"""


def page(title: str, parts: Iterable[str]) -> str:
    """The whole document. It carries Plotly's library only if it has a plot."""
    body = "\n".join(filter(None, parts))
    scripts = (
        f"<script>{get_plotlyjs()}</script>\n<script>{_DRAW}</script>" if _PLOT in body else ""
    )
    style = files("nogam.formats").joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(title)}</title>\n<style>{style}</style>\n</head>\n"
        f"<body>\n{body}\n{scripts}\n</body>\n</html>\n"
    )


def tag(name: str, text: object, kind: str = "") -> str:
    """One element round plain text. `kind` is its class."""
    return f"<{name}{f' class={kind!r}' if kind else ''}>{escaped(text)}</{name}>"


def bullets(items: Iterable[str]) -> str:
    """A list, or nothing if it has no items."""
    inner = "".join(tag("li", item) for item in items)
    return f"<ul>{inner}</ul>" if inner else ""


def table(frame: pd.DataFrame) -> str:
    """A table whose numbers stand to the right."""
    kinds = ["number" if cells.dtype.kind in "iuf" else "" for _, cells in frame.items()]
    if frame.iloc[:, -1].astype(str).str.len().max() > 40:
        kinds[-1] = "prose"

    def row(cells: Iterable[object], name: str) -> str:
        inner = (tag(name, _cell(cell), kind) for cell, kind in zip(cells, kinds, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    rows = "\n".join(row(cells, "td") for cells in frame.itertuples(index=False))
    head = row((name.replace("_", " ") if name.islower() else name for name in frame.columns), "th")
    return f'<div class="table"><table><thead>{head}</thead><tbody>{rows}</tbody></table></div>'


def folded(summary: str, parts: Iterable[str]) -> str:
    """`parts`, which are HTML, one click away. Nothing if there are none."""
    inner = "".join(parts)
    return f"<details>{tag('summary', summary)}{inner}</details>" if inner else ""


def plot(figure: go.Figure) -> str:
    """A Plotly figure, kept as data beside the place where it is drawn."""
    figure.update_layout(template="plotly_white")
    data = figure.to_json().replace("<", "\\u003c")
    height = f' style="height: {int(figure.layout.height or 320)}px"'
    return f'{_PLOT}{height}></div><script type="application/json">{data}</script>'


def plots(titled: Iterable[tuple[str, go.Figure]]) -> str:
    """Figures side by side, each under its title."""
    cells = "".join(f"<div>{tag('h3', title)}{plot(figure)}</div>" for title, figure in titled)
    return f'<div class="figures">{cells}</div>' if cells else ""


def _cell(value: object) -> object:
    if pd.isna(value):
        return ""
    return shown(value) if isinstance(value, float) else value
