"""TIFFs between RasterLab and ImageJ. The real ImageJ is used where Debian's libij-java and a JDK are installed."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from imgcore import Stack, job, read_stack, write_stack
from imgcore.files import Metadata, Picture, losses, read, write
from imgcore.files.formats import tiff_stack_writer
from imgcore.files.picture import Axis
from tests.support import picture

JAR = Path("/usr/share/java/ij.jar")
SIZE = 37, 29
OPENS = [("uint8", 1), ("uint8", 3), ("uint8", 4), ("uint16", 1), ("uint16", 3), ("uint16", 4), ("float32", 1)]
REFUSES = [("uint8", 2), ("uint16", 2), ("float32", 2), ("float32", 3), ("float32", 4)]
T, Z, C = Axis("T", 2, 1.5, "s"), Axis("Z", 3, 0.5, "µm"), Axis("C", 2)
STACKS = {
    "hyper": ("uint16", 1, (T, Z, C)),
    "reordered": ("float32", 1, (T, C, Z)),
    "plain": ("uint8", 1, None),
    "colour": ("uint8", 3, (T._replace(size=4), Z)),
    "deep colour": ("uint16", 3, None),
}
FUNCTIONS = {
    "signed": "cf=0\nc0=-32768.0\nc1=1.0",
    "line": "cf=0\nc0=-3.5\nc1=0.25",
    "clipped": "cf=0\nc0=-100\nc1=1\nzeroclip=true",
    "quadratic": "cf=1\nc0=1\nc1=2\nc2=0.01",
    "quartic": "cf=3\nc0=1\nc1=2\nc2=0.01\nc3=1.0E-4\nc4=-1.0E-7",
    "exponential": "cf=4\nc0=2\nc1=0.01",
    "power": "cf=5\nc0=2\nc1=0.5",
    "logarithm": "cf=6\nc0=2\nc1=3",
    "Rodbard": "cf=7\nc0=2\nc1=1.5\nc2=90\nc3=0.1",
}


def sample(depth, channels):
    return picture(SIZE if channels == 1 else (*SIZE, channels), depth)


def numbered(depth, channels):
    return [np.full_like(sample(depth, channels), number) for number in range(12)]


def calibrated(path, pixels, function):
    tifffile.imwrite(path, pixels, description=f"ImageJ=1.54u\n{function}\nvunit=HU\n", metadata=None)
    return path


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """The folder of files, and by name the pixel width and samples that ImageJ found. One start of Java serves all."""
    if not (JAR.exists() and shutil.which("javac")):
        pytest.skip("needs libij-java and a JDK")
    folder = tmp_path_factory.mktemp("imagej")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "STRIP_SAMPLES", 400)  # several strips, as in a large image
        for depth, channels in OPENS + REFUSES:
            write(folder / f"{depth}-{channels}.tif", sample(depth, channels))
            scaled = Picture(sample(depth, channels), Metadata(calibration=(4.0, 4.0, "µm")))
            write(folder / f"{depth}-{channels}-scaled.tif", scaled)
        write(folder / "binary.tif", Picture((sample("uint8", 1) > 99) * np.uint8(255), Metadata(bits=1)))
    for name, function in FUNCTIONS.items():
        calibrated(folder / f"{name}.tif", sample("uint16" if name == "signed" else "uint8", 1), function)
    for name, (depth, channels, layout) in STACKS.items():
        pages = [Picture(page, Metadata(calibration=(4.0, 4.0, "µm"))) for page in numbered(depth, channels)]
        write_stack(folder / f"stack {name}.tif", Stack.of(pages, layout))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tiff_stack_writer, "CLASSIC_LIMIT", 5000)
        write_stack(folder / "stack huge.tif", read_stack(folder / "stack hyper.tif"))
    java = ["java", "-Djava.awt.headless=true", f"-Duser.home={folder}", "-XX:TieredStopAtLevel=1", "-cp", JAR]
    program = Path(__file__).with_name("OpenInImageJ.java")
    subprocess.run([*java, program, *folder.glob("*.tif")], check=True, capture_output=True, timeout=300)
    found = {path.name.removesuffix(".tif.txt"): np.loadtxt(path) for path in folder.glob("*.tif.txt")}
    return folder, {name: (numbers[0], numbers[1:].reshape(*SIZE, -1)) for name, numbers in found.items()}


@pytest.mark.parametrize(("depth", "channels"), OPENS)
def test_imagej_reads_the_saved_pixels_and_scale(opened, depth, channels):
    for ending, expected_width in ("", 1), ("-scaled", 0.25):
        width, seen = opened[1][f"{depth}-{channels}{ending}"]
        assert_array_equal(seen[..., :3], np.atleast_3d(sample(depth, channels))[..., :3])
        assert width == expected_width


@pytest.mark.parametrize(
    ("name", "dimensions", "scale", "planes"),
    [
        ("hyper", [2, 3, 2], [0.25, 0.5, 1.5], range(12)),
        ("huge", [2, 3, 2], [0.25, 0.5, 1.5], range(12)),
        ("reordered", [2, 3, 2], [0.25, 0.5, 1.5], [0, 3, 1, 4, 2, 5, 6, 9, 7, 10, 8, 11]),
        ("plain", [1, 12, 1], [0.25, 1, 0], range(12)),
        ("colour", [1, 3, 4], [0.25, 0.5, 1.5], range(12)),
        ("deep colour", [1, 36, 1], [0.25, 1, 0], np.arange(12).repeat(3)),
    ],
)
def test_imagej_opens_the_same_hyperstack(opened, name, dimensions, scale, planes):
    lines = (opened[0] / f"stack {name}.tif.stack").read_text().splitlines()
    assert [list(map(float, line.split())) for line in lines] == [dimensions, scale, list(planes)]


def test_imagej_reads_a_binary_image(opened):
    assert_array_equal(opened[1]["binary"][1][..., 0], (sample("uint8", 1) > 99) * 255)


@pytest.mark.parametrize(("depth", "channels"), REFUSES)
def test_imagej_refuses_what_it_cannot_hold_instead_of_showing_wrong_pixels(opened, depth, channels):
    assert f"{depth}-{channels}" not in opened[1]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_calibrated_levels_are_those_that_imagej_measures(opened, name):
    assert_allclose(read(opened[0] / f"{name}.tif").pixels, opened[1][name][1][..., 0], rtol=1e-6)


@pytest.mark.parametrize(("depth", "channels"), OPENS)
def test_no_predictor_is_written(tmp_path, depth, channels):
    write(tmp_path / "a.tif", sample(depth, channels))
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        assert file.pages[0].predictor == 1
        assert_array_equal(file.asarray(), sample(depth, channels))


def test_signed_levels_survive_opening_and_saving(tmp_path):
    found = read(calibrated(tmp_path / "a.tif", np.uint16([[31768, 32768, 33768]]), FUNCTIONS["signed"]))
    assert found.pixels.tolist() == [[-1000, 0, 1000]] and "HU" in found.notes[0]
    assert not losses(tmp_path / "b.tif", found)
    write(tmp_path / "b.tif", found)
    assert_array_equal(read(tmp_path / "b.tif").pixels, found.pixels)
    positive = read(calibrated(tmp_path / "a.tif", np.uint16([[32768, 32770]]), FUNCTIONS["signed"]))
    assert_array_equal(positive.pixels, np.uint16([[0, 2]]), strict=True)


@pytest.mark.parametrize(
    ("pixels", "function", "is_noted"),
    [
        (np.uint8([[1, 2]]), "cf=0\nc0=0.0\nc1=1.0", False),
        (np.int16([[1, 2]]), FUNCTIONS["signed"], False),
        (np.uint8([[1, 2]]), "cf=12\nc0=1\nc1=2\nc2=3\nc3=4", True),
        (np.uint8([[1, 2]]), "cf=0\nc0=1", True),
    ],
)
def test_levels_that_stay_as_stored(tmp_path, pixels, function, is_noted):
    found = read(calibrated(tmp_path / "a.tif", pixels, function))
    assert found.pixels.tolist() == [[1, 2]] and any("not applied" in note for note in found.notes) == is_noted
