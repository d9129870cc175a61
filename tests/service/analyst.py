"""Someone at the page, who has a keyboard and no mouse."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.shared import program

_MOST_TABS = 150
_PATIENCE = 120_000
_CHARTS = "http://*:*/page/runs/*/charts"


class Analyst:
    def __init__(self, page, stack):
        self.page, self.stack = page, stack

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True).first

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def tab_to(self, target):
        """By the shorter way round. It fails if the Tab key cannot get there."""
        way = """target => {
            if (target === document.activeElement) return null;
            const stops = [...document.querySelectorAll('a, button, input, select, summary, h1')];
            const ahead = stops.indexOf(target) - stops.indexOf(document.activeElement);
            return ahead > 0 || !stops.includes(document.activeElement) ? 'Tab' : 'Shift+Tab';
        }"""
        handle = target.element_handle()
        for _ in range(_MOST_TABS):
            if not (key := handle.evaluate(way)):
                return
            self.page.keyboard.press(key)
        raise AssertionError(f"the Tab key does not reach {target}")

    def reach(self, target):
        target.focus()

    def press(self, target, key="Enter"):
        self.reach(self.button(target) if isinstance(target, str) else target)
        self.page.keyboard.press(key)

    def type(self, label, text):
        self.reach(self.field(label))
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def upload(self, label, file):
        with self.page.expect_file_chooser() as chooser:
            self.press(self.field(label), "Space")
        chooser.value.set_files(file)

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text)

    def is_at(self, heading):
        expect(self.page.get_by_role("heading", level=1)).to_have_text(heading)

    def go_to(self, step):
        self.press(self.page.get_by_label("Steps").get_by_role("link", name=step))
        self.is_at(step)

    def is_told(self, label, words):
        """Beside the field, and as a screen reader has it."""
        expect(self.field(label)).to_have_attribute("aria-invalid", "true")
        expect(self.field(label)).to_have_accessible_description(words)

    def start_from(self, example):
        self.press(example)
        self.sees("Debt on")
        self.go_to("Economy")
        self.type("Paths", "500")

    def run(self):
        """The id of the run that starts."""
        self.press("Run")
        self.page.wait_for_url("**/#/runs/*")
        return self.page.url.rsplit("/", 1)[1]

    def request_of(self, run_id):
        return self.stack.http.get(f"/v1/runs/{run_id}/request").json()

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path().read_bytes()


@contextmanager
def browser_tab():
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    flags += ["--disable-gpu", "--disable-smooth-scrolling"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=flags)
        # Painting is most of what the browser costs, so the window is small.
        page = browser.new_page(viewport={"width": 560, "height": 200}, reduced_motion="reduce")
        page.set_default_timeout(_PATIENCE)
        # Charts are slow to draw, and the first shows that they arrive.
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        rules = {f"{_CHARTS}/cost-risk": False, f"{_CHARTS}/*": True}
        patterns = [{"urlPattern": pattern, "block": block} for pattern, block in rules.items()]
        network.send("Network.setBlockedURLs", {"urlPatterns": patterns})
        yield page
    expect.set_options(timeout=None)


@contextmanager
def visit(tab, stack):
    """With an empty draft. No script may fail, no alert open, and nothing break the policy."""
    mishaps = []

    def on_dialog(dialog):
        mishaps.extend([dialog.message] * (dialog.type != "confirm"))
        dialog.accept()

    def on_console(message):
        mishaps.extend([message.text] * ("Failed to load resource" not in message.text))

    listeners = {"pageerror": lambda error: mishaps.append(error.stack)}
    listeners |= {"dialog": on_dialog, "console": on_console}
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.goto(stack.url)
    yield Analyst(tab, stack)
    tab.evaluate("localStorage.clear(), sessionStorage.clear()")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert mishaps == []
