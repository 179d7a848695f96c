"""The report, in a real Chromium."""

import html
import json
import random
import re
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal
from itertools import groupby, product
from operator import itemgetter
from pathlib import Path

import pytest

from pegboard.analysis.report.series import Envelope, Series
from support.commands import pegboard, write_rows
from support.small_days import call, event, make_day, order, quote, rows_of, timed


@contextmanager
def opened(browser, path):
    """Whatever is done with the page, it must log nothing and fetch nothing."""
    page, noise = browser.new_page(offline=True), []
    page.set_default_timeout(180_000)
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error.message))
    page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: noise.append(request.url))
    page.goto(path.as_uri())
    assert noise == [path.as_uri()]
    page.locator(".figure").last.locator(".main-svg").first.wait_for()
    yield page
    page.close()
    assert noise == [path.as_uri()]


def traces(page, heading):
    figure = page.locator("section", has=page.locator("h2", has_text=heading))
    data = figure.locator(".figure:visible").evaluate("figure => figure.data")
    return {trace["name"]: trace for trace in data}


def test_the_charts_show_the_day(browser, sample_day, tmp_path):
    path, fills = tmp_path / "day.html", rows_of("export", sample_day, "fills")
    pegboard("report", sample_day, "--out", path)
    shares, fees = Counter(), Counter()
    for fill in fills:
        shares[fill["symbol"]] += fill["qty"]
        for side in ("buy", "sell"):
            fees[fill[f"{side}_member"]] += float(fill[f"{side}_fee"])
    with opened(browser, path) as page:
        assert f"fills\n{len(fills):,}\nshares\n{shares.total():,}" in page.inner_text("dl")
        for symbol, traded in shares.most_common(2):
            page.select_option("select", symbol)
            market = traces(page, "The NBBO")
            drawn = market["fills, displayed"]["customdata"] + market["fills, hidden"]["customdata"]
            assert sum(drawn) == traded
            assert page.locator(".market:visible .point").count() == len(drawn)
            assert all(any(market[line]["y"]) for line in ("NBB", "NBO", "our bid", "our offer"))
        plot = page.locator(".market:visible .nsewdrag").bounding_box()
        assert plot["width"] > 0.8 * page.viewport_size["width"]
        volume = traces(page, "Volume").values()
        assert sum(sum(bars["x"]) for bars in volume) == 2 * shares.total()
        paid, rebates = traces(page, "Fees").values()
        net = [sum(pair) for pair in zip(paid["x"], rebates["x"], strict=True)]
        assert dict(zip(paid["customdata"], net, strict=True)) == pytest.approx(fees)
        assert list(traces(page, "Markouts")) == ["10ms", "1s", "60s"]
        assert traces(page, "Effective")["price improvement"]["x"][0] > 0


def test_users_text_stays_text(browser, tmp_path):
    members = ["</script><b>'x'</b>", '<a href="x">&amp;</a>', "2024-01-01"]
    symbol, path = "<img src=x>$plotly", tmp_path / "day.html"
    rows = [order("S", "sell", 300, "10.00", member=members[0]), order("BAD", "buy", 0, "10.00")]
    rows += [order("B", "buy", 100, "10.00", member=member) for member in members[1:]]
    rows += [event("cancel", id="GHOST")]
    day = make_day(tmp_path / "day", [row | {"symbol": symbol} for row in rows])
    call("report", day, "--out", path, "--symbol", symbol)
    with opened(browser, path) as page:
        labels = page.locator(".ytick text").all_text_contents()
        assert {*members, "bad_qty", "unknown_order"} <= set(labels)
        assert page.inner_text("option") == symbol and symbol in page.inner_text("header")
        assert page.locator("main img, main b, .ytick a").count() == 0


def test_a_day_with_no_orders(browser, tmp_path):
    day = make_day(tmp_path / "day", [quote("10.00", "10.10")])
    call("report", day, "--out", tmp_path / "day.html")
    with opened(browser, tmp_path / "day.html") as page:
        assert page.locator(".annotation-text").all_text_contents() == ["None in this day"] * 5
        assert traces(page, "The NBBO")["NBB"]["y"] == [10, 10]
    assert (
        "'ABC'" in call("report", day, "--out", tmp_path / "x", "--symbol", "ABC", status=2).stderr
    )


def totals(path):
    return dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", html.unescape(path.read_text())))


def in_dollars(text):
    return f"${Decimal(text):,.2f}".replace("$-", "-$")


def hours_shown(page):
    """Of each chart over time that is in view, in minutes since midnight."""
    minutes = "time => figure._fullLayout.xaxis.r2l(time) / 60000 % 1440"
    script = f"figures => figures.map(figure => figure._fullLayout.xaxis.range.map({minutes}))"
    return page.locator(".wide .figure:visible").evaluate_all(script)


