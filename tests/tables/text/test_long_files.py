"""Past its top, a file is read in batches. They must give what the line-by-line reader gives."""

import numpy as np
import pytest

from repro.tables import limits
from repro.tables.text import delimited

BODY = [f"{row},{row % 7}.5,{row % 5}.25" for row in range(1600)]


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(delimited, "_BATCH_BYTES", 500)


def outcome(read, text):
    try:
        table = read(text)
    except ValueError as error:
        return str(error)
    return table.lines.tolist(), table.notes, [(c.numbers.tobytes(), c.fault) for c in table.columns]


@pytest.mark.parametrize(
    "odd",
    [
        *("", ",,", "# 1,2,3", "1,2", "1,2\n1,2,3,4", "1,2,3,", "1,,3", "1,x,3", "Mean,2,3", "1, 2, 3"),
        *('"1","2","3"', '1,"2,5",3', '1,2,"a\nb"', '1,2,"', '1,2"5,3"', '1,"",3', "1,2,é"),
    ],
)
@pytest.mark.parametrize("at", [1300, 1600])
def test_batches_agree_with_single_lines(read, monkeypatch, odd, at):
    text = "\n".join(["k,u,y", *BODY[:at], odd, *BODY[at:]]) + "\n"
    batched = outcome(read, text)
    monkeypatch.setattr(delimited, "_as_batch", lambda *_: None)
    assert batched == outcome(read, text)


def test_plain_and_quoted_lines_make_a_batch():
    batch = delimited._as_batch(b'1,"2"\n"-3",4\n', 7, ",")
    assert list(batch.rows()) == [(7, ["1", "2"]), (8, ["-3", "4"])]


@pytest.mark.parametrize(
    ("line", "encoding"),
    [("1,2,3\n", "utf-8"), ("1,5;2;3;\r", "utf-8"), ("1 2 3\r\n", "utf-16"), ("a:1,b:2,c:3\n", "utf-8")],
)
def test_too_many_cells_are_refused_before_decoding(read, monkeypatch, line, encoding):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 20)
    content = (line * 1000).encode(encoding)
    monkeypatch.setattr(limits, "MAX_CELLS", 1000 * (3 + line.endswith(";\r")))
    np.testing.assert_array_equal(read(content).values(2), np.full(1000, 3))
    monkeypatch.setattr(limits, "MAX_CELLS", 2900)
    monkeypatch.delattr(delimited, "decode")
    with pytest.raises(ValueError, match="more cells than the limit of 2,900"):
        read(content)
