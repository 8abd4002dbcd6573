"""What a column's name says: its words, its unit, and whether it is an input or an output."""

import re
import unicodedata
from typing import Literal

Role = Literal["input", "output"]

_INPUT = re.compile(
    r"(?:.* )?(?:u|inputs?|[vui]in|drive|excitation|stimulus|command|cmd|pwm|duty|mv|eingang|entrada"
    r"|(?:control|controller|pid) (?:signal|out|output))(?: .*)?|in(?: \d+)?|.* in"
    r"|u(?:k|data)|entr[eé]e|actuator|control|heater(?: power)?|valve|throttle|set ?point"
)
_OUTPUT = re.compile(r"(?:.* )?(?:y|outputs?|[vui]?out|response|pv|ausgang|salida)(?: .*)?|y(?:k|data)|sortie")


def folded(name: str) -> str:
    """The name as it is compared: in any letter case, and with any spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    """'Flow (l/s)' as 'Flow'."""
    return re.sub(r"[(\[].*[)\]]$", "", name).strip()


def words(name: str) -> str:
    """'ElapsedTime_s [s]' as 'elapsed time s'."""
    name = re.sub(r"[(\[].*", "", name) or name
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def role_of(name: str) -> Role | None:
    """The role that the name states, if any. The output of a controller is the input of the plant."""
    # In 'out.u' the struct's name says nothing. A capital U is as often a voltage, and mV is a unit.
    field = re.split(r"(?<=[\w)}])\.(?=[^\W\d])", name)[-1]
    field = re.sub(r"(?<![A-Za-z])(?:U|mV)(?![A-Za-z])", "volts", field)
    field = re.sub(r"^([VI])\((\w+)\)$", r"\1 \2", field)  # A circuit simulator's V(out).
    spaced = words(re.sub(r"(?<=[A-Za-z])(?=\d)|(?<=^[uy])(?=[A-Z])", " ", field))
    if _INPUT.fullmatch(spaced):
        return "input"
    if _OUTPUT.fullmatch(spaced):
        return "output"
    return None
