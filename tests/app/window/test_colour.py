import numpy as np

from imgcore import ops
from tests.support import picture


def test_a_colour_image_is_equalised_by_its_value(editor):
    pixels = picture((20, 30, 3)) // 2
    editor.show(pixels)
    editor.apply("Equalise", channels="value", exact=True)
    assert np.array_equal(editor.shown.max(axis=2), ops.equalize(pixels.max(axis=2), exact=True))


def test_the_colour_operations_have_a_menu_that_fits_a_small_screen(editor):
    menu = editor.submenu("Colour")
    assert {"Demosaic…", "Hue and saturation…", "Greyscale"} <= {action.text() for action in menu.actions()}
    assert menu.sizeHint().height() < 600
