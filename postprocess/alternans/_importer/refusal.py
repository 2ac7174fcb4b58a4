"""Why an import can fail."""


class RefusalError(Exception):
    """Its text follows the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(f"{f':{line}' if line else ''}: {printable(cause)}")


class NoCompilerError(Exception):
    pass


def printable(text: str, most: int = 1000) -> str:
    """Text from a file, on one line and without control characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= most else line[:most] + "..."


def listed(names: list[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
