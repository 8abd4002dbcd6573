"""Arguments, tables, progress, and reading users' files."""
