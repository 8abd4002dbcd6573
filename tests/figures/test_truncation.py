import numpy as np
import pytest

from repro.claims.covariance_floor import Filters, Floors
from repro.claims.truncation import BurnIns, OneRollout, Truncation
from repro.figures.truncation import PLOT
from repro.studies.burn_in_cost import Inflation


def test_each_series_has_its_label(drawn_series):
    floors = Floors(Filters(np.full(7, 0.7), np.full(7, 2.0)), None)
    burn_ins = {"case": BurnIns(printed=5, repaired=6, summed=7, shortest=8)}
    data = Truncation([OneRollout(2, 3, 4)] * 15, burn_ins, [], 0, None, [Inflation(9, 10)] * 5, 0, None)
    series, _ = drawn_series(PLOT, floors, data)
    assert [(label, curve.y[0]) for (_, label), curve in series.items()] == [
        ("exact", pytest.approx(0.7)),
        ("the lemma: 1/K²", 0.25),
        ("1/K", 0.5),
        ("exact", 2),
        ("from the exact KL", 3),
        ("from the paper's (141)", 4),
        ("as printed", 5),
        ("repaired, with R(ε)", 6),
        ("repaired, exact tails", 7),
        ("enough by the exact KL", 8),
        ("Algorithm 1", 9),
        ("least squares", 10),
        ("no cost", 1),
    ]
