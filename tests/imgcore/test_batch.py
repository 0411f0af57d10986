import gc
import multiprocessing
import sys
import tracemalloc
from dataclasses import replace

import cv2
import pytest

import imgcore
from imgcore import batch, job
from imgcore.framework import registry
from imgcore.framework.plans import Whole
from imgcore.framework.steps import Step
from tests.support import picture


def files(folder, count, shape=(8, 8)):
    folder.mkdir()
    for number in range(count):
        imgcore.write(folder / f"{number:02}.bmp", picture(shape, seed=number))
    return batch.pair_up([folder], folder / "out")


def peak_bytes(work):
    """With the collector off, as in the editor."""
    was_on = gc.isenabled()
    gc.disable()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        if was_on:
            gc.enable()


def test_memory_does_not_grow_with_the_number_of_files(tmp_path):
    pairs = files(tmp_path / "in", 40, (700, 700))
    assert peak_bytes(lambda: batch.run_batch([Step("median")], pairs)) < 24 * 700 * 700


@pytest.mark.skipif(sys.platform != "linux", reason="forking")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_keeps_no_picture():
    def child():
        sys.exit(peak_bytes(lambda: [imgcore.ops.negative(picture((900, 900))).size for _ in range(30)]) > 8e6)

    job.parallel(abs, range(99))
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join(60)
    assert process.exitcode == 0


def test_opencvs_lack_of_memory_costs_one_file(tmp_path, monkeypatch):
    def starve(pixels):
        if pixels[0, 0] == picture((8, 8), seed=1)[0, 0]:
            raise cv2.error("error: (-4:Insufficient memory) Failed to allocate 9 bytes")
        return pixels

    broken = replace(registry.lookup("negative"), body=lambda pixels: Whole(lambda: starve(pixels)))
    monkeypatch.setitem(registry._operations, "negative", broken)
    results = batch.run_batch([Step("negative")], files(tmp_path / "in", 3))
    assert ["memory" in result.problem for result in results] == [False, True, False]


def test_scores_are_kept_when_their_table_cannot_be_replaced(tmp_path):
    pairs = files(tmp_path / "in", 2)
    results = batch.run_batch([], pairs, pairing=batch.find_references(pairs, tmp_path / "in"))
    (table := tmp_path / "in/out/metrics.csv").touch(0o444)
    said = batch.save_scores(results)
    assert "metrics.csv" in said and "read-only" in said and "metrics-2.csv" in said
    assert len(table.with_stem("metrics-2").read_text().splitlines()) == 3
