"""One record, saved in many ways, always gives the same numbers."""

import numpy as np
import pytest

U = [0.5, -1.25, 3.0]
Y = [10.5, 1200.75, 0.001]
ROWS = "0.5,10.5\n-1.25,1200.75\n3,1e-3\n"
CLEAN = "u,y\n" + ROWS


def decimal_commas(delimiter):
    return CLEAN.replace(",", delimiter).replace(".", ",")


NAMED = {
    "clean": CLEAN,
    **{f"delimiter {d!r}": CLEAN.replace(",", d) for d in (";", "\t", " ", "   ", "|", ", ", " ; ", " \t")},
    **{f"decimal comma with {d!r}": decimal_commas(d) for d in (";", "\t", " ", "; ")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n", "\n\n", ",\n", ",,\n")},
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "capitals": " U , Y \n" + ROWS,
    "quoted": '"u","y"\n"0,5","10,5"\n"-1,25","1.200,75"\n"3","0,001"',
    "grouped by commas": 'u,y\n0.5,10.5\n-1.25,"1,200.75"\n3,0.001',
    "grouped by spaces": "u;y\n0,5;10,5\n−1,25;1\u00a0200,75\n3;0,001",
    "fortran": "u y\n5.0D-01 1.05D+01\n-1.25D+00 1.20075D+03\n3.0D+00 1.0D-03",
    "title": "Dryer test\n\n" + CLEAN,
    "title with commas": "Dryer, rig 3, second run\n" + CLEAN,
    "title of two cells": "Dryer,heater\n" + CLEAN,
    "padded title": "Dryer test,\n,\n" + CLEAN,
    "settings": "Operator,Ann\nRate,100\nDate,2024-05-01\n" + CLEAN,
    "excel hint": "sep=;\n" + decimal_commas(";"),
    **{f"units {units}": f"u,y\n{units}\n" + ROWS for units in ("V,°C", "[V],[K]", "-,-", ",K", "rods,stones")},
    "comments": '# a 5" pipe, "old\n% 1,2\n// note\n' + CLEAN + "# end\n",
    "names in a comment": "# made by a script\n# u y\n" + ROWS.replace(",", " "),
    "units in names": "u (V) y [K]\n" + ROWS.replace(",", " "),
    "aligned with tabs": "u\t\ty\n0.5\t\t10.5\n-1.25\t1200.75\n3\t\t1e-3\n",
    "pandas index": ",u,y\n0,0.5,10.5\n1,-1.25,1200.75\n2,3,1e-3\n",
    "R row names": '"u" "y"\n"1" 0.5 10.5\n"2" -1.25 1200.75\n"3" 3 1e-3\n',
    "text column": 'tag,u,y\nrun 1,0.5,10.5\n"a, b",-1.25,1200.75\n"two\nlines",3,1e-3\n',
    "text with tabs": "tag\tu\ty\nrun 1\t0.5\t10.5\nrun 2\t-1.25\t1200.75\nrun 3\t3\t1e-3\n",
    "optional remark": "u,y,remark\n0.5,10.5\n-1.25,1200.75,door open\n3,1e-3\n",
    "inline comment": "u y\n0.5 10.5 # step 1\n-1.25 1200.75\n3 1e-3\n",
    "date cut by a space": (
        "time u y\n2024-05-01 10:00:00 0.5 10.5\n2024-05-01 10:00:01 -1.25 1200.75\n2024-05-01 10:00:02 3 1e-3"
    ),
    "footer": CLEAN + "Mean,0.75\nEnd of data\n\x1a",
}
UNNAMED = {
    "clean": ROWS,
    "mark": "\ufeff" + ROWS,
    "decimal comma": decimal_commas(";").removeprefix("u;y"),
    "decimal comma and spaces": decimal_commas(" ").removeprefix("u y"),
    "padded": "   0.5\t   10.5\t\n  -1.25\t   1200.75\t\n   3\t   1e-3\t\n",
    "title": "Dryer test\n" + ROWS,
    "long title": "Dryer, rig A, second run\n" + ROWS,
    "setting": "Sample time,0.1\n" + ROWS,
    "count": "3\n" + ROWS,
}


@pytest.mark.parametrize("form", NAMED)
def test_forms_with_names(read, form):
    table = read(NAMED[form])
    assert table.has_header
    assert table.signal_columns() == [table.find("u"), table.find("y")]
    assert [table.values(index).tolist() for index in table.signal_columns()] == [U, Y]
    assert table.time_report() is None


@pytest.mark.parametrize("form", UNNAMED)
def test_forms_without_names(read, form):
    table = read(UNNAMED[form])
    assert not table.has_header
    assert table.names == ("column 1", "column 2")
    assert [table.values(index).tolist() for index in table.signal_columns()] == [U, Y]


@pytest.mark.parametrize("end", ["\n", "\r\r\n", "\n\n"])
def test_a_clean_file_has_no_notes(read, end):
    assert read(CLEAN.replace("\n", end)).notes == ()


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("u,y\nV,K\n" + ROWS, "Line 2 ('V,K') was skipped"),
        ("u,y\nERR,ERR\n" + ROWS, "Line 2 ('ERR,ERR') was skipped"),
        ("ERR,0.1\n" + ROWS, "Line 1 ('ERR,0.1') was skipped"),
        ("Time, s,y\n" + ROWS, "Line 1 ('Time, s,y') was skipped"),
        (CLEAN + ",\n" + ROWS, "Empty lines between samples were skipped (line 5)"),
        (CLEAN + "#1,2\n" + ROWS, "Comments or messages between samples were skipped (line 5)"),
        (CLEAN + "Total,3\n", "below the samples were skipped (line 5)"),
        ("0,1\n" + ROWS, "Line 1 was read as a sample"),
        ("u;y\n1,234;2\n5,678;3\n", "read with a decimal comma"),
        ("1,5\n7,25\n2,5\n", "every comma was read as a delimiter"),
    ],
)
def test_what_was_assumed_is_noted(read, content, note):
    assert note in " ".join(read(content).notes)


