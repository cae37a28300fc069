"""The workbench as a page without code."""

import pytest
from playwright.sync_api import expect

from tests.browser.hosts import Bench, new_page, serve, voila_arguments, write_notebook

pytest.importorskip("voila", reason="Voilà is an extra: mens_widgets[voila]")


def test_a_page_solves_downloads_and_keeps_each_visitors_edits(browser, tmp_path):
    source = "import mens_widgets as mens\nmens.Workbench('so2')"
    write_notebook(tmp_path / "work" / "page.ipynb", source)
    with serve(tmp_path, voila_arguments) as server:

        def visit(page):
            page.goto(server.url(""))
            bench = Bench(page)
            bench.settle()
            return bench

        bench = visit(page := new_page(browser))
        assert "import mens_widgets" not in page.locator("body").inner_text()
        bench.type("R1 flow", "51")
        bench.set_effort(0.05)
        bench.solve()
        expect(bench.figure("network")).to_be_in_viewport(ratio=0.99)
        bench.tab("Save")
        assert b"flow = 51" in bench.download(bench.button("Problem file"))[1]
        expect(visit(page).cell("R1 flow")).to_have_value("51")
        expect(visit(new_page(browser)).cell("R1 flow")).to_have_value("50")
