"""Studies that give evidence and no verdict. A module that defines `QUESTION` is found by itself."""
