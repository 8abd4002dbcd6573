"""`python -m repro.figures`."""

import sys

if __name__ == "__main__":
    from repro.cli.main import main

    sys.exit(main(["figures", *sys.argv[1:]]))
