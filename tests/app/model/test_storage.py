import json
from pathlib import Path

from app.model.storage import Settings


def test_format_1_opens(editor, home):
    """Stored settings must open in every later release: this file may never be changed."""
    stored = {
        "format": 1,
        "cache_megabytes": 64,
        "last/convolve/uint8": {"mask": "sobel_x", "gain": 2.0},
        "grids/mask": {"mine": "1 0 1"},
    }
    home.mkdir(exist_ok=True)
    (home / "settings.json").write_text(json.dumps(stored))
    editor.run("Coins")
    form = editor.run("Convolve").form
    assert form.values()["mask"] == "sobel_x" and form.fields["mask"].presets.findData("1 0 1") > 0
    assert editor.workspace.cache_megabytes == 64


def test_a_damaged_file_is_set_aside_and_other_copies_values_are_kept(home):
    home.mkdir()
    (home / "settings.json").write_text('{"grids/mask": {"mine"')
    settings = Settings()
    assert settings.get("theme", "system") == "system"
    settings.set("theme", "dark")
    assert Settings().get("theme", "") == "dark"
    settings.flush()
    assert "mine" in (home / "settings.damaged").read_text()
    (home / "settings.json").write_text('{"format": 1, "theme": 3, "folder": "theirs"}')
    settings.set("recent", ["a"])
    settings.flush()
    assert [settings.get("theme", ""), settings.get("folder", ""), settings.get("recent", [])] == ["", "theirs", ["a"]]


def test_a_file_that_is_busy_for_a_while_loses_nothing(home, monkeypatch):
    home.mkdir()
    (home / "settings.json").write_text('{"format": 1, "grids/mask": {"mine": "1"}}')
    settings = Settings()

    def busy(*_):
        raise PermissionError(13, "in use")

    for method, name in ("read_bytes", "a"), ("replace", "b"):
        with monkeypatch.context() as patch:
            patch.setattr(Path, method, busy)
            settings.set_entry("grids/mask", name, "2")
            settings.flush()
            assert name in settings.get("grids/mask", {})
    settings.flush()
    assert json.loads((home / "settings.json").read_text())["grids/mask"] == {"mine": "1", "a": "2", "b": "2"}
    assert [path.name for path in home.iterdir()] == ["settings.json"]
