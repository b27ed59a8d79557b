"""The export's screen in a real browser, and its routes, on one real server."""

import tomllib

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from tests.support.boards import Refused, Served
from tests.support.browsers import LAPTOP, TABLET, chromium, click, middle_of, resize, tap

MARKUP = "<img src=x onerror=alert(1)>"
FOREIGN = f"Auftrag;Maschine;Dauer;{MARKUP}\nA-1;Ofen;5;Ax\nA-2;Ofen;7;Bo\nA-3;Säge;2;Ax\n"
WITH_A_DOUBT = (
    "Auftrag;Maschine;Dauer Std;Freigabe;Termin\n"
    "A-1;Ofen;5;14.01.2027;18.01.2027\nA-2;Ofen;7;14.01.2027;19.01.2027\n"
    "A-3;Säge;2;15.01.2027;19.01.2027\n"
)
BUT_FOR_THE_TIME = b'[columns.table]  # ours\nAuftrag = "job"\nMaschine = "machine"\n'
DROP = """
const [zone, name, text] = arguments, dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([text], name));
zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("board")


@pytest.fixture(scope="module")
def server(folder):
    with Served(folder) as served:
        yield served


@pytest.fixture
def served(server, folder):
    (folder / "batchshop.board" / "profile.toml").unlink(missing_ok=True)
    return server


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as driver:
        yield driver


def until(browser, words):
    """Wait until the screen is at rest, and says them."""
    script = "return document.querySelector('.intake[aria-busy=false]')?.innerText ?? ''"
    WebDriverWait(browser, 30, 0.02).until(lambda _: words in browser.execute_script(script), words)


def opened(browser, served, size, words):
    resize(browser, size)
    browser.get(served.address)
    until(browser, words)


def control(browser, label):
    named = f"[@aria-label='{label}' or self::button and .='{label}']"
    return browser.find_element("xpath", f"//*[@id='export-screen']//*{named}")


def profile_of(served):
    return tomllib.loads(served.raw("api/export/profile").decode())


def test_a_drop_gets_a_proposal_that_a_finger_confirms(browser, served):
    opened(browser, served, TABLET, "choose files")
    zone = browser.find_element("css selector", ".intake-drop")
    browser.execute_script(DROP, zone, "photo.png", "x")
    until(browser, "photo.png: this kind of file is no export")
    browser.execute_script(DROP, zone, "week 9.csv", WITH_A_DOUBT)
    until(browser, "3 orders, 3 steps, 2 machines. 1 thing to check")
    tap(browser, middle_of(browser, control(browser, "That is right")))
    until(browser, "Ready to plan")
    assert b"unsure" not in served.raw("api/export/profile")
    tap(browser, middle_of(browser, control(browser, "Undo")))
    until(browser, "1 thing to check")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= TABLET[0]


def test_the_keyboard_corrects_a_column_and_keeps_its_place(browser, served, tmp_path):
    opened(browser, served, LAPTOP, "choose files")
    (table := tmp_path / "a.csv").write_text(FOREIGN, "utf-8")
    (profile := tmp_path / "a.toml").write_bytes(BUT_FOR_THE_TIME)
    browser.find_element("css selector", ".intake [type=file]").send_keys(f"{table}\n{profile}")
    until(browser, "there is no column 'time'")
    until(browser, MARKUP)
    assert not control(browser, "Plan").is_enabled()
    meaning = control(browser, "Meaning of Dauer")
    meaning.send_keys(Keys.DOWN, Keys.ESCAPE)
    assert meaning.get_property("value") == "detail"
    meaning.send_keys("time per lo", Keys.ENTER)
    until(browser, "3 orders")
    assert browser.switch_to.active_element == meaning
    meaning.send_keys(Keys.TAB)
    browser.switch_to.active_element.send_keys("h", Keys.ENTER)
    until(browser, "12.0 h")
    assert profile_of(served)["columns"]["table"]["Dauer"] == "time per load (h)"
    assert served.raw("api/export/profile").startswith(BUT_FOR_THE_TIME)
    assert control(browser, "Plan").is_enabled()


def test_a_second_tab_overwrites_nothing_unnoticed(browser, served):
    shown = served.upload("export", "files", {"a.csv": WITH_A_DOUBT.encode()})
    opened(browser, served, LAPTOP, "1 thing to check")
    correction = {"line": ["settings", "due at"], "value": "16:00"}
    served.post("export/corrections", digest=shown["profile"]["digest"], corrections=[correction])
    click(browser, middle_of(browser, control(browser, "That is right")))
    until(browser, "changed elsewhere")
    assert profile_of(served)["settings"]["due at"] == "16:00"
    assert control(browser, "due at").get_property("value") == "16:00"


def test_a_faulty_text_stays_in_the_editor(browser, served):
    served.post("export/example")
    opened(browser, served, LAPTOP, "Ready to plan")
    click(browser, middle_of(browser, browser.find_element("css selector", ".intake > details")))
    (area := control(browser, "Text of the profile")).send_keys("[sheets")
    click(browser, middle_of(browser, control(browser, "Save the text")))
    until(browser, "is no TOML")
    area.send_keys("]")
    click(browser, middle_of(browser, control(browser, "Save the text")))
    until(browser, "Saved.")
    assert served.raw("api/export/profile") == b"[sheets]"


def test_the_routes_refuse_what_does_not_fit(served):
    template = served.raw("api/export/template")
    assert served.upload("export", "files", {"../t.xlsx": template})["export"]["files"] == [
        "t.xlsx"
    ]
    requests = [
        (404, "no profile yet", lambda: served.raw("api/export/profile")),
        (400, "No file was given", lambda: served.post("export")),
        (400, "`digest`", lambda: served.post("export/draft")),
        (409, "changed elsewhere", lambda: served.post("export/profile", digest="x", text="")),
    ]
    for status, message, request in requests:
        with pytest.raises(Refused, match=message) as caught:
            request()
        assert caught.value.status == status
