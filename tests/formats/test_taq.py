"""TAQ in its three shapes, and parts of a day."""

import csv
import gzip
from datetime import date

import pytest

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard_core.model.messages import Bands, Notice, Print, Quote, State
from pegboard_core.model.times import parse_time
from support.commands import pegboard
from support.runs import refusal, run, saved

SAMPLE = (
    """DT,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,SYMBOL,SYM_SUFFIX
2018-01-02 09:30:00.029,P,136.5,1,0.0,0,R,1,XXX,
2018-01-02 09:30:01.500,T,136.51,3,136.6,12,R,2,BRK,B
2018-01-02 13:00:00.000,N,136.52,3,136.6,2,N,3,XXX,
""",
    """DT,EX,SYMBOL,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR
2018-01-02 09:30:00.500,V,XXX,,F I,2,136.555,0
2018-01-02 09:30:02.000,N,XXX,,F,100,136.5,0
2018-01-02 09:30:03.000,D,XXX,,,100,136.5,8
""",
)
WRDS = (
    """DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX
20180102,9:30:00.029000000,P,136.5,1,0,0,R,XXX,
20180102,9:30:01.500000000,Q,136.51,3,136.6,12,R,BRK,B
20180102,13:00:00.000000000,N,136.52,3,136.6,2,N,XXX,
""",
    """date,time_m,ex,sym_root,sym_suffix,tr_scond,size,price,tr_corr
2018-01-02,9:30:00.500000,V,XXX,,F I,2,136.555,00
2018-01-02,9:30:02.000000,N,XXX,,F,100,136.5,00
2018-01-02,9:30:03.000000,D,XXX,,,100,136.5,08
""",
)
# Sorted by symbol, and only then by time.
NYSE = (
    """Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|FINRA_BBO_Ind
093001500000000|T|BRK B|136.51|3|136.6|12|R|
093000029000000|P|XXX|136.5|1|0|0|R|
130000000000000|N|XXX|136.52|3|136.6|2|N|
END|20180102|3||||||
""",
    """Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator
093000500000000|V|XXX| F I|2|136.555|00
093002000000000|N|XXX| F  |100|136.5|00
093003000000000|D|XXX|    |100|136.5|08
END|20180102|3
""",
)


def at(time):
    return parse_time(time, date(2018, 1, 2))


EXPECTED = [
    (at("09:30:00.029"), Quote("XXX", "ARCX", 136_500_000, 100)),
    (at("09:30:00.5"), Print("XXX", 136_555_000, 2, "IEXG", "F I", False)),
    (at("09:30:01.5"), Quote("BRK.B", "XNGS", 136_510_000, 300, 136_600_000, 1200)),
    (at("09:30:02"), Print("XXX", 136_500_000, 100, "XNYS", "F", True)),
    (at("09:30:03"), Print("XXX", 136_500_000, 100, "FINR", "", False)),
    (at("13:00"), Quote("XXX", "XNYS")),
]


def pair(folder, shape):
    return saved(folder, shape[0], "quotes"), saved(folder, shape[1], "trades")


@pytest.mark.parametrize("shape", [SAMPLE, WRDS, NYSE], ids=["sample", "WRDS", "NYSE"])
def test_each_shape(shape, tmp_path):
    files = pair(tmp_path, shape)
    assert run(*files).inputs == EXPECTED
    assert run(*files, "--symbols", "brk.b").inputs == [EXPECTED[2]]
    done = run(*files, "--symbols", "XXX,IBM")
    assert done.inputs == EXPECTED[:2] + EXPECTED[3:]
    assert "skipped rows of other symbols: 1" in done.said
    assert "no file has IBM" in done.said
    assert "no file has IBM" in refusal(*files, "--symbols", "IBM")


def test_an_nyse_extract_takes_its_date_from_its_name_or_the_option(tmp_path):
    extract = NYSE[1].replace("END|20180102|3\n", "")
    assert run(saved(tmp_path, extract, "EQY_US_ALL_TRADE_20180102")).inputs[0] == EXPECTED[1]
    assert "give one with --date" in refusal(saved(tmp_path, extract))
    assert run(saved(tmp_path, extract), "--date", "2018-01-02").inputs[0] == EXPECTED[1]


