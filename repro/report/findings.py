"""The findings in brief, which paper_claims.md and the README share, and the plain misprints."""

# (the claim that shows it, the finding, a sentence more), most serious first
FINDINGS = (
    (
        "remark-least-squares",
        "Plain least squares beats Algorithm 1 when r is long enough.",
        "It loses no √r and meets the Cramér–Rao limit. The min-max step wins only on some plants that are longer "
        "than r, where truncation outweighs noise.",
    ),
    (
        "theorem-3.1",
        "Theorem 3.1 is false as printed, and repairable.",
        "Its bounds lack a factor σ, and it must assume that the plant has at most r taps. So corrected, it held on "
        "every plant tried.",
    ),
    (
        "theorem-3.1-rate-in-c",
        "The stated 1/√c in ε₁ is neither proved nor true.",
        "The error falls like 1/√(ln c). This is harmless for a fixed c.",
    ),
    (
        "corollary-3.2",
        "Corollary 3.2 needs a stable plant and a tail term.",
        "A filter of r taps approaches the Kalman filter only down to a floor that r sets.",
    ),
    (
        "section-5.4",
        "The prescribed burn-in can be too short.",
        "It ignores σ and the r lags before the first row; a small change mends both.",
    ),
    (
        "section-5.1",
        "The proof's outline is sound, but very loose.",
        "Lemmas 5.1, 5.2 and 5.5 need small repairs and the other lemmas hold. Most of the slack is in the tail "
        "bounds.",
    ),
)

MISPRINTS = (
    ("(6)", "input summed over 1 … T", "0 … T − 1; its ε₁ and ε₂ are the squares of the theorem's"),
    ("(14), (15)", "max F(z); dz", "max |F(z)|; arc length"),
    (
        "Algorithm 1",
        "c > 4π; “zero noise”; M in (27)",
        "c > 8π for the theorem, with cr even; zero input; Mᵀ",
    ),
    ("Corollary 3.2", "h(0) ~ N(0, σ_h²) is the steady state", "the stationary variance, which is larger"),
    ("§4", "‖H*_unr‖∞ = ‖1 − z⁻¹H*‖∞", "‖1/(1 − z⁻¹H*)‖∞: 2, not 1.5, for h* = 0.5"),
    ("§4", "deg p points determine a bound", "deg p + 1: 1 − z^N vanishes at N points"),
    ("(38) to (41)", "Y·h_LS; Γ⁺; a sum to cr", "Yᵀ·h_LS; Γ_X⁺; a sum to ℓ"),
    ("(50)", "plus term (2), with Z", "minus term (2), with Zᵀ"),
    ("Lemma 5.1", "Σ_m is m × m", "r × r"),
    ("proof of Lemma 5.5", "cites itself; (81) has no probability", "Lemma 5.4; P(‖…‖ ≥ a)"),
    ("(89), (97)", "=; an unsquared right side", "≤; its square"),
    ("(106) to (112)", "Λ³, and Λ^1.5", "Λ⁴ and Λ², as (98) gives"),
    ("(118)", "G; r − j", "G*; cr − j"),
    ("(123)", "an equality, without absolute values", "Gershgorin's inequality, with them"),
    ("(127), (135)", "tails that start one tap late", "one tap earlier"),
    ("(139)", "KL(1‖2)", "the formula is KL(2‖1); Pinsker's inequality takes either"),
    ("(140)", "ε in the logarithm", "Tε₁²; as printed the bound can be negative"),
    ("Appendix B", "‖G‖∞ = 1/(1 − r²)", "1/(1 − r); the printed value is ‖G‖₂²"),
)
