"""The text of paper_claims.md."""
