"""Studies that answer a question with evidence and give no verdict. A module that defines `QUESTION` is found by itself."""