def test_a_members_page_equals_the_tables(browser, sample_day, tmp_path):
    path, member = tmp_path / "day.html", "FIRMA"
    call("report", sample_day, "--out", path, "--member", member)
    said = call("summary", sample_day, "--member", member, "--format", "json")
    summary = json.loads(said.stdout)["total"]
    positions = rows_of("export", sample_day, "positions", "--member", member)
    fills = rows_of("export", sample_day, "fills", "--member", member)
    assert len(positions) > 1
    with opened(browser, path) as page:
        expected = {
            "P&L": in_dollars(summary["pnl"]),
            "drawdown": in_dollars(summary["drawdown"]),
            "fees less rebates": in_dollars(summary["fees"]),
            "orders": f"{summary['orders']:,}",
            "shares": f"{summary['volume']:,}",
            "fill rate": f"{summary['fill_rate']:.1%}",
        }
        assert expected.items() <= totals(path).items()
        assert traces(page, "P&L")["P&L"]["y"][-1] == pytest.approx(float(summary["pnl"]))
        table = [row.split("\t") for row in page.locator("tr").all_inner_texts()]
        table = {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}
        for position in positions:
            symbol = position["symbol"]
            shown = [table[symbol][name] for name in ("P&L", "cash", "fees")]
            assert shown == [in_dollars(position[name]) for name in ("pnl", "cash", "fees")]
            page.select_option("select", symbol)
            assert traces(page, "Inventory")["shares"]["y"][-1] == position["position"]
            for side in ("buy", "sell"):
                own = [f for f in fills if (f["symbol"], f[f"{side}_member"]) == (symbol, member)]
                drawn = traces(page, "Fills against")[f"{side}s"]
                assert drawn["customdata"] == [fill["qty"] for fill in own]
                assert drawn["y"] == [float(fill["price"]) for fill in own]


# The market falls 49 cents under a bid that TAPE has hit, and TAPE and BOOK trade on their own.
RECORDED = [
    quote("10.00", "10.02", time="04:00:00"),
    order("K", "sell", 700, "10.02", member="BOOK", time="11:10:00"),
    order("T1", "buy", 700, "10.02", member="TAPE", time="11:11:00"),
    order("T2", "buy", 0, "10.02", member="TAPE", time="11:12:00"),
    order("A", "buy", 300, "10.00", member="ME", time="12:10:00"),
    order("T3", "sell", 100, "10.00", member="TAPE", time="12:20:00"),
    quote("9.50", "9.52", time="13:00:00"),
    quote("5.00", "9.52", time="19:00:00"),
]


def test_the_recorded_market_is_in_no_figure(browser, tmp_path):
    call("report", make_day(tmp_path / "day", RECORDED), "--out", tmp_path / "day.html")
    with opened(browser, tmp_path / "day.html") as page:
        assert totals(tmp_path / "day.html") == {
            "orders": "1",
            "rejected": "0",
            "fills": "1",
            "shares": "100",
            "value": "$1,000",
            "effective spread": "none",
            "price improvement": "none",
            "fees less rebates": "-$0.04",
        }
        assert "(BOOK, TAPE): 4 orders, and 1 trade among" in page.inner_text("header")
        assert traces(page, "Fees")["rebates"]["customdata"] == ["ME"]
        market = traces(page, "The NBBO")
        assert market["fills, displayed"]["customdata"] == [100]
        assert market["recorded market's"]["customdata"] == [700]
        assert hours_shown(page) == [pytest.approx([12 * 60, 12.5 * 60], abs=1)]


@pytest.mark.parametrize(("member", "count"), [("LOBSTER", "1"), ("BOOK", "0")])
def test_a_day_with_no_user(tmp_path, member, count):
    rows = [row | {"member": member} if row.get("member") == "BOOK" else row for row in RECORDED]
    day = make_day(tmp_path / "day", [row for row in rows if row.get("member") != "ME"])
    path = tmp_path / "day.html"
    call("report", day, "--out", path)
    assert totals(path)["orders"] == totals(path)["fills"] == count
    assert ("Nobody else sent" in path.read_text()) == (member == "BOOK")
    assert ("recorded book: LOBSTER · no user" in path.read_text()) == (member == "LOBSTER")
    # A strategy that sent nothing has a page, as it has a summary.
    call("report", day, "--out", path, "--member", "ME")
    assert (totals(path)["P&L"], totals(path)["orders"]) == ("$0.00", "0")


