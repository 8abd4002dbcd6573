"""paper_claims.md: its findings, its entries, and their order."""
