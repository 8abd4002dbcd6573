"""The plain misprints of the arXiv text."""

# (where, what is printed, what is meant)
MISPRINTS = (
    ("(6)", "input summed over 1 … T", "0 … T − 1; its ε₁ and ε₂ are the squares of the theorem's"),
    ("(14), (15)", "max F(z); dz", "max |F(z)|; arc length"),
    (
        "Algorithm 1",
        "c > 4π; “zero noise”; M in (27)",
        "c ≥ 8π, as in the theorem; zero input; Mᵀ",
    ),
    ("§4", "‖H*_unr‖∞ = ‖1 − z⁻¹H*‖∞", "‖1/(1 − z⁻¹H*)‖∞: 2, not 1.5, for h* = 0.5"),
    ("§4", "deg p points determine a bound", "deg p + 1: 1 − z^N vanishes at N points"),
    ("(38) to (41)", "Y·h_LS; Γ⁺; a sum to cr", "Yᵀ·h_LS; Γ_X⁺; a sum to ℓ"),
    ("(50)", "plus term (2), with Z", "minus term (2), with Zᵀ"),
    ("Lemma 5.1", "Σ_m is m × m", "r × r"),
    ("proof of Lemma 5.5", "cites itself; (81) has no probability", "Lemma 5.4; P(‖…‖ ≥ a)"),
    ("(89), (97)", "=; an unsquared right side", "≤; its square"),
    ("(106) to (110), (112)", "Λ³, and Λ^1.5", "Λ⁴ and Λ², as (98) gives"),
    ("(118)", "G; r − j", "G*; cr − j"),
    ("(123)", "an equality, without absolute values", "Gershgorin's inequality, with them"),
    ("(127), (135)", "tails that start one tap late", "one tap earlier"),
    ("(139)", "KL(1‖2)", "the formula is KL(2‖1); Pinsker's inequality takes either"),
    ("(140)", "ε in the logarithm", "Tε₁²; as printed the bound can be negative"),
    ("Appendix B", "‖G‖∞ = 1/(1 − r²)", "1/(1 − r); the printed value is ‖G‖₂²"),
)
