"""What sigcca raises and warns with."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the remedy."""


class DataWarning(UserWarning):
    """Part of the data was cut, turned or left out."""


class ConvergenceWarning(UserWarning):
    """The eigensolver stopped before its residuals were small enough."""
