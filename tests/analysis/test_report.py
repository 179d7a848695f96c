"""The report, in a real Chromium."""

import shutil
from collections import Counter
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from pegboard.analysis.report.series import Series
from support.commands import pegboard
from support.small_days import call, event, make_day, order, quote, rows_of


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    program = program or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, timeout=180_000)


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
