"""Which line the reader takes for the names, and which it blames."""

import pytest


def test_a_setting_with_a_number_is_not_the_header(read):
    rows = "".join(f"{k},{k * k},{k % 3}\n" for k in range(1, 30))
    assert read("heat,level,flow\ngain,100,high\n" + rows).names == ("heat", "level", "flow")


def test_a_byte_that_the_stated_encoding_lacks_is_placed_on_its_line(read):
    with pytest.raises(ValueError, match="line 3 is not valid utf-8"):
        read(b"u,y\n1,2\n3,\xb54\n", encoding="utf-8")
