"""From the first page to the downloads, in real Chromium: by touch on a phone, and by keyboard on a wide screen."""

import os
from datetime import date

import pytest
import vobject
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.app_user import Visitor
from tests.support.browser import OVERFLOWING, chromium
from tests.support.servers import run_command

PEOPLE = ["Ana", "<b>Bo</b>", "Cy"]


class Touch:
    screen = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}  # noqa: RUF012

    def __init__(self, page):
        self.page = page

    def press(self, target):
        target.tap()

    def choose(self, label):
        self.page.get_by_label(label).tap()

    def type(self, label, text):
        self.page.get_by_label(label).fill(text)

    def paint(self, first, last, figure):
        """With one stroke of a finger."""
        self.page.get_by_role("radio", name=figure, exact=True).tap()
        cells = self.page.locator(".cell")
        cells.nth(first).tap()
        boxes = [cells.nth(at).bounding_box() for at in range(first, last + 1)]
        points = [[{"x": box["x"] + 20, "y": box["y"] + 20}] for box in boxes]
        session = self.page.context.new_cdp_session(self.page)
        for kind, touches in [("touchStart", points[0]), *(("touchMove", one) for one in points[1:]), ("touchEnd", [])]:
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
            self.page.wait_for_timeout(120)  # A faster stroke is a fling, and the browser spends the next tap on it.
        expect(cells.nth(last)).to_contain_text(figure)


class Keyboard:
    screen = {"viewport": {"width": 1280, "height": 800}}  # noqa: RUF012

    def __init__(self, page):
        self.page, self.keys = page, page.keyboard

    def reach(self, target, key="Tab"):
        element = target.element_handle()
        for _ in range(80):
            if element.evaluate("one => one === document.activeElement"):
                return
            self.keys.press(key)
        raise AssertionError(f"{target} is out of the keyboard's reach")

    def press(self, target):
        self.reach(target)
        self.keys.press("Enter")

    def choose(self, label):
        target = self.page.get_by_label(label)
        if target.get_attribute("type") == "radio":
            self.reach(self.page.locator(f"[name={target.get_attribute('name')}]:checked"))
            self.reach(target, "ArrowDown")
        else:
            self.reach(target)
            self.keys.press("Space")

    def type(self, label, text):
        self.reach(target := self.page.get_by_label(label))
        if target.get_attribute("type") == "date":
            text = text[5:7] + text[8:] + text[:4]
        else:
            self.keys.press("Control+a")
        self.keys.type(text)

    def paint(self, first, last, figure):
        self.reach(self.page.locator(".cell[tabindex='0']"))
        for key in (
            "Home",
            *["ArrowRight"] * first,
            *["x" if figure == "Cannot" else figure, "ArrowRight"] * (last - first + 1),
        ):
            self.keys.press(key)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def look_at(page, name):
    page.wait_for_load_state()
    found = Axe().run(page).response["violations"]
    assert [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")] == []
    assert [one for one in page.evaluate(OVERFLOWING) if not one.startswith("<input")] == []
    assert page.locator("b").count() == 0
    if folder := os.environ.get("SCREENSHOTS"):
        page.evaluate("scrollTo(0, 0)")
        page.screenshot(path=f"{folder}/{page.viewport_size['width']}-{name}.png", full_page=True)


@pytest.mark.parametrize("hands", [Touch, Keyboard])
@pytest.mark.parametrize("story", ["heirs", "rota"])
def test_from_the_first_page_to_the_downloads(app, browser, hands, story, tmp_path):
    complaints = []

    def visitor(url):
        page = browser.new_context(**hands.screen, timezone_id="Europe/Berlin", locale="en-US").new_page()
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: request.url.startswith(app.url) or complaints.append(request.url))
        page.goto(url)
        return hands(page), page

    organiser, page = visitor(app.url)
    organiser.type("Title", "The shore" if story == "heirs" else "Easter on call")
    if story == "heirs":
        organiser.choose("A stretch of something")
        organiser.type("Ends at", "400")
        organiser.type("In steps of", "50")
        organiser.choose("one block each")
    else:
        organiser.type("First day", "2027-03-25")
        organiser.type("Last day", "2027-04-01")
        organiser.choose("it is a burden")
    organiser.type("People", "\n".join(PEOPLE))
    look_at(page, f"{story}-1-new")
    organiser.press(page.get_by_role("button", name="Make the links"))
    expect(page.get_by_text("0 of 3 finished")).to_be_visible()
    look_at(page, f"{story}-2-organiser")

    people = []
    strokes = [(0, 2), (4, 6), (2, 3)]
    for name, stroke in zip(PEOPLE, strokes, strict=True):
        person, own = visitor(page.get_by_role("textbox", name=f"Invitation for {name}").input_value())
        people.append((person, own))
        if name == "Ana":
            look_at(own, f"{story}-3-invitation")
        person.press(own.get_by_role("button", name="That is me"))
        expect(own.get_by_text("Nothing saved yet")).to_be_visible()
        own.wait_for_load_state()
        person.paint(*stroke, "Cannot" if (story, name) == ("rota", "Ana") else "5")
        person.choose("I have finished")
        expect(own.get_by_text("Saved, and marked as finished.")).to_be_visible()
    person, own = people[0]
    own.reload()
    expect(own.locator(".cell").nth(2)).to_contain_text("5" if story == "heirs" else "Cannot")
    look_at(own, f"{story}-4-paint")

    page.reload()
    organiser.press(page.get_by_role("button", name="Close the answers and divide"))
    expect(page.get_by_role("heading", name="The result", exact=True)).to_be_visible(timeout=30_000)
    look_at(page, f"{story}-5-result")
    own.reload()
    expect(own.get_by_text("No: by your own figures")).to_be_visible()
    look_at(own, f"{story}-6-share")

    def download(name):
        with own.expect_download() as started:
            person.press(own.get_by_role("link", name=name))
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    assert run_command("verify", download("your receipt"), "--strict").stdout.startswith("The receipt is true")
    if story == "heirs":
        assert own.locator(".share li").count() == 1
        assert download("My spreadsheet").read_bytes().startswith(b"PK")
    else:
        events = vobject.readOne(download("My calendar").read_text()).vevent_list
        assert {event.summary.value for event in events} == {"Easter on call: Ana"}
        assert min(event.dtstart.value for event in events) >= date(2027, 3, 28)
    assert complaints == []


