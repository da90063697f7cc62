import csv

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from contagio.io.spreadsheet import write_csv


@given(st.lists(st.tuples(st.text('ab é,"\n\r=-'), st.floats(), st.integers(-9, 9), st.booleans())))
def test_a_csv_file_gives_its_cells_back_and_no_formula(tmp_path, rows):
    write_csv(pd.DataFrame(rows, columns=["a,b", "x", "n", "=y"]), tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        header, *read = csv.reader(file)
    assert header == ["a,b", "x", "n", "'=y"]
    for (text, x, n, y), cells in zip(rows, read, strict=True):
        assert cells[0] == "'" * text.startswith(("=", "-", "\r")) + text
        assert float(cells[1]) == float(f"{x:.10g}") if x == x else cells[1] == ""
        assert cells[2:] == [str(n), str(y)]
