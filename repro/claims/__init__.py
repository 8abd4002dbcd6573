"""One module for each statement of the paper. A module that defines `CLAIM` is found by itself."""
