import shutil

import pytest

from mens_widgets import course
from tests.course.classroom import ROSTER, STORED


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def _assigned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assigned")
    shutil.copy(STORED / "assignment-1.toml", folder / "hw1.toml")
    report = course.assign(folder / "hw1.toml", ROSTER, folder / "handouts", processes=0)
    assert report.ok, report
    return folder


@pytest.fixture
def classroom(_assigned, tmp_path):
    """The working folder holds hw1.toml, its records, and handouts for three students."""
    shutil.copytree(_assigned, tmp_path, dirs_exist_ok=True)
    (tmp_path / "inbox").mkdir()
