"""What the user can state about a file when it cannot be told from the contents."""

from contextlib import suppress
from dataclasses import dataclass

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMAL_NAMES = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for `read_table`. Whatever is None is detected."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # A flag that makes no sense is refused before any file is opened.
        self.delimiter_character()
        self.decimal_mark()

    def missing_numbers(self) -> list[float]:
        """Those markers of a missing sample that are numbers, which match however they are spelt."""
        numbers = []
        for marker in self.missing:
            with suppress(ValueError):
                numbers.append(float(marker.replace(",", ".")))
        return numbers

    def delimiter_character(self) -> str | None:
        """The stated delimiter; a space stands for any run of spaces and tabs."""
        if self.delimiter is None:
            return None
        character = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
        if len(character) != 1 or character.isalnum() or character in '"\r\n.+-':
            raise ValueError(
                f"--delimiter {self.delimiter!r} cannot separate columns. "
                "Give one character such as ',' or ';', or the word tab or space."
            )
        return character

    def decimal_mark(self) -> str | None:
        if self.decimal is None:
            return None
        if self.decimal.lower() not in _DECIMAL_NAMES:
            raise ValueError(f"--decimal {self.decimal!r} is not a decimal mark. Give '.' or ','.")
        return _DECIMAL_NAMES[self.decimal.lower()]
