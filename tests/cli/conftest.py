import pytest
from cli_fixtures import ODD_NAMES, UNIT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working directory with some model files."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unit.toml").write_text(UNIT)
    (tmp_path / "odd.toml").write_text(ODD_NAMES, encoding="utf-8")
    return tmp_path
