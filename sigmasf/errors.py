"""The two ways in which a command can fail."""


class InputError(ValueError):
    """Bad input. The message names the file, the key and the mend. Exit code 2."""


class CalculationError(RuntimeError):
    """The machine could not finish: no memory, no disk, a missing library. Exit code 3."""


class BadKey(Exception):
    """Internal: a fault at one key of a model whose file name the raiser does not know."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
