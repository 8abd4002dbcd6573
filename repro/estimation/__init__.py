"""What both estimators share: least squares, the result, error bounds, residual tests and shortening."""
