"""What an operator does with the console, through nothing but its page."""

from tests.browser import on_the_map


class Operator:
    def __init__(self, page, link):
        self.page = page
        page.goto(link)
        page.wait_for_selector("#fleet-list .row")

    def press(self, words, within="body"):
        self.page.locator(within).get_by_role("button", name=words, exact=True).click()

    def row(self, name):
        named = self.page.locator(".name").and_(self.page.get_by_text(name, exact=True))
        return self.page.locator(".row", has=named)

    def press_in_row(self, name, words):
        """By keyboard, as rows change places."""
        row = self.row(name)
        if row.locator(".summary").get_attribute("aria-expanded") == "false":
            row.locator(".summary").press("Enter")
        row.get_by_role("button", name=words, exact=True).press("Enter")

    def click_map(self, *places):
        for place in places:
            self.page.click("#map", position=on_the_map(self.page, place))

    def outline(self, *corners):
        self.click_map(*corners)
        self.press("Finish")

    def submit(self, verb, **values):
        for name, value in values.items():
            field = self.page.locator(f"dialog [name={name}]")
            field.check() if value is True else field.fill(str(value))
        self.press(verb, "dialog")

    def is_told(self, words):
        """Wait for an answer, and put it out of the way."""
        self.page.locator(".answer", has_text=words).first.wait_for()
        self.page.locator(".answer .plain").evaluate_all("all => all.forEach((it) => it.click())")
