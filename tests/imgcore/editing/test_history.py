import numpy as np

from imgcore.editing import recipes
from imgcore.editing.history import Cache, History
from imgcore.framework.steps import Step, parse_step
from tests.support import picture


def test_a_long_history_stays_within_the_budget():
    pixels = picture((40, 50))
    cache = Cache(3 * pixels.nbytes)
    history, steps = History(pixels, cache), [Step("normal_noise", {"sigma": 2, "seed": seed}) for seed in range(200)]
    for count in 200, 3, 199:
        assert np.array_equal(history.replay(steps[:count]).pixels, recipes.run(pixels, steps[:count]))
        assert cache.used == 3 * pixels.nbytes
    history.forget()
    assert cache.used == 0


def test_only_steps_after_an_edit_run_again(monkeypatch):
    history, steps = History(picture()), [Step("mean"), Step("median"), Step("negative")]
    history.replay(steps)
    ran, run = [], Step.run
    monkeypatch.setattr(Step, "run", lambda step, *args: ran.append(step.op) or run(step, *args))
    history.replay([steps[0], Step("maximum"), steps[2]])
    history.replay(steps)
    assert ran == ["maximum", "negative"]


def test_a_step_that_does_not_apply_is_skipped_with_its_reason():
    pixels = picture((20, 20))
    steps = [parse_step(text) for text in ("resize:scale=0.5", "crop:x=15", "negative")]
    replay = History(pixels).replay(steps)
    assert ["10×10" in outcome.problem for outcome in replay.outcomes] == [False, True, False]
    assert np.array_equal(replay.pixels, recipes.run(pixels, steps[::2]))


def test_spelled_out_defaults_follow_the_depth_at_each_step():
    history, steps = History(picture()), [Step("threshold"), parse_step("convert:depth=uint16"), Step("threshold")]
    history.replay(steps)
    assert [step.params.get("level") for step in history.spelled_out(steps)] == [64, None, 64 * 257]
