"""Data in, filter out: input design, sufficient statistics, least squares, min-max and error bounds."""
