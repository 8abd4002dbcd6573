"""The paper's algorithm, in the paper's steps."""
