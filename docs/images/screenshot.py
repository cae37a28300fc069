"""Take workbench.png again: `python -m docs.images.screenshot`, with Chromium on PATH."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import hosts

with (
    tempfile.TemporaryDirectory() as folder,
    hosts.serve(Path(folder), hosts.lab_arguments) as lab,
    sync_playwright() as playwright,
):
    page = hosts.new_page(hosts.launch(playwright))
    notebook = hosts.Notebook(lab, page, "ammonia", "")
    notebook.command("application:toggle-left-area")
    bench = notebook.show('import mens_widgets as mens\nmens.Workbench("ammonia")')
    page.wait_for_timeout(3000)  # as a person would, while the solver's processes start
    bench.solve()
    page.mouse.move(0, 0)
    page.locator(".jp-Notebook").first.evaluate("() => document.activeElement.blur()")
    page.screenshot(path=Path(__file__).with_name("workbench.png"))
