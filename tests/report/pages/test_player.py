import json
import os
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import line, run

import ns3_aospr
from ns3_aospr.report.pages.player import player_data

NAME = "</script><img src=x onerror=alert(1)>"
QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking"
QUIET += " disable-component-update disable-sync disable-dev-shm-usage"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in QUIET.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = shutil.which("chromedriver")
    assert driver, "install Chromium and its driver: apt install chromium-driver"
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


class Page:
    def __init__(self, browser, folder):
        self.browser = browser
        browser.get(Path(folder, "report.html").resolve().as_uri())

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def seek(self, position_ms):
        script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
        self.browser.execute_script(script, self.all("#player-time")[0], float(position_ms))

    def time_s(self):
        return float(self.all("#player-clock")[0].text.split()[0])

    def x_of(self, node):
        place = self.all(".nodes g")[node].get_attribute("transform")
        return float(re.search(r"\((\S+)", place)[1])


@pytest.mark.slow
def test_it_plays_seeks_and_shows_what_happened(browser):
    Path("nodes.csv").write_text(f"id,x,y\na,0,0\n{NAME},80,0\nc,160,0\nd,0,40\n", "utf-8")
    scenario = line(rounds=40, topology={"kind": "positions", "file": "nodes.csv"})
    scenario["flows"] = [{"source": "a", "destination": "c"}]
    scenario["jammers"] = [{"kind": "constant", "node": "c", "start_s": 7, "stop_s": 8}]
    scenario["failures"] = [{"kind": "crash", "node": "d", "start_s": 3, "stop_s": 4}]
    scenario["mobility"] = {"nodes": ["d"], "speed_mps": 2}
    result = run(scenario, out="run")
    page = Page(browser, "run")
    assert page.all(".nodes title")[1].get_attribute("textContent") == NAME
    assert page.time_s() == 0 and not page.all(".use line")
    start_x = page.x_of(3)

    hop = result.hops[result.hops["packet"] == 20].iloc[1]
    page.seek(hop["start_ms"] + hop["delay_ms"] / 2)
    middle = (page.x_of(1) + page.x_of(2)) / 2
    assert float(page.all(".packets .data")[-1].get_attribute("cx")) == pytest.approx(middle, abs=3)
    assert len(page.all(".use line")) == 2 and page.x_of(3) != start_x
    for time_ms, counts in ((3500, [1, 0, 0]), (5100, [0, 0, 0]), (7600, [0, 1, 1])):
        page.seek(time_ms)
        assert [len(page.all(s)) for s in (".crash", ".emitters .on", ".packets .lost")] == counts
    page.all("#player-time")[0].send_keys(Keys.ARROW_LEFT)
    assert page.time_s() == 7.35

    (button,) = page.all("#player-play")
    button.click()
    WebDriverWait(browser, 60, 0.05).until(lambda _: page.time_s() > 7.35)
    assert button.text == "Pause"
    page.all("#player-speed option")[-1].click()
    WebDriverWait(browser, 60, 0.05).until(lambda _: button.text == "Play")
    assert page.time_s() == 10 and browser.get_log("browser") == []


@pytest.mark.slow
def test_a_result_of_format_1_plays(browser):
    shutil.copytree(Path(__file__).parents[2] / "study/format-1", "run")
    ns3_aospr.redraw("run")
    page = Page(browser, "run")
    page.seek(900)
    assert len(page.all(".nodes g")) == 16 and page.all(".use line")
    assert browser.get_log("browser") == []


def test_a_long_run_is_shown_in_excerpts_of_bounded_size():
    result, sizes = run("moving", rounds=100), []
    hops = result.hops
    for times in (100, 400):
        copies = (hops.assign(start_ms=hops["start_ms"] + 25_000 * n) for n in range(times))
        result.hops = pd.concat(copies)
        result.scenario = result.scenario.model_copy(update={"rounds": 100 * times})
        data = player_data(result)
        sizes.append(len(json.dumps(data, separators=(",", ":"))))
        assert len(data["spans"]) == 8 and data["spans"][-1][1] == 25_000 * times
    assert sizes[1] < 1.05 * sizes[0] < 1.5e6


@pytest.mark.slow
def test_an_access_point_is_grey_and_a_jammer_red(browser):
    jammers = [{"kind": "constant", "node": 0}, {"kind": "wifi", "node": 1}]
    run(line(rounds=3, jammers=jammers), out="run")
    stars = Page(browser, "run").all(".emitters polygon")
    fills = [star.value_of_css_property("fill") for star in stars]
    assert fills == ["rgb(192, 0, 0)", "rgb(51, 51, 51)"]
