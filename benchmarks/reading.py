"""Time and memory of reading and preparing a file of 10 MB and of 100 MB, beside pandas.

    python benchmarks/reading.py [FORM...]

Each figure comes from a fresh process, and leaves out the cost of the imports. pandas is told
the separator and the decimal mark, which nogam has to guess.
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

MEGABYTES = (10, 100)
BLOCK_ROWS = 5000
PANDAS: dict[str, Callable[[Path], pd.DataFrame]] = {
    "csv": pd.read_csv,
    "messy": lambda path: pd.read_csv(
        path, sep=";", decimal=",", thousands=".", skiprows=2, na_values="?", encoding="cp1252"
    ),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
}


def write(form: str, path: Path, size: int) -> None:
    """Ten numeric columns. The messy form adds a title, texts, gaps and European numbers."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(BLOCK_ROWS, 10)) * 5000).add_prefix("v")
    if form == "parquet":
        table = pd.DataFrame(rng.normal(size=(size // 80, 10))).add_prefix("v")
        table.to_parquet(path, use_dictionary=False)
    elif form == "xlsx":
        _write_workbook(table, path, size)
    else:
        head, text = "", table.to_csv(index=False, float_format="%.4f")
        if form == "messy":
            european = str.maketrans(".,", ",.")
            cells = table.map(lambda value: f"{value:,.2f}".translate(european))
            cells = cells.mask(rng.random(cells.shape) < 0.01, "?")
            cells["site"] = rng.choice(["Zürich", "São Paulo"], BLOCK_ROWS)
            head, text = "Export\n\n", cells.to_csv(index=False, sep=";")
        names, body = text.split("\n", 1)
        path.write_text(f"{head}{names}\n{body * round(size / len(body))}", encoding="cp1252")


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
    table = read_table(path) if reader == "nogam" else PANDAS[form](path)
    figures = {"rows": len(table), "read": spent() - start}
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    figures["memory"] = max(peak() - floor, child)
    if reader == "nogam":
        start = spent()
        prepare(table)
        figures["prepare"] = spent() - start
    return figures


def main() -> None:
    """Print a Markdown table."""
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(sys.argv[2], sys.argv[3], Path(sys.argv[4]))))
        return
    print("| File | Rows | Read, CPU s | pandas | Peak MB | pandas | Choose columns, CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for form in sys.argv[1:] or PANDAS:
        for megabytes in MEGABYTES:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "table")
                write(form, path, megabytes * 2**20)
                size = path.stat().st_size / 2**20
                ours, theirs = (
                    json.loads(
                        subprocess.check_output(
                            [sys.executable, __file__, "--one", who, form, path]
                        )
                    )
                    for who in ("nogam", "pandas")
                )
            print(
                f"| {form}, {size:.0f} MB | {ours['rows']:,} | {ours['read']:.2f} | "
                f"{theirs['read']:.2f} | {ours['memory']:.0f} | {theirs['memory']:.0f} | "
                f"{ours['prepare']:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
