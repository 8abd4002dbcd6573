"""Finding columns, telling signals from time, and checking the steps."""

import pytest


def timed(times, name="Time"):
    return f"{name};u;y\n" + "".join(f"{time};{row % 2}.5;{row % 3}\n" for row, time in enumerate(times))


def test_find(read):
    table = read("t,T,Flow (l/s),Größe\n0,5,6,7.5\n1,2,3,4\n")
    specs = ["t", "T", " flow (L/S) ", "FLOW", "GRÖSSE", "1", " 4", "column 2"]
    assert [table.find(spec) for spec in specs] == [0, 1, 2, 2, 3, 0, 3, 1]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("x", "no column"), ("0", "no column"), ("4", "no column"), ("", "no column"), ("U", "ambiguous")],
)
def test_a_failed_search_lists_the_columns(read, spec, cause):
    with pytest.raises(ValueError, match=f"{cause}.*1 'u', 2 'u', 3 'y'"):
        read("u,u,y\n1,2,3.5\n").find(spec)


def test_a_name_that_is_another_columns_number_is_ambiguous(read):
    with pytest.raises(ValueError, match="'column 1' or 'column 3'"):
        read("u,y,1\n1,2,3.5\n4,5,6\n").find("1")


@pytest.mark.parametrize("name", ["Time", "time [s]", "TIME_MS", "ElapsedTime", "Zeit", "t", "k", "Index", ""])
def test_time_and_row_numbers_are_not_signals(read, name):
    assert read(timed(range(6), name)).signal_columns() == [1, 2]


@pytest.mark.parametrize("name", ["T", "n", "dead time", "Temps"])
def test_names_that_also_suit_signals(read, name):
    table = read(timed([20, 25, 28, 27, 29.5, 30], name))
    assert table.signal_columns() == [0, 1, 2]
    assert table.time_report() is None


def test_an_unnamed_time_column_is_noted(read):
    table = read("0,5,1\n0.1,3,2\n0.2,4,1\n")
    assert table.signal_columns() == [1, 2]
    assert "taken for time" in table.notes[0]


@pytest.mark.parametrize(
    "times",
    [
        [0, 1.01, 2.0, 2.98, 4.0],
        [0, 1, "", 3, 4],
        ["23:59:58", "23:59:59", "00:00:00", "00:00:01"],
        ["11:59 AM", "12:00 PM", "12:01 PM"],
        ["59:59.0", "59:59.5", "60:00.0"],
        ["10:00:00,25", "10:00:00,50", "10:00:00,75"],
        ["2024-03-31T01:30:00+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T03:30:00+02:00"],
        ["01/02/2024 22:00", "01/02/2024 23:00", "02/02/2024 00:00"],
        ["01/02/2024 22:00", "01/02/2024 23:00", "01/03/2024 00:00"],
        ["30-Jan-2024", "31-Jan-2024", "01-Feb-2024"],
        ["2023-01-01", "2023-02-01", "2023-03-01", "2023-04-01"],
        ["2024-05-01"] * 3,
    ],
)
def test_even_steps(read, times):
    table = read(timed(times))
    assert table.signal_columns() == [1, 2]
    assert table.time_report() is None


@pytest.mark.parametrize(
    ("times", "finding"),
    [
        ([0, 1, 3, 4, 5, 8], "(median 1, from 1 to 3) with 2 gaps, the first at line 4."),
        ([0, 1, 2, 2.7, 4], "no gaps; the first uneven step is at line 5."),
        ([0, 1, 2, 1, 2], "runs backwards at 1 of 4 steps, first at line 5."),
        ([0, 0, 0, 1, 1, 1], "repeats its values, first at line 3"),
        (["10:00", "10:01", "10:02", "10:05"], "(median 60 s, from 60 to 180 s) with 1 gap, at line 5."),
    ],
)
def test_uneven_steps(read, times, finding):
    assert finding in read(timed(times)).time_report()


def test_date_and_clock_columns_are_read_together(read):
    stamps = ["01.05.2024;23:59:58", "01.05.2024;23:59:59", "02.05.2024;00:00:00"]
    assert read(timed(stamps, "day;at")).time_report() is None
    assert "1 gap, at line 5" in read(timed([*stamps, "03.05.2024;00:00:01"], "day;at")).time_report()


def test_dates_without_separators(read):
    assert read(timed([20240130, 20240131, 20240201, 20240202], "Date")).time_report() is None
