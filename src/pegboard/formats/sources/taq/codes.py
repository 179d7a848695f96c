# Compiled by mypyc.
"""The consolidated tape's codes, from the specifications of CQS 2.10a, CTS 2.11b and UTP 3.0c."""

from typing import Final

IEX: Final = "IEXG"
# S and E are the two processors themselves.
VENUES: Final = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "D": "FINR", "E": "SIP", "F": "TXSE", "G": "24EQ",
    "H": "EPRL", "I": "XISX", "J": "EDGA", "K": "EDGX", "L": "LTSE", "M": "XCHI", "N": "XNYS",
    "P": "ARCX", "Q": "XNGS", "S": "SIP", "T": "XNGS", "U": "MEMX", "V": IEX, "W": "CBSX",
    "X": "XPHL", "Y": "BATY", "Z": "BATS",
}  # fmt: skip

# The tapes: UTP has the symbols that Nasdaq lists, and CTA all others.
CTA: Final = "C"
UTP: Final = "N"
# The letter that Nasdaq has on UTP alone.
NASDAQ_ON_UTP: Final = "Q"

# The sides of a quote, as bits.
NEITHER: Final = 0
BID: Final = 1
ASK: Final = 2
BOTH: Final = 3

# By a quote's condition, its firm sides.
CTA_FIRM: Final = {
    **dict.fromkeys("ABHORWY", BOTH),
    **dict.fromkeys("CILNUXZ4", NEITHER),
    "E": ASK,
    "F": BID,
}
UTP_FIRM: Final = {**CTA_FIRM, "E": NEITHER, "F": NEITHER}
# Monthly TAQ's. Those that are not firm are Holden and Jacobsen's list.
FIRM_BY_MODE: Final = {
    **dict.fromkeys((0, 1, 2, 3, 5, 6, 8, 10, 12, 23, 29), BOTH),
    **dict.fromkeys((4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28), NEITHER),
}
# By a quote's LULD indicator, the sides that are not beyond a band.
EXECUTABLE: Final = {"A": ASK, "B": BID, "C": NEITHER}
CANCELED_QUOTE: Final = "B"

# The security status. H and Q are UTP's: under Q quotes resume, but trading does not.
HALTS: Final = frozenset("ACDEFMNOPV123HQ")
VENUE_HALTS: Final = frozenset("IXY")
RESUME: Final = "T"
BANDS: Final = frozenset("09")
INDICATION: Final = "G"

# Whether short sales are restricted. The letters are CQS's, and the digits UTP's.
RESTRICTED: Final = {**dict.fromkeys("ACE12", True), **dict.fromkeys(("D", "0", ""), False)}

# A trade sets the last sale if all of its conditions do.
CTA_LAST_SALE: Final = " @EFKLOX56"
UTP_LAST_SALE: Final = CTA_LAST_SALE + "ABDSY1"
SALE_CONDITIONS: Final = UTP_LAST_SALE + "CGHIMNPQRTUVWZ4789"
# The correction codes of a trade that was later changed, and of the record of such a change.
CHANGED_LATER: Final = frozenset((1, 2, 7, 8, 9))
FOLLOW_UPS: Final = frozenset((10, 11, 12))
