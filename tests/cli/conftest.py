from types import SimpleNamespace

import pytest

from mens_widgets.cli import main


@pytest.fixture
def mens_command(capfd, tmp_path, monkeypatch):
    """Run `mens` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capfd.readouterr()
        assert "Traceback" not in err
        return SimpleNamespace(status=status, out=out, err=err)

    return run