def test_the_date_picks_one_day_of_an_extract(tmp_path):
    path = saved(tmp_path, WRDS[0].replace("20180102,13", "20180103,13"))
    assert "1 inputs are not on 2018-01-02" in run(path).said
    assert run(path, "--date", "2018-01-02").inputs == [EXPECTED[0], EXPECTED[2]]


def test_a_live_days_date_does_not_pick(tmp_path):
    file = Inputs([saved(tmp_path, SAMPLE[0])], date(2030, 1, 1), ReadOptions())
    assert len(list(file.arrivals())) == 3


def test_a_bad_field_has_the_name_that_the_file_gives_it(tmp_path):
    path = saved(tmp_path, NYSE[0].replace("136.52", "-1"))
    assert "line 4: field Bid_Price: '-1' is below zero" in refusal(path)


DAY = """time,event,symbol,venue,bid,ask,price,qty,last_sale,state,lower,upper,id,side
09:31,quote,XYZ,A,10.00,10.10,,,,,,,,
09:32,quote,XYZ,B,10.01,10.11,,,,,,,,
09:33,quote,XYZ,A,10.02,10.12,,,,,,,,
09:34,trade,XYZ,A,,,10.05,100,,,,,,
09:35,trade,XYZ,A,,,10.06,1,false,,,,,
09:36,status,XYZ,,,,,,,ssr_on,,,,
09:37,status,XYZ,,,,,,,halted,,,,
09:38,status,XYZ,,,,,,,trading,,,,
09:39,bands,XYZ,,,,,,,,9,11,,
09:40,order,XYZ,,,,10.00,100,,,,,early,buy
10:00,order,XYZ,,,,10.00,100,,,,,first,buy
10:59:59.999,order,XYZ,,,,10.00,100,,,,,last,buy
11:00,order,XYZ,,,,10.00,100,,,,,late,buy
"""


def test_a_part_of_the_day_starts_with_the_market_as_it_stood(tmp_path):
    done = run(saved(tmp_path, DAY), "--date", "2018-01-02", "--from", "10:00", "--until", "11:00")
    assert done.inputs[:6] == [
        (at("10:00"), event)
        for event in (
            Quote("XYZ", "B", 10_010_000, None, 10_110_000),
            Quote("XYZ", "A", 10_020_000, None, 10_120_000),
            Print("XYZ", 10_050_000, 100, "A", "", True),
            Notice("XYZ", State.SSR_ON),
            Notice("XYZ", State.TRADING),
            Bands("XYZ", 9_000_000, 11_000_000),
        )
    ]
    assert [event.id for event in done.events[6:]] == ["first", "last"]
    assert "left out 1 earlier" in done.said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from", "noon"], "--from: 'noon' is not a time"),
        (["--from", "11:00", "--until", "10:00"], "--until: is not later than --from"),
        (["--from", "15:00"], "no row of the input is in the time"),
    ],
)
def test_a_part_that_makes_no_sense(options, message, tmp_path):
    assert message in refusal(saved(tmp_path, SAMPLE[0]), *options)


def test_the_real_day_is_the_same_in_nyses_shape(data, tmp_path):
    sample = data / "taq/XXX_2018-01-02_trades.csv.gz"
    lines = [NYSE[1].split("\n")[0]]
    with gzip.open(sample, "rt") as file:
        for row in csv.DictReader(file):
            time = row["DT"][11:].replace(":", "").replace(".", "").ljust(15, "0")
            names = ("EX", "SYMBOL", "TR_SCOND", "SIZE", "PRICE", "TR_CORR")
            lines.append("|".join([time, *(row[name] for name in names)]))
    daily = saved(tmp_path, "\n".join([*lines, "END|20180102|39470"]))
    ours, theirs = (
        [(a.time, a.event) for a in Inputs([p], None, ReadOptions()).arrivals()]
        for p in (sample, daily)
    )
    assert len(ours) == 39_470
    assert theirs == ours


def test_generate_prices_orders_around_a_part_of_a_file(tmp_path):
    quotes, out = saved(tmp_path, NYSE[0]), tmp_path / "orders.csv"
    options = "--symbol", "BRK.B", "--until", "10:00", "--events", 20
    done = pegboard("generate", "--quotes", quotes, *options, "--out", out)
    assert "skipped rows of other symbols: 2" in done.stderr
    assert {event.symbol for event in run(out).events} == {"BRK.B"}
