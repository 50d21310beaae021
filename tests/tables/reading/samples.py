"""One small table, and ways to save it."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import xlwt


def sample_table(rows=60):
    rng = np.random.default_rng(1)
    dose = rng.uniform(-2, 2, rows)
    flow = np.sin(2 * dose) + rng.uniform(-0.3, 0.3, rows)
    return pd.DataFrame(
        {
            "température": (10 * dose).round(2),
            "flow": (5000 + 2000 * flow).round(1),
            "gain": (flow**2 + rng.uniform(-0.2, 0.2, rows)).round(4),
        }
    )


TABLE = sample_table()
NAMES = list(TABLE)
BODY = TABLE.to_numpy().tolist()
ROWS = [NAMES, *BODY]
ARFF = rb"""% A remark, and 'a quote
@RELATION trial
@attribute 'dose in mg' NUMERIC
@attribute size {small, 'very, very big', unused, mid way} % in this order
@attribute remark string

@DATA
1.5,small,plain
% between the rows
?, 'very, very big', 'it\'s 5%' % behind one
2,mid way,?
{0 3, 2 sparse}
{1 ?, 2 "x y"}, {2}
"""


def written(cell_text):
    return [NAMES, *([cell_text(cell) for cell in row] for row in BODY)]


def as_csv(rows, separator=",", end="\n", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def as_xlsx(rows=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in (sheets or {"Data": rows}).items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append([None if cell == "" else cell for cell in row])
    return saved(book.save)


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, row in enumerate(rows):
        for place, cell in enumerate(row):
            sheet.write(at, place, cell)
    return saved(book.save)


def as_ods(table):
    return saved(lambda file: table.to_excel(file, engine="odf", index=False))


def as_zip(files=(), **more):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in dict(files, **more).items():
                archive.writestr(name, content)

    return saved(write)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()
