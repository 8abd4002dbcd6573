"""The committed page covers the paper, and says what the code says."""

import re

import pytest

from repro.claims.claim import all_claims
from repro.questions.question import all_questions
from repro.report.findings import REPAIRS, STANDS
from repro.report.markdown import anchor, displayed, escaped
from repro.report.misprints import MISPRINTS

NUMBERED = [
    *("Problem 2.1", "Definition 2.2", "Definition 2.3", "Lemma 2.4", "Definition 2.5", "Lemma 2.6"),
    *("Theorem 3.1", "Corollary 3.2", "Theorem 4.1", *(f"Lemma 5.{k}" for k in range(1, 8))),
]


def test_every_numbered_statement_has_a_claim():
    covered = {name for claim in all_claims() for name in (claim.title.split(":")[0], *claim.covers)}
    assert covered >= {*NUMBERED, "Algorithm 1", "Appendix B", *(f"Footnote {k}" for k in range(1, 5))}
    assert len({claim.id for claim in all_claims()}) == len(all_claims())


def test_the_list_of_statements_is_the_papers(data_dir):
    if not (source := data_dir.parent / "paper.tex").exists():
        pytest.skip("the paper's source is not beside the records")
    kinds = {"prb": "Problem", "df": "Definition", "lem": "Lemma", "thm": "Theorem", "cor": "Corollary"}
    sections = re.split(r"\\section\{", source.read_text(encoding="utf-8"))
    found = [
        f"{kinds[kind]} {section}.{number}"
        for section, text in enumerate(sections)
        for number, kind in enumerate(re.findall(r"\\begin\{(prb|df|lem|thm|cor)\}", text), 1)
    ]
    assert found == NUMBERED


def test_the_published_words_are_the_codes(root):
    report, readme = (
        " ".join((root / name).read_text(encoding="utf-8").split()) for name in ("paper_claims.md", "README.md")
    )
    texts = [text for claim in all_claims() for text in (claim.statement, claim.correction)]
    texts += [question.title for question in all_questions()] + [cell for row in MISPRINTS for cell in row]
    assert [text for text in texts if escaped(text) not in report] == []
    for head, text, _ in (*STANDS, *REPAIRS):
        assert f"**{escaped(head)}** {escaped(text)}" in report
        assert f"**{escaped(head)}** {escaped(text)}" in readme


@pytest.mark.parametrize("claim", all_claims(), ids=lambda claim: claim.id)
def test_the_published_verdict_and_formulas_are_the_recorded_ones(claim, root):
    page = (root / "paper_claims.md").read_text(encoding="utf-8")
    as_printed, corrected = claim.expected
    assert f"| [{claim.id}]({anchor(claim.id)}) | {as_printed} | {corrected or ''} |" in page
    for formula in (*claim.statement_math, *claim.correction_math):
        assert displayed(formula) in page


def test_every_correction_was_searched_and_every_fault_is_named():
    claims = all_claims()
    assert [claim.id for claim in claims if claim.expected[1] and not claim.worst_case] == []
    assert [claim.id for claim in claims if claim.expected[0] in ("fails", "not-supported") and not claim.fault] == []
    assert [claim.id for claim in claims if (claim.fault == "inherited") != bool(claim.inherits)] == []
