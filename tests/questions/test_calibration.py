import math

import numpy as np
import pytest

from repro import ARSystem, fit, prediction_error
from repro.figures.calibration import PLOT
from repro.questions import calibration
from repro.questions.calibration import Calibration, Measurements, Trial
from repro.studies.hard_records import FEEDBACK_GAIN, RIGS, Rig, record
from repro.sweeps.intervals import Mean, Share
from repro.sweeps.runner import Runner


def test_a_trial_holds_each_error_beside_its_own_bound():
    rig = RIGS["reference"]
    trial = calibration.fitted_trial(np.random.default_rng(0), rig, 800, 3)
    found = fit(*record(rig, 800, np.random.default_rng(0)), 3)
    error, bound = prediction_error(found.system, rig.plant), found.error_bound()
    used = (np.abs(bound.response - rig.plant.frequency_response(bound.omega)) / bound.radius).max()
    assert trial == pytest.approx((error.eps1, error.eps2, bound.eps1, bound.eps2, used, True))


def test_only_a_reliable_bound_can_miss():
    trials = [Trial(1, 2, 3, 8, 0.5, True)] * 16
    trials += [Trial(1, 2, 3, 1, 0.5, True), Trial(1, 2, 3, 64, 1.1, True), Trial(1, 2, 3, 8, 1.1, True)]
    trials += [Trial(1, 2, 0.3, 8, 2, False), Trial(1, 2, 30, 8, 2, False), Trial(1, 2, *[math.nan] * 3, False)]
    case = calibration.calibration(trials)
    assert (case.given, case.missed, case.band_missed) == (Share(19, 22), Share(1, 22), Share(2, 22))
    assert (case.eps1_width.value, case.eps2_width.value) == pytest.approx((3, 4))


@pytest.mark.parametrize("kind", ["open loop", "closed loop", "uneven noise"])
def test_a_rig_obeys_its_plant(kind):
    plant = ARSystem([1, 0.5], [0.5, -0.2], 2.0)
    x, y = record(Rig(plant, (0.8,), kind), 40_000, np.random.default_rng(0))
    noise = y - plant.predict(x, y)
    if kind == "uneven noise":
        noise = noise[1:] / x[:-1]
    drive = x + FEEDBACK_GAIN * y if kind == "closed loop" else x
    assert (noise.std(), drive.std(), np.mean(drive[1:] * drive[:-1])) == pytest.approx((2, 1, 0.8), rel=0.05)


def test_each_series_has_its_label(drawn_series):
    def case(k):
        return {"a": Calibration(*(Share(k + i, 100) for i in range(3)), Mean(k + 3, 0.1, 9), Mean(k + 4, 0.1, 9))}

    series, title = drawn_series(PLOT, Measurements(case(10), case(20), case(30)))
    for group, k in (("Orders chosen", 10), ("Orders given", 20), ("learn", 30)):
        keys = (("bounds offered", ""), ("misses", "ε₁ or ε₂"), ("misses", "band"), ("width", "ε₁"), ("width", "ε₂"))
        values = [series[f"{group}: {panel}", label].y[0] for panel, label in keys]
        assert values == pytest.approx([k / 100, (k + 1) / 100, (k + 2) / 100, k + 3, k + 4])
    assert "11.0% to 31.0%" in title


@pytest.mark.claims
def test_no_case_is_shown_to_miss_more_than_7_in_100_or_to_be_declined_without_cause():
    data = calibration.measure(Runner(effort="quick"))
    assert data.orders_chosen["delay of 60"].given.count == 0
    within = calibration.within_the_memory(data)
    assert len(within) == 12
    for cases in (within, data.orders_given, data.learned):
        for kind in ("missed", "band_missed"):
            shares = [getattr(case, kind) for case in cases.values()]
            assert all(share.interval(1e-4)[0] < 0.07 for share in shares)
            assert Share(sum(s.count for s in shares), sum(s.trials for s in shares)).interval(1e-3)[0] < 0.07
    assert all(case.given.interval(1e-4)[1] > 0.8 for case in within.values())
