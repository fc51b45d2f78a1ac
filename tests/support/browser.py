"""Headless Chromium, which can reach loopback and nothing else."""

import base64
import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from support.server import wait_until

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--lang=en-US",
]
WIDE, PHONE = 1280, 360


class Browser:
    def __init__(self, folder):
        self.downloads = Path(folder) / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.ignore_local_proxy_environment_variables()
        for flag in [*FLAGS, f"--user-data-dir={folder}/profile"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium will not start as root without it
        options.add_experimental_option(
            "prefs", {"download.default_directory": str(self.downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()

    def look(self, width=WIDE, scheme="light", height=900):
        """Sets the window's size and the system's theme."""
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def open(self, url):
        """Loads it afresh, even if only its fragment is new."""
        self.driver.get("about:blank")
        self.driver.get(url)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        """The words that a reader sees in each match, read in one step since the page is live."""
        found = self.run("return [...document.querySelectorAll(arguments[0])]"
                         ".filter((e) => e.checkVisibility()).map((e) => e.innerText)", selector)
        return [" ".join(text.split()) for text in found]

    def expect(self, selector, words):
        """Waits until a match shows these words."""
        try:
            wait_until(lambda: any(words in text for text in self.texts(selector)))
        except AssertionError:
            raise AssertionError(f"{words!r} is not in {self.texts(selector)}") from None

    def find(self, selector):
        return wait_until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0]

    def click(self, words):
        self.expect("button, a, summary", words)
        self.driver.find_element(By.XPATH, "//*[self::button or self::a or self::summary]"
                                           f"[normalize-space() = '{words}']").click()

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def complaints(self):
        """The console's errors since the last call: exceptions, policy breaches, failed loads."""
        return [line["message"] for line in self.driver.get_log("browser")
                if line["level"] == "SEVERE"]

    def save(self, path, height=None):
        """A picture of the whole page, or of its top."""
        width, whole = self.run("return [innerWidth, document.documentElement.scrollHeight]")
        picture = self.driver.execute_cdp_cmd("Page.captureScreenshot", {
            "captureBeyondViewport": True,
            "clip": {"x": 0, "y": 0, "width": width, "height": height or whole, "scale": 1}})
        Path(path).write_bytes(base64.b64decode(picture["data"]))
