"""The two ways in which a sweep can fail."""


class SweepError(ValueError):
    """The workers, the cluster or the store let the sweep down. The user can mend it, and run again."""


class TrialError(RuntimeError):
    """A trial raised an exception. That is a bug in the code, and the traceback is wanted."""
