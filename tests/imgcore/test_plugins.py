import json
import sys
import threading
import time
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pytest

import imgcore
from app.cli import main
from imgcore import batch
from imgcore.editing import documents, recipes
from imgcore.editing.history import History
from imgcore.editing.work import DocumentContent
from imgcore.framework import registry
from imgcore.framework.steps import Step, Unusable, parse_step
from imgcore.job import Job
from imgcore.plugins import guard, loading
from imgcore.plugins.checking import check, counterpart
from imgcore.plugins.example import example
from imgcore.reports.reference import manual
from tests.support import DEPTHS, picture, shell_words, stored

CAMERA = Path(__file__).parents[2] / "resources" / "samples" / "camera.png"
PIXELS = picture((12, 14))


@pytest.fixture(autouse=True)
def own_registry(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "_operations", dict(registry.operations()))
    monkeypatch.setattr(registry, "_retired", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("RASTERLAB_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "home" / "plugins").mkdir(parents=True)
    imgcore.write("in.png", PIXELS)


def plugin(path, body="return pixels // by", head="lift(pixels, by: int = 2)", before=""):
    path.write_text(f"import imgcore, sys{before}\n@imgcore.custom('Lift')\ndef {head}:\n    {body}\n")
    return path


def test_a_plugin_keeps_a_name_that_a_later_release_has_built_in(tmp_path):
    pyramid, blocky = (
        imgcore.apply(PIXELS, "pyramid"),
        imgcore.ops.jpeg(imgcore.read(CAMERA).pixels[96:288, 160:352], quality=10),
    )
    restored = imgcore.ops.restore(blocky)
    for name in "pyramid", "deblock":
        assert imgcore.load_plugin(plugin(tmp_path / f"my_{name}.py", head=f"{name}(pixels, by: int = 2)")) == [name]
    assert np.array_equal(imgcore.apply(PIXELS, "pyramid", by=3), PIXELS // 3)
    assert np.array_equal(imgcore.apply(PIXELS, "builtin_pyramid"), pyramid)
    assert np.array_equal(imgcore.ops.pyramid(PIXELS), pyramid)
    assert np.array_equal(imgcore.ops.restore(blocky), restored) and not np.array_equal(restored, blocky)
    assert Step("builtin_median").op == "median"


def test_plain_annotations_become_parameters():
    seen = {}

    @imgcore.custom("Mine", ranges={"size": range(1, 16, 2)})
    def mine(
        pixels,
        size=3,
        *,
        gain: Annotated[float, (0, 4), "How much."] = 1,
        K: "float" = -0.5,
        flat: bool = False,
        shape: Literal["Square", "cross"] = "cross",
        ways: Literal[4, 8] = 4,
    ):
        """Says this.

        And more.
        """
        seen.update(size=size, gain=gain, K=K, flat=flat, shape=shape, ways=ways)
        pixels[:] = 7
        return pixels

    operation, original = imgcore.operations()["mine"], PIXELS.copy()
    assert (operation.title, operation.summary, operation.parameters["gain"].help) == (
        "Mine",
        "Says this.",
        "How much.",
    )
    assert (parse_step("mine:size=5,k=1e6,shape=square,ways=8,flat=yes").run(PIXELS) == 7).all()
    assert seen == {"size": 5, "gain": 1.0, "K": 1e6, "flat": True, "shape": "Square", "ways": 8}
    assert np.array_equal(PIXELS, original)
    imgcore.apply(PIXELS, "mine", ways=8)
    for params in {"size": 4}, {"gain": 5}, {"shape": "disc"}:
        with pytest.raises(imgcore.ParameterError, match="must be"):
            imgcore.apply(PIXELS, "mine", **params)
    assert "mine" not in manual().split("`") and "Plugins" not in manual()


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("kind", ["float64", "float16", "int64", "int8", "uint32", "list"])
def test_results_are_rounded_and_clipped(depth, kind):
    values = np.array([[-3, 0.5, 1.5, 2.5], [2.6, 100, 300, 60000]])
    values = values.tolist() if kind == "list" else values.astype(np.int64 if "int" in kind else kind).astype(kind)

    @imgcore.custom
    def gives(pixels):
        return values

    out = imgcore.apply(picture((2, 4), depth), "gives")
    assert out.dtype == depth and np.array_equal(out, stored(np.array(values, float), depth))


def test_alpha_a_region_and_a_second_picture():
    @imgcore.custom()
    def above(pixels, other=None):
        return pixels[..., 0] > other

    pixels = picture((12, 14, 4))
    expected = pixels.copy()
    expected[3:8, 2:6, :3] = 255 * (pixels[3:8, 2:6, :1] > PIXELS[3:8, 2:6, None])
    assert np.array_equal(imgcore.apply(pixels, "above", other=PIXELS, region="rectangle 2 3 4 5"), expected)


@pytest.mark.parametrize("watched", [False, True])
@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("return pixels[99]", r"a\.py, line 4: IndexError: index 99.*\n +return pixels\[99\]"),
        ("return imgcore.ops.median(pixels, size=2)", "line 4: median: size must be"),
        ("sys.exit(3)", r"line 4: it calls exit\(\)"),
        ("raise imgcore.Cancelled('no')", "line 4: no"),
        ("return lift(pixels)", "RecursionError"),
        ("pass", "returned nothing"),
        ("return 'text'", "array of numbers"),
        ("return pixels, pixels", "one array"),
        ("return [[1], [1, 2]]", "array of numbers"),
        ("return pixels.ravel()", r"shape \(168,\)"),
        ("return pixels * 1j", "complex"),
        ("return pixels[1:]", "alpha"),
    ],
)
def test_faults_are_told_in_the_users_terms(tmp_path, body, complaint, watched):
    imgcore.load_plugin(plugin(tmp_path / "a.py", body))
    with pytest.raises(imgcore.ImageError, match=complaint), Job() if watched else nullcontext():
        imgcore.apply(picture((12, 14, 2)), "lift")


@pytest.mark.parametrize(
    ("parts", "complaint"),
    [
        ({"body": "return ("}, r"a\.py, line 4: SyntaxError"),
        ({"before": "; import absent_module"}, "line 1: ModuleNotFoundError"),
        ({"body": "pass\nsys.exit()"}, "line 5: it calls exit"),
        ({"head": "median(pixels)"}, "line 2: median is a built-in"),
        ({"head": "Uolis(pixels)"}, "built-in"),
        ({"head": "lift(pixels, by)"}, "by must be a keyword with a default"),
        ({"head": "lift(pixels, by: str = 'a')"}, "Literal"),
        ({"head": "lift(pixels, by: int = 0.5)"}, "whole number"),
        ({"head": "lift(pixels, region=1)"}, "taken"),
        ({"head": "lift()"}, "first parameter"),
        ({"before": "\nwhile True: pass"}, "line 2: still running after 0.5 s"),
    ],
)
def test_a_file_that_does_not_load_leaves_nothing(tmp_path, monkeypatch, parts, complaint):
    monkeypatch.setattr(loading, "PATIENCE", 0.5 if "running" in complaint else 60)
    before = dict(imgcore.operations())
    with pytest.raises(imgcore.FileError, match=complaint):
        imgcore.load_plugin(plugin(tmp_path / "a.py", **parts))
    assert imgcore.operations() == before


def test_an_endless_loop_is_cancelled_and_ends():
    threads = []
    with Job() as job:

        @imgcore.custom()
        def endless(pixels):
            threads.append(threading.current_thread())
            job.cancel()
            while True:
                pass

        with pytest.raises(imgcore.Cancelled):
            imgcore.apply(PIXELS, "endless")
    threads[0].join(60)
    assert not threads[0].is_alive()


def test_steps_follow_the_code(tmp_path):
    path, history = tmp_path / "a.py", History(PIXELS)
    documents.save("a.rasterlab", DocumentContent(imgcore.Picture(PIXELS), (Unusable("lift", {"by": 4}),)))
    stored_step = documents.load("a.rasterlab").steps[0]
    assert "plugin" in history.replay([stored_step]).outcomes[0].problem
    imgcore.load_plugin(plugin(path))
    steps = [Step("lift", {"by": 4}), stored_step]

    def replayed():
        first, second = (history.replay([step]) for step in steps)
        assert np.array_equal(first.pixels, second.pixels)
        assert recipes.dumps(history.spelled_out([replace(steps[0], enabled=False)])) and steps[0].label
        return first.outcomes[0].problem or first.pixels.tolist()

    assert replayed() == (PIXELS // 4).tolist()
    imgcore.load_plugin(plugin(path, "return pixels // bye"))
    assert "NameError" in replayed()
    imgcore.load_plugin(plugin(path, "return pixels", "lift(pixels, up=1)"))
    assert "no parameter 'by'" in replayed() and steps[0].params == {"by": 4} and not steps[0].fitting
    loading.remove(path)
    assert "has gone" in replayed() and "lift" not in imgcore.operations()
    imgcore.load_plugin(plugin(path, "return pixels % by"))
    assert replayed() == (PIXELS % 4).tolist()


def test_commands_load_the_folder_packages_and_named_files(tmp_path, capsys):
    folder, package = tmp_path / "home" / "plugins", tmp_path / "site" / "own-1.dist-info"
    plugin(folder / "a.py", before="; print('hello'); import _helper")
    plugin(folder / "b.py")
    (folder / "_helper.py").write_text("")
    (folder / "broken.py").write_text("def")
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: own\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[rasterlab.plugins]\nown = own_filters\n")
    plugin(package.parent / "own_filters.py", "return 255 - pixels", "turn(pixels)")
    sys.path.append(str(package.parent))
    assert main(["apply", "in.png", "out.png", "lift:by=3", "turn"]) == 0
    assert np.array_equal(imgcore.read("out.png").pixels, 255 - PIXELS // 3)
    said = capsys.readouterr().err
    assert "broken.py, line 1" in said and "lift already" in said and "_helper" not in said
    named = ["--plugin", str(plugin(tmp_path / "c.py", "return pixels"))]
    assert main(["sweep", "in.png", "in.png", *named, "--json", "--try", "lift:by=1/2"]) == 0
    assert [row["mse"] for row in json.loads(capsys.readouterr().out)] == [0, 0, 0]
    assert main(["batch", "lift", "in.png", "--out-dir", "out", *named]) == 0
    assert main(["ops", "lift", *named]) == 0 and main(["ops", "--plugin", "absent.py"]) == 1


def test_what_is_copied_loads_the_plugin_and_what_is_stored_does_not(tmp_path):
    imgcore.load_plugin(path := plugin(tmp_path / "it's.py"))
    steps = [Step("lift")]
    command, program = recipes.as_command(steps, "in.png", "a.png"), recipes.as_python(steps, "in.png", "b.png")
    assert ".py" not in recipes.dumps(steps)
    loading.remove(path)
    assert main(shell_words(command)[1:]) == 0
    loading.remove(path)
    exec(program, {})
    assert all(np.array_equal(imgcore.read(name).pixels, PIXELS // 2) for name in ("a.png", "b.png"))


@pytest.mark.parametrize(("name", "op"), [("mean.py", "my_mean"), ("2 Größe.py", "my_2_gr_e"), ("if.py", "my_if")])
def test_the_example_equals_mean(tmp_path, name, op):
    (path := tmp_path / name).write_text(example(path))
    assert imgcore.load_plugin(path) == [op]
    for depth in DEPTHS:
        assert check(picture((9, 11, 3), depth), Step(op), Step("mean")).findings()[0] == "Equal"


def test_a_check_counts_and_places_the_differences():
    @imgcore.custom()
    def my_median(pixels, inner=False):
        out = imgcore.ops.median(pixels, size=5, border="wrap")
        out[6, 7] ^= 64 * inner
        return out

    built_in = Step(counterpart(imgcore.operations()["my_median"]).id, {"size": 5})
    found, gaps = check(PIXELS, Step("my_median"), built_in), {}
    own, theirs = my_median(PIXELS.copy()), imgcore.ops.median(PIXELS, size=5)
    for y, x in np.ndindex(PIXELS.shape):
        if own[y, x] != theirs[y, x]:
            gaps[x, y] = abs(int(own[y, x]) - int(theirs[y, x]))
    assert (found.count, gaps[found.worst], found.rim, found.border) == (len(gaps), max(gaps.values()), 2, "wrap")
    assert found.nearest(6, 6, 1) == (6, 6) and found.nearest(6, 6, 9) in gaps
    assert {(x, y) for y, x in np.argwhere(found.marked()[..., 0] == 255)} == set(gaps)
    assert "Not only at the rim." in check(PIXELS, Step("my_median", {"inner": True}), built_in).findings()
    with pytest.raises(imgcore.ImageError, match="yours is 14×12"):
        check(PIXELS, Step("my_median"), Step("crop", {"width": 3, "height": 3}))


def test_a_stopped_plugin_is_not_interrupted_again_outside_its_guard(monkeypatch):
    def spin():
        while True:
            time.sleep(0.001)

    def slowly_described(error, file):
        time.sleep(0.2)  # as when the source is read from a slow disk
        return "stopped"

    escaped = []
    monkeypatch.setattr(guard, "_described", slowly_described)
    monkeypatch.setattr(threading, "excepthook", escaped.append)
    before = set(threading.enumerate())
    with pytest.raises(imgcore.ImageError, match="still running"):
        guard.guarded(spin, "a.py", imgcore.ImageError, patience=0.01)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()
    assert not escaped


def test_a_batch_writes_nothing_that_lacks_a_plugins_step(tmp_path, capsys):
    imgcore.load_plugin(path := plugin(tmp_path / "a.py", "return pixels.nothing"))
    steps, history = [Step("lift")], History(PIXELS)
    history.replay(steps)
    recipes.save(tmp_path / "r.json", recipes.for_any_image(history, steps))
    documents.save("in.rasterlab", DocumentContent(imgcore.Picture(PIXELS), tuple(steps)))
    for arguments in ["r.json", "in.png"], ["negative", "in.rasterlab"]:
        assert main(["batch", *arguments, "--out-dir", "out", "--plugin", str(path)]) == 1
        assert "AttributeError" in capsys.readouterr().err and not list((tmp_path / "out").iterdir())
    with pytest.raises(imgcore.FileError, match="Step 1 cannot be run"):
        batch.run_batch([Unusable("gone", reason="It needs a plugin.")], batch.pair_up([tmp_path], tmp_path / "new"))
    assert not (tmp_path / "new").exists()
    recipes.save(tmp_path / "r.json", [Step("lift", enabled=False)])
    assert main(["batch", "r.json", "in.png", "--out-dir", "out"]) == 0
    assert "left out: step 1 (lift)" in capsys.readouterr().err