def test_a_second_tab_is_told_that_it_cannot_overwrite_the_first(app, browser):
    organiser = Visitor(app)
    link = organiser.post("/", title="T", kind="shifts", shifts="early\nlate", people="a\nb").path
    link = organiser.post(organiser.invitations(link)[0]).path
    context = browser.new_context()
    first, second = tabs = [context.new_page() for _ in range(2)]
    for tab in tabs:
        tab.goto(app.url + link)
    first.locator(".cell").first.click()
    expect(first.get_by_role("status")).to_have_text("Saved.")
    second.locator(".cell").last.click()
    expect(second.get_by_role("alert")).to_contain_text("changed in another tab")
    second.get_by_role("link", name="Reload").click()
    expect(second.locator(".cell")).to_have_text(["early 5", "late 1"])


def test_an_answer_over_64_kib_is_saved(app, browser):
    visitor = Visitor(app)
    link = visitor.post("/", title="T", kind="stretch", start=0, end=1500, length=1, people="Ana\nBo").path
    own = visitor.post(visitor.invitations(link)[0]).path
    assert visitor.save(own, [f"{'7' * 25}/{'9' * 25}"] * 1500, 0, done=False).status == 200
    page = browser.new_page()
    page.goto(app.url + own)
    page.locator("#done").check()
    expect(page.locator("#status")).to_contain_text("Saved, and marked as finished")
    assert "1 of 2 finished" in visitor.get(link).text
