"""The page, in a real Chromium."""

import re
from collections import Counter
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from support.commands import pegboard
from support.consoles import Console
from support.processes import DEADLINE, OPEN, eventually
from support.small_days import rows_of

expect.set_options(timeout=DEADLINE * 1000)
# Chromium itself logs each try to reach a server that is down, and no page can keep it from that.
SERVER_IS_DOWN = re.compile(r"net::ERR_|closed before receiving a handshake")
# It also logs each refusal, and a question may be on its way as the server leaves a day.
DAY_IS_LEFT = re.compile("status of 503")
SYMBOL_IS_GONE = re.compile("status of 404")


@contextmanager
def opened(browser, url, **options):
    """Whatever is done with the page, it must log nothing and ask no other site."""
    page, origin = browser.new_page(**options), url.split("/")[2]
    page.set_default_timeout(DEADLINE * 1000)
    page.noise = noise = []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error.message))
    page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda one: one.url.split("/")[2] == origin or noise.append(one.url))
    page.goto(url)
    yield page
    page.close()
    assert noise == []


def forgive(page, *causes):
    page.noise[:] = [line for line in page.noise if not any(one.search(line) for one in causes)]


def enter(page, type, side="buy", qty=100, **fields):
    page.select_option("#ticket-type", type)
    page.select_option("#ticket-side", side)
    page.fill("#ticket-qty", str(qty))
    for name, value in fields.items():
        page.fill(f"#ticket-{name}", value)
    page.click("#send")


def operate(page, command, label, subject, confirms=True):
    page.click("#show-operations")
    page.locator("#control").get_by_label(label).fill(subject)
    page.locator("#control").get_by_role("button", name=command).click()
    expect(page.locator("#confirm-title")).to_contain_text(subject)
    page.click("#confirm-yes") if confirms else page.keyboard.press("Escape")


def ladder(page):
    """Shares by side, price and whether they are displayed."""
    cells = page.evaluate("""() => [...document.querySelectorAll("#ladder td:is(.depth, .hidden)")]
        .filter((cell) => cell.textContent)
        .map((cell) => [
            cell.classList.contains("bid") ? "buy" : "sell",
            cell.parentNode.querySelector(".price").textContent.trim(),
            cell.classList.contains("depth"),
            Number(cell.textContent.replace(/\\D/g, "")),
        ])""")
    return {(side, price, displayed): shares for side, price, displayed, shares in cells}


def printed(day, *words):
    shares = Counter()
    for row in rows_of("book", day, *words):
        shares[row["side"], row["price"] or "none", row["displayed"]] += row["qty"]
    return shares


