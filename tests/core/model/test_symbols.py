import pytest

from pegboard_core.model.symbols import iex_symbol, symbol_key

# CQS's, CMS's and IEX's, as Nasdaq's table of conventions has them.
TABLE = """
    p PR -,pA PRA -A,pB PRB -B,/A A .A,/B B .B,p/WD PRWD -$,/WD WD $,/WS WS +,
    /WS/A WSA +A,/CL CL *,/A/CL ACL .A*,p/CL PRCL -*,pA/CL PRACL -A*,pAw PRAWI -A#,/EC EC !,
    /PP PP @,/CV CV %,/CV/CL CVCL %*,/A/CV ACV .A%,pA/CV PRACV -A%,pA/WD PRAWD -A$,r RT ^,/U U =,
    w WI #,rw RTWI ^#,pw PRWI -#,/Aw AWI .A#,/WSw WSWI +#,/TEST TEST ~,pC PRC -C,pW PRW -W,
    pU PRU -U,pP PRP -P,/V V .V
"""
SUFFIXES = [row.split() for row in TABLE.split(",")]


@pytest.mark.parametrize(("cqs", "cms", "iex"), SUFFIXES)
def test_every_convention_gives_iexs_spelling(cqs, cms, iex):
    whole = [cqs, cqs.replace("/", "."), f" {cms}", f".{cms}", f"\xa0 {cms}", iex]
    assert {iex_symbol(f"ABR{suffix}") for suffix in whole} == {f"ABR{iex}"}
    assert {iex_symbol("ABR", suffix) for suffix in (cqs, cms, iex)} == {f"ABR{iex}"}


@pytest.mark.parametrize("text", ["ABR.PR.A", "ABR PR A", "ABR$A", "ABR^A", "ABR-PA", "ABR/PA"])
def test_vendors_spellings_of_a_preferred_series(text):
    assert iex_symbol(text) == "ABR-A"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "007",
        "xyz",
        "brk.a",
        "GOOGL",
        "SPRA",
        "Apple",
        "EUR/USD",
        "AAPL US",
        "ES1.A",
        "A.",
        "É A",
    ],
)
def test_other_text_stays_as_typed(text):
    assert iex_symbol(text) == text


def test_an_unknown_suffix_follows_a_dot():
    assert iex_symbol("ABR", "XYZ") == "ABR.XYZ"


def test_the_key_is_blind_to_spelling_and_case():
    assert {symbol_key(text) for text in ("abr.pra", "ABRpA", "abr-a", "ABR PRA")} == {"ABR-A"}
