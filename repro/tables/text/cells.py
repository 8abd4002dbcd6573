"""What one cell of text holds: a number, a date or clock time, a missing value or a word."""

import re
from enum import Enum, auto

from repro.tables.time.stamps import is_stamp

MISSING = frozenset(
    {"", "nan", "-nan", "na", "n/a", "n.a.", "<na>", "nat", "null", "none", "missing"}
    | {"?", ".", "-", "--", "---", "–", "—"}
    # Excel's "not available" in English, German, Spanish and Dutch.
    | {"#n/a", "#na", "#nv", "#n/d", "#n/b"}
)

# Spaces of three widths and two apostrophes: these group digits whatever the decimal mark is.
GROUPING = " \u00a0\u202f\u2009'’"
OTHER_MARK = {".": ",", ",": "."}


def number_pattern(mark: str) -> str:
    """A regular expression for a number with this decimal mark, with or without grouped thousands."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{OTHER_MARK[mark]}{GROUPING}]\d{{3}})+(?:[{mark}]\d*)?"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+−]?\d+)?"
    return rf"[-+−]?(?:{plain}|{grouped})"


_NUMBER = re.compile(rf"{number_pattern('.')}|{number_pattern(',')}|[-+]?(?i:nan|inf|infinity)")
_SPREADSHEET_ERROR = r"#(?:N/?[ADB]|NV|[A-Z/0]+[!?]|#{2,})(?:[,;|]|\s+[-+\d#]|\s*$)"
_COMMENT = re.compile(rf"\s*(?!(?i:{_SPREADSHEET_ERROR}))(?:#+|%+|//)")


UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_]+|[%1]|[°º*].?|\S{1,4}/\S{1,4}|[kMmµμunch]?(?:[smgVAWNJKlL]|Pa|Hz|bar|rad|Nm|Ω|[oO]hms?)"
    r"|[CFh]|(?i:deg ?[cf]?|secs?|seconds?|min|volts?|amps?|amperes?|rpm|ppm|psi|db|lux|pct|percent|%rh|units?"
    r"|a\.u\.|counts|sequence)"
)


class Kind(Enum):
    NUMBER = auto()
    STAMP = auto()
    MISSING = auto()
    WORD = auto()


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return _NUMBER.fullmatch(cell.strip()) is not None


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if is_number(cell):
        return Kind.NUMBER
    if cell.lower() in MISSING:
        return Kind.MISSING
    return Kind.STAMP if is_stamp(cell) else Kind.WORD


def is_comment(text: str) -> bool:
    """Whether a line starts with #, % or //. One that starts with #N/A or #DIV/0! is a sample."""
    return _COMMENT.match(text) is not None


def without_comment_mark(text: str) -> str:
    mark = _COMMENT.match(text)
    return text[mark.end() :].strip() if mark else text


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last that is not blank."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def quoted(text: str) -> str:
    """Text from a file, made short and printable for a message."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")
