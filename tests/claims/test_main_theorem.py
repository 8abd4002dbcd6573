from dataclasses import replace

import pytest
from theorem_markers import needing, theorem

from repro.claims import main_theorem as claim
from repro.claims.claim import Verdict
from repro.studies.guarantee import CORRECTED
from repro.studies.worst_plant import WorstPlants


def failing(data, form=CORRECTED):
    return [check.name for check in claim.judge(data, form) if check.role == "corrected" and check.refuted]


def test_errors_in_proportion_to_the_corrected_bounds_refute_only_the_printed_ones():
    verdict = Verdict.of(claim.CLAIM, theorem())
    assert (verdict.as_printed, verdict.corrected) == ("fails", "holds")
    assert verdict.checks[0].measured == pytest.approx(1)


@pytest.mark.parametrize(
    ("rival", "check"),
    [
        ("1/√c put back", "ε₁ fails at c = 208, C₁ from c = 26"),
        ("no ‖H*_unr‖∞", "exponent in ‖H*_unr‖∞ of the C₁ needed"),
        ("ε₁ smaller by r^¼", "ε₁ fails at r = 16, C₁ from r = 2"),
        ("ε₂ smaller by r^¼", "exponent in r of the C₂ needed"),
        ("ε₂ smaller by √c", "failure probability on held-out and worst plants"),
        ("no σ", "exponent in σ of the C₁ and C₂ needed"),
        ("the rate ℓ^−0.55", "exponent of ε₁ and of ε₂ in ℓ"),
    ],
)
def test_each_rival_is_refuted_by_its_own_check(rival, check):
    assert check in failing(theorem(), claim.RIVALS[rival])


@pytest.mark.parametrize("too_large", [needing(5.1, 1), needing(1, 10.1)])
def test_each_bound_is_held_to_its_own_constant_on_every_tested_plant(too_large):
    fine = needing(4.9, 9.9)
    assert not failing(replace(theorem(), held_out={"one": fine}, worst=WorstPlants(fine, fine)))
    assert failing(replace(theorem(), held_out={"one": too_large}))
    assert failing(replace(theorem(), worst=WorstPlants(too_large, fine)))
    assert failing(replace(theorem(), worst=WorstPlants(fine, too_large)))


def test_the_prose_names_each_number():
    data = theorem()
    evidence = claim.evidence(data)
    assert "exponent 1.00 [1.00, 1.00] in σ" in evidence
    assert "C₁ = 5.0000 and C₂ = 10.0000" in evidence
    assert "2 others, with r up to 6" in evidence
    assert "9 decades of ℓ, ε₁ has exponent -0.500 [-0.500, -0.500] and ε₂ has -0.510" in evidence
    assert f"refute these rivals: {'; '.join(claim.RIVALS)}." in evidence
    assert "A plant tried needs some power of Λ." in evidence
    assert "h* = (0.00), which needs 90% of C₁" in claim.worst_case(data)
    assert "h* = (0.50), which needs 70% of C₂" in claim.worst_case(data)
    assert claim.tightness(data) == "the plants tested need 10% to 90% of the fitted C₁, and 10% to 80% of C₂"