def test_a_stale_bid_hides_no_loss_and_the_charts_zoom_together(browser, tmp_path):
    day, path = make_day(tmp_path / "day", RECORDED), tmp_path / "day.html"
    call("report", day, "--out", path, "--member", "ME")
    with opened(browser, path) as page:
        assert (totals(path)["P&L at 16:00"], totals(path)["P&L"]) == ("-$48.96", "-$273.96")
        assert traces(page, "P&L")["P&L"]["y"] == [0, 1.04, -48.96, -273.96, -273.96]
        assert traces(page, "Fills against")["buys"]["text"] == ["$10.00 x $10.02"]
        assert "until 19:00:00, past the hours shown" in page.inner_text("main")
        opening = [pytest.approx([12 * 60, 16 * 60], abs=3)] * 3
        assert hours_shown(page) == opening
        plot = page.locator(".market .nsewdrag")
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)
        page.mouse.up()
        assert hours_shown(page) == [pytest.approx([13 * 60, 14 * 60], abs=3)] * 3
        page.locator(".inventory [data-title=Autoscale]").click()
        assert all(start <= 4 * 60 and until >= 19 * 60 for start, until in hours_shown(page))
        page.locator(".inventory [data-title='Reset axes']").click()
        assert hours_shown(page) == opening


def test_a_member_with_no_mark_no_fill_or_no_order(tmp_path):
    name, path = "<b>$title</b>", tmp_path / "day.html"
    rows = [order("S", "sell", 100, "10.00", member=name), order("B", "buy", 100, "10.00")]
    rows += [order("I", "buy", 100, "9.00", member="IDLE")]
    day = make_day(tmp_path / "day", [row | {"symbol": "<b>X"} for row in rows])
    for member, pnl in ((name, "no mark"), ("", "no mark"), ("IDLE", "$0.00")):
        call("report", day, "--out", path, "--member", member)
        assert totals(path)["P&L"] == totals(path)["drawdown"] == pnl
        markup = path.read_text().partition("<script>")[0]
        assert f"<h1>{html.escape(member)}" in markup and "<b>" not in markup
    refused = call("report", day, "--out", tmp_path / "x", "--member", "idle", status=2).stderr
    assert "--member: 'idle' sent no order" in refused and "IDLE" in refused
    assert not (tmp_path / "x").exists()


def test_it_says_how_its_day_was_made(tmp_path):
    rows = write_rows(tmp_path / "rows.jsonl", timed([quote("10.00", "10.10")]))
    how = ("--takers", "iex", "--makers", "all", "--signal", "2017", "--date", "2024-03-05")
    call("run", rows, *how, "--out", tmp_path / "day")
    for day, words in (
        (tmp_path / "day", "takers: iex · makers: all · sweeps: on · signal: 2017<"),
        (Path(__file__).parents[1] / "days" / "format-1", "makers: none · sweeps: off"),
    ):
        call("report", day, "--out", tmp_path / "day.html")
        assert words in (tmp_path / "day.html").read_text()


def test_no_toolbar_covers_a_legend_or_any_words(browser, small_day, tmp_path):
    call("report", small_day, "--out", tmp_path / "day.html")
    boxes = "all => all.map(one => one.getBoundingClientRect().toJSON())"
    with opened(browser, tmp_path / "day.html") as page:
        for width in (1010, 360):
            page.set_viewport_size({"width": width, "height": 720})
            page.evaluate(
                "Promise.all([...document.querySelectorAll('.figure')].map(Plotly.Plots.resize))"
            )
            bars = page.locator(".modebar").evaluate_all(boxes)
            texts = page.locator(".legend, h2, section > p").evaluate_all(boxes)
            assert len(bars) == 6 and len(texts) > 12
            for bar, text in product(bars, texts):
                assert any(
                    bar[end] <= text[start] or text[end] <= bar[start]
                    for start, end in (("left", "right"), ("top", "bottom"))
                )
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_thinning_keeps_the_extremes_of_every_interval():
    rng, envelope, levels = random.Random(1), Envelope(50), {}
    for time in range(0, 10**10, 10**6):
        levels[time] = rng.randrange(-(10**9), 10**9)
        envelope.add(time, levels[time])
    kept = envelope.levels()
    assert 50 < len(kept) <= 150 and kept == sorted(kept) and set(kept) <= levels.items()
    for _, group in groupby(levels.items(), key=lambda level: level[0] // envelope.interval):
        group = list(group)
        assert {min(group, key=itemgetter(1)), max(group, key=itemgetter(1)), group[-1]} <= {*kept}


def test_a_long_series_is_thinned_and_keeps_its_largest():
    series = Series(100)
    for n in range(10_000):
        series.add((n * 10**6, n, 0, 0, 0), 900 if n == 4321 else n % 7)
    kept = [point[1] for point in series.points]
    assert 50 < len(kept) <= 100 and 4321 in kept and kept[0] < 200 and kept[-1] > 9800


def test_the_real_day_stays_under_10_mb(data, tmp_path):
    day, path = tmp_path / "day", tmp_path / "day.html"
    pegboard("run", *sorted((data / "taq").iterdir()), "--takers", "all", "--out", day)
    pegboard("report", day, "--out", path)
    assert path.stat().st_size < 10_000_000
