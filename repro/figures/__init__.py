"""One module for each plot. A module that defines `PLOT` is found by itself; it draws, and measures nothing."""
