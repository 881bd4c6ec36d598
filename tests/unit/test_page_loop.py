"""The turns of pages in time, with no daemon and no clock."""

from itertools import count, groupby
from random import Random

import pytest

from ledchaind.scene import effects
from ledchaind.scene.animations import FOREVER, MS
from ledchaind.scene.animator import Animator
from ledchaind.scene.layer import Caller, LayerPlacement, LayerSpec, Origin, PagePlace
from ledchaind.scene.stack import Stack
from readings import four_digits, number_of
from workbench import layout_of

LAYOUT = layout_of(four_digits())
ANIMATOR = Animator(LAYOUT, calendar=None)
STEP_MS = 10


class Sign:
    def __init__(self):
        self.stack, self.now_ms, self._ids = Stack(LAYOUT), 0, count(1)

    def wait(self, length_ms):
        self.now_ms += length_ms
        self.stack.settle(self.now_ms * MS)

    def paint(self, name, text, dwell_ms, in_ms=0, for_ms=None):
        start_ns = (self.now_ms + in_ms) * MS
        placement = LayerPlacement(
            id=next(self._ids),
            name="text",
            priority=-1,
            origin=Origin.PAGE,
            start_ns=start_ns,
            end_ns=start_ns + for_ms * MS if for_ms else FOREVER,
            caller=Caller(""),
            page=PagePlace(name, dwell_ms, arrival=ord(name)),
        )
        effect = effects.OnDisplay("n", effects.Text(text, "left", STEP_MS, STEP_MS, 0), 255)
        spec = LayerSpec(placement, effect, ANIMATOR.canvases["n"].mask)
        self.stack.add(ANIMATOR.layer(spec, is_queued=in_ms > 0))

    def number(self, in_ms=0):
        at_ns = (self.now_ms + in_ms) * MS
        levels, _ = self.stack.at(at_ns).advance(at_ns)
        return number_of(sum(1 << cell for cell, level in enumerate(levels) if level))

    def watch(self, steps, at_each_step=lambda: None):
        numbers = []
        for _ in range(steps):
            at_each_step()
            numbers.append(self.number())
            self.wait(STEP_MS)
        return numbers


def runs_in(numbers):
    return [(number, len(list(run))) for number, run in groupby(numbers)]


def test_a_page_has_its_dwell_and_finishes_its_round():
    sign = Sign()
    sign.paint("a", "1", 30)
    sign.paint("b", "23456", 30)
    assert runs_in(sign.watch(10)) == [("1", 3), *[("2345", 1), ("3456", 1)] * 2, ("1", 3)]


def test_a_lone_page_never_wakes_the_service_and_gives_way_to_a_new_one():
    sign = Sign()
    sign.paint("a", "1", 30)
    assert sign.stack.next_moment_ns() == FOREVER
    sign.wait(1000)
    sign.paint("b", "2", 30)
    assert runs_in(sign.watch(6)) == [("2", 3), ("1", 3)]


def test_a_page_that_is_rewritten_at_each_step_shows_its_end_and_gives_way():
    sign, readings = Sign(), count(1000)
    sign.paint("a", "1", 30)
    numbers = sign.watch(60, lambda: sign.paint("b", f"{next(readings)}-888", 30))
    assert numbers.count("-888") > 3
    assert runs_in(numbers).count(("1", 3)) > 3


def test_a_longer_text_in_place_of_a_still_one_scrolls_from_its_beginning():
    sign = Sign()
    sign.paint("a", "1", 30)
    sign.paint("b", "2", 30)
    sign.wait(20)
    sign.paint("a", "345678", 30)
    assert sign.watch(4) == ["3456", "4567", "5678", "2"]


@pytest.mark.parametrize("seed", range(40))
def test_what_is_worked_out_ahead_is_what_comes(seed):
    dice, sign = Random(seed), Sign()
    for _ in range(6):
        for _ in range(dice.randrange(1, 4)):
            sign.paint(
                name=dice.choice("abcd"),
                text=str(dice.randrange(10 ** dice.randrange(1, 9))),
                dwell_ms=dice.choice([20, 30, 70]),
                in_ms=dice.choice([0, 0, 0, 50, 120]),
                for_ms=dice.choice([None, None, 40, 250]),
            )
        steps = dice.randrange(1, 90)
        far = sign.number(steps * STEP_MS)
        ahead = [sign.number(step * STEP_MS) for step in range(steps)]
        assert (ahead, far) == (sign.watch(steps), sign.number())


def test_a_moment_a_year_ahead_is_found_without_going_through_every_turn():
    sign = Sign()
    sign.paint("a", "1", 20)
    sign.paint("b", "2", 30)
    year_ms = 365 * 86_400_000
    assert [sign.number(year_ms + in_ms) for in_ms in (0, 20, 50)] == ["1", "2", "1"]
