"""A user with no mouse. Only key presses reach the page; scripts just read where the focus is and how it looks."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.world import PASSWORD

MOST_STOPS = 250
PATIENCE_MS = 60_000

# Which way `target` lies from the focus: 0 here, 1 ahead, -1 behind. A stop must be drawn, and with a ring around it.
WHERE = """target => {
  const here = document.activeElement;
  here.getAnimations().forEach((transition) => transition.finish());
  const style = getComputedStyle(here), box = here.getBoundingClientRect();
  const outlined = style.outlineStyle !== "none" && parseFloat(style.outlineWidth) > 0
    && style.outlineColor !== "rgba(0, 0, 0, 0)";
  const ringed = /0px 0px 0px [2-9]px(?! inset)/.test(style.boxShadow);
  const drawn = box.width > 1 && box.height > 1 && style.opacity !== "0";
  const isStop = here !== document.body && here.tabIndex >= 0 && here.matches(":focus");
  return {
    way: here === target ? 0 : here.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING ? 1 : -1,
    unseen: isStop && !(drawn && (outlined || ringed)) ? here.outerHTML.slice(0, 200) : null,
  };
}"""


class Keyboard:
    """Each step finds its control by the words of the page, or takes a locator, and gets there with Tab."""

    def __init__(self, page):
        self.page, self.keys, self.main = page, page.keyboard, page.get_by_role("main")

    def reach(self, target):
        """Fails if `target` is out of the tab order, or if a stop on the way does not show that it has the focus."""
        self.page.wait_for_load_state()
        target.wait_for()
        element = target.element_handle()
        for _ in range(MOST_STOPS):
            focus = element.evaluate(WHERE)
            assert not focus["unseen"], f"the focus cannot be seen on {focus['unseen']}"
            if not focus["way"]:
                return
            self.keys.press("Tab" if focus["way"] > 0 else "Shift+Tab")
        raise AssertionError(f"Tab never reaches {target}")

    def hit(self, target, key="Enter"):
        """For a control that stays on the page: a disclosure, a checkbox, a button that htmx serves."""
        self.reach(target)
        self.keys.press(key)

    def leave_by(self, target, key="Enter"):
        self.reach(target)
        with self.page.expect_navigation():
            self.keys.press(key)

    def log_in(self, user):
        self.type("Nome utente", user.username)
        self.type("Password", PASSWORD)
        self.leave_by(self._field("Password"))

    def skip_to_content(self):
        """On a page just opened, the first Tab shows the skip link."""
        self.page.wait_for_load_state()
        link = self.page.get_by_role("link", name="Vai al contenuto")
        self.keys.press("Tab")
        expect(link).to_be_focused()
        self.hit(link)
        expect(self.main).to_be_focused()

    def menu(self, title, entry):
        header = self.page.get_by_role("banner")
        self.hit(header.locator("summary", has_text=title))
        self.leave_by(header.get_by_role("link", name=entry, exact=True))

    def follow(self, name):
        self.leave_by(self.main.get_by_role("link", name=name).first)

    def press(self, name):
        self.leave_by(self.main.get_by_role("button", name=name, exact=True), "Space")

    def type(self, label, text):
        self.hit(self._field(label), "Control+a")
        self.keys.type(text)

    def type_date(self, label, day):
        """A date box orders its parts by the browser's own language, not by the page's."""
        field = self._field(label)
        self.reach(field)
        for digits in (f"{day:%d%m%Y}", f"{day:%m%d%Y}"):
            for key in ("ArrowLeft", "ArrowLeft", *digits):
                self.keys.press(key)
            if field.input_value() == day.isoformat():
                return
        raise AssertionError(f"«{label}» holds {field.input_value()!r}, not {day}")

    def choose(self, label, option):
        """The first option whose text holds `option`, with the arrows."""
        field = self._field(label)
        self.hit(field, "Home")
        for _ in range(field.locator("option").count()):
            if option in field.locator("option:checked").text_content():
                return
            self.keys.press("ArrowDown")
        raise AssertionError(f"«{label}» offers no «{option}»")

    def tick(self, label):
        self.hit(self._field(label), "Space")
        expect(self._field(label)).to_be_checked()

    def attach(self, label, files):
        with self.page.expect_file_chooser() as chooser:
            self.hit(self._field(label), "Space")
        chooser.value.set_files(files)

    def download(self, name):
        with self.page.expect_download() as started:
            self.hit(self.main.get_by_role("link", name=name).first)
        return Path(started.value.path()).read_bytes()

    def is_on(self, target):
        expect(target).to_be_focused(timeout=PATIENCE_MS)

    def is_on_the_errors(self):
        self.is_on(self.main.locator("[data-errors]"))

    def _field(self, label):
        """A label is matched from its start, so that «Sito» is not the search box «Cerca: Sito»."""
        if not isinstance(label, str):
            return label
        return self.main.get_by_label(re.compile(rf"^\s*{re.escape(label)}")).first


def logged_in(visit, user, **options):
    keyboard = Keyboard(visit(None, **options))
    keyboard.log_in(user)
    return keyboard
