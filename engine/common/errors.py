"""The exceptions that reach users. Each message names the cause and the fix."""


class ChaosfecError(Exception):
    """Something went wrong that is not a fault in chaosfec itself."""


class InputError(ChaosfecError, ValueError):
    """An argument or a file cannot be used."""


class BackendError(ChaosfecError):
    """A backend, device or cluster cannot do the work."""
