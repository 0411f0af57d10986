"""The commands and the Python examples of the README and the manual, run as they are written.

The examples of a page run in order, in one folder, as they would for a reader who follows that page.
"""

import importlib
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import imgcore
from app.cli import COMMANDS, main
from imgcore.editing import recipes
from imgcore.framework import registry
from tests.support import BORDERS, DEPTHS

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}

NOT_RUN = {
    "installs": r"pip install |python3 packaging/launch\.py( --test)?$|(mkdir|ln|cp) .* ~/\.local/",
    "trains": r".* -m imgcore\.training\b",
    "benchmarks": r"python3 packaging/launch\.py --benchmark\b",
    "bundles": r"python3 packaging/launch\.py --bundle$",
    "opens the window": rf"rasterlab(?! ({'|'.join(COMMANDS)})\b)",
}
"""The only reasons to leave a command out. Any other line must be a `rasterlab` command that succeeds."""

SAMPLE_SIDE = 128
"""In pixels. The examples get a crop of each sample image, which keeps them quick."""


def examples(page):
    """Each fenced block as (language, code, the Python file that the sentence before it says it belongs in)."""
    found = re.findall(r"(?ms)(?:[Ii]n `(\S+\.py)`[^\n]*\n\n)?^```(\w*)\n(.*?)^```$", PAGES[page])
    return [(language, code, file) for file, language, code in found if language]


def commands(code):
    lines = (shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines())
    return [words for words in lines if words and not any(re.match(rule, " ".join(words)) for rule in NOT_RUN.values())]


def run_python(code, page, names):
    exec(compile(code, page, "exec"), names)
    return names


@pytest.fixture(autouse=True)
def readers_folder(tmp_path, monkeypatch):
    """The files that the examples take for granted, and a list of operations that they may add to."""
    monkeypatch.setattr(registry, "_operations", dict(registry.operations()))
    monkeypatch.setattr(registry, "_retired", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)
    for folder in "resources/samples", "clean", "noisy", "dataset":
        Path(folder).mkdir(parents=True)
    for name in "camera", "coins":
        sample = f"resources/samples/{name}.png"
        clean = imgcore.read(ROOT / sample).pixels[100:, 100:][:SAMPLE_SIDE, :SAMPLE_SIDE]
        for path in sample, f"clean/{name}.png", f"dataset/{name}_GT.png":
            imgcore.write(path, clean)
        for path in f"noisy/{name}.png", f"dataset/{name}_noisy.png":
            imgcore.write(path, imgcore.ops.impulse_noise(clean))
    np.zeros((480, 640), "<u2").tofile("scan.raw")


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_the_examples_of_a_page_run(page, capsys):
    names = {}
    for language, code, file in examples(page):
        if language == "sh":
            for words in commands(code):
                assert words[0] == "rasterlab", f"no rule runs or skips {words}"
                assert main(words[1:]) == 0, f"{words}: {capsys.readouterr().err}"
        elif language == "json":
            Path("recipe.json").write_text(code, encoding="utf-8")
            assert recipes.load("recipe.json")
        else:
            assert language == "python", f"no rule runs {language}"
            if file:
                run_inside(file, code, page)
                continue
            run_python(code, page, names)
            if plugin := re.search(r"@imgcore\.custom.*\ndef (\w+)", code):
                Path(f"{plugin[1]}.py").write_text(code, encoding="utf-8")
                del registry._operations[plugin[1]]  # a later command has to load the file


def run_inside(file, code, page):
    """Run an excerpt of a source file with that file's imports, and call the operation or the test that it defines."""
    module = importlib.import_module(file.removesuffix(".py").replace("/", "."))
    names = run_python(code, page, vars(module) | {"__all__": []})
    pixels = imgcore.read("noisy/camera.png").pixels
    for operation in names["__all__"]:
        np.testing.assert_array_equal(names[operation](pixels), getattr(module, operation)(pixels))
    for test in re.findall(r"(?m)^def (test_\w+)", code):
        for depth in DEPTHS:
            for border in BORDERS:
                names[test](depth=depth, border=border)


@pytest.mark.parametrize("page", PAGES)
def test_no_example_is_overlooked(page):
    """A block without a language is a diagram, so it must not hold a command or Python."""
    blocks = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```$", PAGES[page])
    assert sum(bool(language) for language, _ in blocks) == len(examples(page))
    assert not [code for language, code in blocks if not language and re.search(r"(?m)^(rasterlab|import) ", code)]


@pytest.mark.parametrize("page", PAGES)
def test_the_paths_into_the_repository_exist(page):
    paths = re.findall(r"(?<![\w/.])(?:tests|imgcore|packaging|resources)/[\w/.-]*\w", PAGES[page])
    paths = [path for path in paths if not path.endswith(".npz")]  # the weights that a reader is told to create
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize(
    "levels",
    [np.arange(256, dtype=np.uint8), np.arange(0, 65536, 257, np.uint16), np.linspace(-0.5, 1.5, 256, dtype="f4")],
    ids=["8-bit", "16-bit", "float"],
)
@pytest.mark.parametrize("gamma", [0.4, 2.0])
def test_the_first_plugin_is_right_at_every_depth(levels, gamma):
    run_python(examples("plugins.md")[0][1], "plugins.md", {})
    pixels = levels.reshape(16, 16)
    result, expected = imgcore.apply(pixels, "my_gamma", gamma=gamma), imgcore.ops.gamma(pixels, gamma=gamma)
    assert result.dtype == pixels.dtype
    np.testing.assert_allclose(result, expected, rtol=1e-6)
