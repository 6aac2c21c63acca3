import json
import os
import shutil
from pathlib import Path

import pytest
from driver import SMALL, gkdv, study, wait_until
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 "disable-dev-shm-usage", f"user-data-dir={tmp_path}/profile"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def test_the_page_works_offline(browser):
    name = "</script><img src=x onerror=alert(1)>"
    cases = f"[case.{name}]\n[case.b]\nscheme.name = mcn\ntime.dt = 2, 0.1, 0.02\n"
    gkdv("run", study(SMALL + cases))
    gkdv("report", "s.h5")
    page = Path("s.html").resolve().as_uri()
    browser.get(page)

    def find(selector):
        return browser.find_elements(By.CSS_SELECTOR, selector)

    def cells(heading):
        position = [cell.text for cell in find("#runs th")].index(heading) + 1
        return [cell.text for cell in find(f"#runs td:nth-child({position})")]

    assert cells("case")[0] == name
    assert all(image.get_property("naturalWidth") > 100 for image in find("img"))

    heading, = [cell for cell in find("#runs th") if cell.text == "error_linf"]
    for descending in (False, True):
        heading.click()
        errors = [float(text) for text in cells("error_linf") if text]
        assert len(errors) >= 4 and errors == sorted(errors, reverse=descending)
    find("#runs input")[0].send_keys("mcn dt<0.5")
    assert sorted(cells("dt")) == ["0.02", "0.1"]

    first = find(".player polyline")[0].get_attribute("points")
    find(".player input")[0].send_keys(Keys.END)
    assert find(".player output")[0].text == "t = 2"
    assert find(".player polyline")[0].get_attribute("points") != first
    find(".player button")[0].click()
    wait_until(lambda: find(".player output")[0].text != "t = 2")

    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = {event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"
                and event["params"]["documentURL"] == page}
    assert {url for url in requests if not url.startswith("data:")} == {page}
