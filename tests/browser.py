"""The system's Chromium, headless. A test module imports `browser` and `tab`; its tests skip without Chromium."""

import os
import shutil

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed")
    api = pytest.importorskip("playwright.sync_api")
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    with api.sync_playwright() as playwright:
        # Playwright passes --no-sandbox unless the sandbox is asked for, and as root Chromium has none.
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS, chromium_sandbox=not root)
        yield chromium
        chromium.close()


@pytest.fixture
def tab(browser):
    page = browser.new_page()
    yield page
    page.close()
