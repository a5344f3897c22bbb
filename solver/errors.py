"""The errors that the library raises on purpose."""


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the next step."""


class SolveError(RuntimeError):
    """The input was valid, but there is no plan to return."""