def test_a_peg_moves_fills_and_is_explained_through_a_halt_and_a_restart(browser, fleet, tmp_path):
    day = tmp_path / "day"
    up = fleet.start("up", day, *OPEN)
    console = Console.of(up)
    console.quote("10.00", "10.10")
    with opened(browser, up.logged("open the console")["url"]) as page:
        expect(page.locator("#ticket-symbol")).to_have_value("XYZ")
        enter(page, "midpoint_peg", qty=300)
        expect(page.locator("#receipt")).to_contain_text("Accepted")
        expect(page.locator("#ladder tr:has(.mine) .price")).to_have_text("10.05")
        console.quote("10.02", "10.13")
        expect(page.locator("#ladder tr:has(.mine) .price")).to_have_text("10.075")
        expect(page.locator("#working")).to_contain_text("10.075")
        expect(page.locator("#ladder tr:has-text('NBB') .price")).to_have_text("10.02")
        page.uncheck("#show-hidden")
        assert ladder(page) == {}
        page.check("#show-hidden")

        console.order("S1", "sell", 100, "10.00", member="YOU")
        expect(page.locator("#position")).to_have_text("Position in XYZ 100")
        expect(page.locator("#chart circle.mine")).to_have_count(1)
        page.click("#activity tbody tr td:first-child")
        expect(page.locator("#stories")).to_contain_text("It buys 100 at $10.075 from order S1")
        page.keyboard.press("Escape")
        page.click("#tape tbody button")
        expect(page.locator("#stories h3").first).to_have_text("Seller, who took: YOU:S1")
        page.keyboard.press("Escape")

        operate(page, "Suspend", "Member", "ME", confirms=False)
        operate(page, "Halt", "Symbol", "XYZ")
        expect(page.locator("#outcome")).to_have_text("Halted XYZ")
        page.click("#show-market")
        expect(page.locator("#book-notes")).to_have_text("halted by the operator")
        enter(page, "limit", "sell", price="10.00")
        expect(page.locator("#receipt")).to_contain_text("(operator_halt, rule venue)")
        operate(page, "Resume", "Symbol", "XYZ")
        expect(page.locator("#outcome")).to_contain_text("Lifted")
        page.click("#run-audit")
        expect(page.locator("#verdict")).to_contain_text("Passed")
        page.click("#show-market")

        def assert_nothing_is_lost():
            expect(page.locator("#state")).to_have_text("Live")
            expect(page.locator("#working")).to_contain_text("200 of 300")
            expect(page.locator("#position")).to_have_text("Position in XYZ 100")
            expect(page.locator("#tape tbody tr.opens")).to_have_count(1)

        page.reload()
        assert_nothing_is_lost()
        assert page.noise == []
        up.kill()
        expect(page.locator("#notice")).to_contain_text("Disconnected")
        expect(page.locator("#send")).to_be_disabled()
        up = fleet.start("up", day, "--http", console.address)
        assert_nothing_is_lost()
        forgive(page, SERVER_IS_DOWN)

        page.locator("#working").get_by_role("button", name="Replace").click()
        page.fill("#replace-qty", "250")
        page.keyboard.press("Enter")
        expect(page.locator("#working")).to_contain_text("150 of 250")
        page.locator("#working").get_by_role("button", name="Cancel").click()
        expect(page.locator("#working")).to_have_text("No working order.")
        page.click("#tape tbody button")
        page.click("#why-bust")
        page.click("#confirm-yes")
        expect(page.locator("#position")).to_have_text("Position in XYZ 0")
        assert page.noise == []

        pegboard("close", day)
        up.ends()
        expect(page.locator("#notice")).to_contain_text("The day has ended, and its server has")
        page.close()
        forgive(page, SERVER_IS_DOWN, DAY_IS_LEFT)


def test_an_empty_day_takes_a_first_order_and_the_next_day_starts_clean(browser, fleet, tmp_path):
    up = fleet.start("up", tmp_path / "{date}", *OPEN, "--date", "2024-03-05")
    with opened(browser, up.logged("open the console")["url"]) as page:
        expect(page.locator("#ladder")).to_have_text("The day has no symbol yet.")
        enter(page, "limit", price="5.00", symbol="NEW")
        eventually(lambda: ladder(page) == {("buy", "5.00", True): 100})
        assert page.noise == []
        pegboard("close", tmp_path / "2024-03-05")
        expect(page.locator("#day-facts")).to_contain_text("2024-03-06")
        expect(page.locator("#ladder")).to_have_text("The day has no such symbol yet.")
        expect(page.locator("#working")).to_have_text("No working order.")
        expect(page.locator("#state")).to_have_text("Live")
        page.close()
        forgive(page, DAY_IS_LEFT, SYMBOL_IS_GONE)


