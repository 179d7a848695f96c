"""One spelling for each security: IEX's, which is also Nasdaq's (`BRK.A`, `ABR-A`, `XYZ+`)."""

import re
from functools import lru_cache
from typing import Final

# Each part of a suffix in the CMS convention, which FIX and TAQ use, and IEX's sign for it.
_KINDS: Final = {"PR": "-", "WS": "+", "WT": "+", "RT": "^", "U": "=", "TEST": "~"}
_STATES: Final = {"CV": "%", "CL": "*", "WI": "#", "WD": "$", "PP": "@", "EC": "!"}
_CMS: Final = re.compile(
    f"(?P<kind>{'|'.join(_KINDS)})?(?P<series>(?<!U)[A-Z])??(?P<states>(?:{'|'.join(_STATES)})*)"
)
# CQS writes these parts in lower case, with nothing before them: `ABRpA`.
_CQS_LETTERS: Final = str.maketrans({"p": "PR", "r": "RT", "w": "WI"})
_SEPARATORS: Final = str.maketrans("", "", " \N{NO-BREAK SPACE}./")
# A preferred series as Nasdaq's trade reports and some web sites write it: `ABR$A`, `ABR-PA`.
_OTHER_PREFERRED: Final = re.compile(r"(?:[$^]|-P|[ ./]P(?!R$|P$))([A-Z])")
_IEX_SUFFIX: Final = re.compile(r"(?:[-+.][A-Z]|[-+^=~])?[%*#$@!]*")
_ROOT: Final = re.compile("[A-Z]{1,6}(?![A-Z])")


@lru_cache(maxsize=1 << 15)
def iex_symbol(root: str, suffix: str = "") -> str:
    """The suffix may come apart, or be part of `root`. Text that is no known spelling is kept."""
    if suffix:
        return root + (_iex_suffix(suffix, f" {suffix}") or f".{suffix}")
    found = _ROOT.match(root)
    if found is None or found.end() == len(root):
        return root
    rest = root[found.end() :]
    return found[0] + (_iex_suffix(rest, rest) or rest)


@lru_cache(maxsize=1 << 15)
def symbol_key(symbol: str) -> str:
    """Equal for all spellings of one security, in either letter case."""
    return iex_symbol(iex_symbol(symbol).upper())


def spellings(symbol: str) -> tuple[str, str]:
    """Those that a day may have of a symbol that a user asks for: as typed, and as IEX has it."""
    return symbol, iex_symbol(symbol)


def _iex_suffix(suffix: str, joined: str) -> str:
    """Empty if it is in no known convention. `joined` is the suffix as it follows its root."""
    if preferred := _OTHER_PREFERRED.fullmatch(joined):
        return f"-{preferred[1]}"
    parts = _CMS.fullmatch(suffix.translate(_CQS_LETTERS).translate(_SEPARATORS))
    if parts is None:
        return suffix if _IEX_SUFFIX.fullmatch(suffix) else ""
    kind, series, states = parts["kind"], parts["series"] or "", parts["states"]
    sign = _KINDS[kind] if kind else "." if series else ""
    return sign + series + "".join(_STATES[states[at : at + 2]] for at in range(0, len(states), 2))