def test_code_pages(read):
    table = read(("u,T °C\n" + ROWS).encode("cp1252"))
    assert table.names == ("u", "T °C")
    assert "--encoding" in table.notes[0]
    assert read(("вход,выход\n" + ROWS).encode("cp1251"), encoding="cp1251").find("ВЫХОД") == 1


@pytest.mark.parametrize("marker", ["", " ", "NaN", "NA", "n/a", "#N/A", "null", "?"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("row", [0, 1, 3])
def test_a_missing_sample_keeps_its_place(read, marker, delimiter, row):
    lines = ROWS.splitlines()
    lines.insert(row, f"{marker},7.5")
    table = read("\n".join(["u,y", *lines]).replace(",", delimiter))
    np.testing.assert_array_equal(table.values(0), np.insert(U, row, np.nan))
    np.testing.assert_array_equal(table.values(1), np.insert(Y, row, 7.5))


def test_rows_of_markers_are_samples(read):
    table = read("u,y\nNA,NA\n1.5,2\n#N/A,#N/A\n")
    np.testing.assert_array_equal(table.values(1), [np.nan, 2, np.nan])


def test_stated_marks(read):
    assert read('u,y\n0.5,"1,234"\n1.5,7', decimal=".").values(1).tolist() == [1234, 7]
    assert read("u;y\n0,5;1.234\n1,5;7", decimal=",").values(1).tolist() == [1234, 7]
    assert read("y\n1,05\n2,5\n", decimal=",").values(0).tolist() == [1.05, 2.5]
    for word, delimiter in (("tab", "\t"), ("space", "  "), (":", ":")):
        assert read(CLEAN.replace(",", delimiter), delimiter=word).values(1).tolist() == Y


def test_a_long_record_is_exact_and_keeps_its_line_numbers(read):
    data = np.random.default_rng(0).normal(size=(25_000, 2))
    text = "u;y\n" + "".join(f"{u};{y}\n" for u, y in data.tolist()).replace(".", ",")
    table = read(text + "1;oops\n")
    np.testing.assert_array_equal(table.values(0)[:-1], data[:, 0])
    with pytest.raises(ValueError, match="line 25002, column 'y': 'oops'"):
        table.values(1)


def test_more_settings_than_samples(read):
    table = read("Gain,3\n" * 300 + "u,y,z\n" + "0.5,1.5,2\n" * 100)
    assert table.values(table.find("y")).tolist() == [1.5] * 100
