"""One browser, one JupyterLab and one kernel serve nearly all the browser tests."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.hosts import Notebook, find_chromium, lab_arguments, launch, new_page, serve


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "The browser tests need Chromium or Chrome on PATH."
        if os.environ.get("MENS_REQUIRE_BROWSER") == "1":
            pytest.fail(f"{reason} MENS_REQUIRE_BROWSER=1 forbids skipping them.")
        pytest.skip(reason)
    # By module, because Playwright keeps an event loop running that other tests must not meet.
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("lab"), lab_arguments) as server:
        yield server


@pytest.fixture(scope="module")
def notebook(browser, lab):
    page = new_page(browser, permissions=["clipboard-read", "clipboard-write"])
    yield Notebook(lab, page, "lecture", "", "")
    assert page.outside == []


@pytest.fixture
def bench(notebook):
    """A fresh workbench on the ammonia example."""
    return notebook.show(
        "import mens_widgets as mens\nbench = mens.Workbench('ammonia', autosave=False)\nbench"
    )