def test_the_slider_and_the_steps_show_the_commands_book(browser, fleet, sample_day):
    url = Console.of(fleet.start("console", sample_day)).url
    with opened(browser, f"{url}/?symbol=BRAVO") as page:
        expect(page.locator("#notice")).to_contain_text("The day has ended")
        expect(page.locator("#ticket")).to_be_hidden()

        def shown(name):
            value = re.search(f"{name}=([^&]+)", page.evaluate("location.search"))
            return value and value[1]

        def assert_shows(name, before=None):
            value = eventually(lambda: shown(name) != before and shown(name))
            expected = printed(sample_day, "BRAVO", f"--{name}", value)
            eventually(lambda: ladder(page) == expected != {})
            return value

        at, box = None, page.locator("#slider").bounding_box()
        for share in (0.25, 0.5, 0.8):
            page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
            at = assert_shows("at", at)
        page.keyboard.press("Escape")
        seqs = [None]
        for key in ("ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight"):
            page.keyboard.press(key)
            seqs.append(assert_shows("seq", seqs[-1]))
        assert seqs[2] == seqs[4] != seqs[3]
        with opened(browser, page.url) as shared:
            eventually(lambda: ladder(shared) == ladder(page))
            expect(shared.locator("#clock")).to_have_text(page.inner_text("#clock"))
        page.goto(re.sub(r"date=[\d-]+", "date=2001-01-01", page.url))
        expect(page.locator("#notice")).to_contain_text("This address is of 2001-01-01")
        expect(page.locator("#ladder")).to_be_hidden()


@pytest.fixture
def console(fleet, tmp_path):
    env = {"PEGBOARD_CONSOLE_TOKEN": "a+b c"}
    console = Console.of(fleet.start("up", tmp_path / "day", *OPEN, env=env), "a+b c")
    console.quote("10.00", "10.10")
    return console


def test_the_ticket_offers_what_fits_and_works_by_keyboard(browser, console):
    narrow = {"viewport": {"width": 360, "height": 700}, "color_scheme": "dark"}
    with opened(browser, f"{console.url}/#token=a+b%20c", **narrow) as page:

        def offered():
            return page.locator("#instructions label").all_inner_texts()

        expect(page.locator("#ticket-type option")).to_have_count(11)
        expect(page.locator("#book-title")).to_have_text("XYZ")
        assert "token" not in page.evaluate("location.href")
        page.select_option("#ticket-type", "market")
        assert offered() == ["Minimum", "Self-trade"]
        page.select_option("#ticket-type", "limit")
        assert offered() == ["Limit price", "Hidden", "Max floor", "Post Only", "Self-trade"]
        page.check("#ticket-post_only")
        page.check("#ticket-hidden")
        assert offered() == ["Limit price", "Hidden", "Minimum", "Trade Now", "Self-trade"]

        for key in ("Escape", "s", *"200", "Tab", "Tab", *"10.08", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("#receipt")).to_contain_text("Accepted")
        eventually(lambda: ladder(page) == {("sell", "10.08", False): 200})
        expect(page.locator("#working").get_by_text("Cancel")).to_be_visible()
        for view in ("#show-market", "#show-operations"):
            page.click(view)
            assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_users_text_stays_text_and_a_visitor_can_sign_in(browser, console):
    markup = "<img src=x onerror=alert(1)>"
    for side, qty in (("buy", 300), ("sell", 100)):
        console.order(markup + side, side, qty, "5.00", symbol=markup, member=markup)
    console.order("H", "buy", 700, "4.00", symbol=markup, flags=["hidden"])
    with opened(browser, console.url + "/") as page:
        expect(page.locator("#book-title")).to_have_text(markup)
        expect(page.locator("#tape tbody tr")).to_contain_text("5.00")
        eventually(lambda: ladder(page) == {("buy", "5.00", True): 200})
        for part in ("#ticket", "#replay", "#working", "#show-operations"):
            expect(page.locator(part)).to_be_hidden()

        page.click("#sign-in")
        page.fill("#token-text", "a+b c")
        page.keyboard.press("Enter")
        eventually(lambda: ("buy", "4.00", False) in ladder(page))
        page.fill("#member", markup)
        page.keyboard.press("Enter")
        expect(page.locator("#working")).to_contain_text(f"{markup}buy")
        page.click("#tape tbody button")
        expect(page.locator("#stories")).to_contain_text(f"Order {markup}buy arrives")
        assert page.locator("img").count() == 1
        page.keyboard.press("Escape")
        page.click("#sign-out")
        expect(page.locator("#day-facts")).to_contain_text("public view")
