"""What bad input raises."""


class WordpackError(Exception):
    """The input is damaged, of another format, or past a limit.

    `kind` is "damaged", "truncated", "unsupported", "wrong format", "memory limit", "output limit", "reference" or
    "other". `offset` is where in the coded bytes the fault shows, if anywhere.
    """

    __module__ = "wordpack"

    def __init__(self, cause: str, kind: str = "other", offset: int | None = None) -> None:
        super().__init__(cause, kind, offset)
        self.cause = cause
        self.kind = kind
        self.offset = offset

    def __str__(self) -> str:
        return self.cause


class TruncatedError(WordpackError, EOFError):
    """The input ends too early. Callers catch it as either of its bases."""
