"""Time and memory of reading and preparing large files, beside pandas.

    python benchmarks/reading.py [FORM...]

Each figure is the least of three fresh processes, taken in turn with pandas', and leaves out the
cost of the imports. pandas is told the dialect, which nogam has to guess.
"""

from __future__ import annotations

import io
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from nogam.tables import prepare, read_table

BLOCK_ROWS = 5000
TEXT_ROWS = 1_000_000
MEGABYTES = 100  # of the other forms
REPEATS = 3
PANDAS: dict[str, Callable[[Path], pd.DataFrame]] = {
    "csv": pd.read_csv,
    "full": pd.read_csv,
    "mixed": pd.read_csv,
    "messy": lambda path: pd.read_csv(
        path, sep=";", decimal=",", thousands=".", skiprows=2, na_values="?", encoding="cp1252"
    ),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
}


def write(form: str, path: Path) -> None:
    """Twenty columns. "csv" has four decimals and "full" has all.

    "mixed" has counts, quoted labels and gaps; "messy" a title, gaps and European numbers.
    """
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(BLOCK_ROWS, 20)) * 5000).add_prefix("v")
    if form == "parquet":
        table = pd.DataFrame(rng.normal(size=(MEGABYTES * 2**20 // 160, 20))).add_prefix("v")
        return table.to_parquet(path, use_dictionary=False)
    if form == "xlsx":
        return _write_workbook(table, path, MEGABYTES * 2**20)
    head, gaps = "", rng.random(table.shape) < 0.01
    if form == "messy":
        european = str.maketrans(".,", ",.")
        cells = table.map(lambda value: f"{value:,.2f}".translate(european)).mask(gaps, "?")
        cells["v0"] = rng.choice(["Zürich", "São Paulo"], BLOCK_ROWS)
        head, text = "Export\n\n", cells.to_csv(index=False, sep=";")
    elif form == "mixed":
        counts = {f"v{at}": rng.integers(90, size=BLOCK_ROWS) for at in range(6)}
        labels = {f"v{at}": rng.choice(['"yes"', '"not sure"'], BLOCK_ROWS) for at in range(6, 12)}
        cells = table.round(2).assign(**counts, **labels).astype(str).mask(gaps, "NA")
        text = cells.to_csv(index=False, quotechar="'")
    else:
        text = table.to_csv(index=False, float_format="%.4f" if form == "csv" else None)
    names, body = text.split("\n", 1)
    path.write_text(f"{head}{names}\n{body * (TEXT_ROWS // BLOCK_ROWS)}", encoding="cp1252")


def _write_workbook(table: pd.DataFrame, path: Path, size: int) -> None:
    """Repeats one block's XML, since openpyxl would take minutes."""
    cells = ("".join(f"<c><v>{value!r}</v></c>" for value in row) for row in table.values.tolist())
    block = "".join(f"<row>{row}</row>" for row in cells).encode()
    book, plain = openpyxl.Workbook(), io.BytesIO()
    book.active.append(list(table))
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", 8, compresslevel=1) as new:
        for name in old.namelist():
            before, end, after = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as member:
                member.write(before)
                while end and path.stat().st_size < size:
                    member.write(block)
                member.write(end + after)


def measure(reader: str, form: str, path: Path) -> dict[str, float]:
    """CPU seconds and peak megabytes, of this process and of any that it starts."""

    def spent() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    def peak() -> float:  # ru_maxrss would start at the peak of the process that started this one
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024

    start, floor = spent(), peak()
    table = PANDAS[form](path) if reader == "pandas" else read_table(path)
    figures = {"rows": len(table), "read": spent() - start}
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    figures["memory"] = max(peak() - floor, child)
    if reader == "prepare":
        start = spent()
        prepare(table)
        figures["prepare"] = spent() - start
    return figures


def main() -> None:
    """Print a Markdown table."""
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(sys.argv[2], sys.argv[3], Path(sys.argv[4]))))
        return
    print("| File | Rows | Read, CPU s | pandas | Ratio | Peak MB | pandas | Prepare, CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for form in sys.argv[1:] or PANDAS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table")
            write(form, path)
            size = path.stat().st_size / 2**20
            runs = [
                json.loads(
                    subprocess.check_output([sys.executable, __file__, "--one", who, form, path])
                )
                for who in ["nogam", "pandas"] * REPEATS + ["prepare"]
            ]
        ours, theirs = (pd.DataFrame(runs[first:-1:2]).min() for first in (0, 1))
        print(
            f"| {form}, {size:.0f} MB | {ours['rows']:,.0f} | {ours['read']:.2f} | "
            f"{theirs['read']:.2f} | {ours['read'] / theirs['read']:.1f} | {ours['memory']:.0f} | "
            f"{theirs['memory']:.0f} | {runs[-1]['prepare']:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
