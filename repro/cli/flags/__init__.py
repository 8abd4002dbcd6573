"""The arguments of each command. They stand apart from the commands, so that `--help` loads little."""
