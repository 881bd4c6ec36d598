"""Draw a history for an installation.

Steps drawn with no regard for each other would seldom meet. So a history dwells on one subject for
a while, breaks lamps that its requests light, soon tests what it has broken, and soon undoes what
hides everything else.
"""

from dataclasses import replace
from itertools import count

from histories import steps
from histories.bench import OPEN
from histories.installation import PATTERNS, SIGNALS

STEPS_A_SUBJECT = 9
TEXTS = {
    "price": ["189", "1.89", "888", "88", "-8", "7.5", "680"],
    "tubes": ["18", "81", "8", "11"],
    "sign": ["|"],
}
LETTERINGS = [{}, {"font": "double"}, {"text": "|\n|", "lines": 2}]  # of the sign
PAGES = ["menu", "news", "score", "offer", "night"]  # the last two may be configured too


class Script:
    def __init__(self, dice, installation):
        self._dice, self._installation = dice, installation
        self._steps = []
        self._request_numbers = count(1)
        self._due = []  # steps that are to come soon, the first first
        self._damaged = []  # the lamps of each Break that has not been mended
        self._dims = dice.random() < 0.4
        self._targets = []  # of the present subject; the first is its main one
        self._share_of_pages = 0  # among the present subject's texts
        self._opening = None  # the request with which the subject began

    def draw(self, length):
        dice, installation = self._dice, self._installation
        if any(keys.get("blank") for keys in installation.schedules.values()):
            self._due.append(steps.Blank(0, False))
        if installation.relays:
            self._due.append(self._request("valve", level=dice.choice([0.0, 0.0, 1.0])))
        next_subject_at = 0
        while len(self._steps) < length:
            if self._due and (not self._steps or dice.random() < 0.6):
                self._steps.append(self._due.pop(0))
            elif len(self._steps) >= next_subject_at:
                next_subject_at = len(self._steps) + STEPS_A_SUBJECT
                self._steps.append(self._begin_subject())
            else:
                [draw] = dice.choices(list(self.DRAWS), self.DRAWS.values())
                first, *later = draw(self)
                self._steps.append(first)
                self._due += later
        return self._steps

    def _begin_subject(self):
        leds = self._installation.leds
        subjects = [
            ["signal", "stop1", "side", repr(leds["stop1"].spare[0])],
            ["signal", "signal", "side", "side"],
            ["price", "price", "price:1", "price:1.g"],
            ["price", "price", "price:1"],
            ["beacon", "beacon", "side", *map(repr, leds["beacon"].spare[:1])],
        ]
        if "tubes" in self._installation.displays:
            subjects += [["tubes", "tubes", "tubes:1", "tubes:0.3"]] * 2
        if "sign" in self._installation.displays:
            subjects += [["sign"]] * 2
        self._targets = self._dice.choice(subjects)
        self._share_of_pages = self._dice.choice([0, 0.85])
        if self._installation.relays:
            self._targets.append(self._dice.choice(["valve", "valve", "horn"]))
        self._opening = self._request(self._targets[0], level=1.0)
        if self._opening.page:
            self._due += [self._request(self._targets[0]) for _ in range(2)]
            self._due.append(steps.Release(self._targets[0]))  # which uncovers the loop
        self._due += self._break()
        return self._opening

    def _chance(self, share):
        return self._dice.random() < share

    def _chain(self):
        """Return the chain of the present subject, or now and then any."""
        if self._chance(0.7):
            return self._installation.lamps_of(self._targets[0])[0].chain
        return self._dice.choice(self._installation.chains).number

    def _label(self):
        return f"r{next(self._request_numbers)}"

    def _request(self, target=None, level=None):
        dice = self._dice
        target = target or dice.choice(self._targets)
        if level is None:
            level = dice.choice([1.0, 1.0, 0.0, 0.4 if self._dims else 1.0])
        step = steps.Paint(
            self._label(),
            target,
            level,
            priority=dice.choice([100] * 6 + [50, 150]),
            timed=self._chance(0.15),
            hold=self._chance(0.2),
        )
        if target in TEXTS and self._chance(0.9):
            step = self._with_text(replace(step, level=level or 1.0))
        elif level and self._chance(0.5 if step.only_dims else 0.15):
            step = replace(step, pattern=dice.choice(PATTERNS))
        if target == "beacon":
            step = replace(step, colour=dice.choice(list(steps.COLOURS)))
        return replace(step, prove=not step.only_dims and not step.timer and self._chance(0.35))

    def _with_text(self, step):
        dice = self._dice
        step = replace(step, text=dice.choice(TEXTS[step.target]))
        if step.target == "sign":
            step = replace(step, **dice.choice(LETTERINGS))
        if step.target == "price" and self._chance(0.25):
            step = replace(step, text=dice.choice(["8.00", "5.00"]), timer=True)
        if self._chance(self._share_of_pages):
            step = replace(step, page=dice.choice(PAGES), priority=steps.PAGE_PRIORITY)
        return step

    def _test(self):
        if self._chance(0.6):
            return steps.Scan(self._chain())
        return replace(self._opening, label=self._label(), hold=False, timer=False, prove=True)

    def _break(self):
        dice, installation = self._dice, self._installation
        lit = sorted(self._opening.lights(installation), key=repr)
        one = dice.choice(lit)
        leds = [led for led in installation.leds.values() if set(led.lamps).intersection(lit)]
        spares = [lamp for led in leds for lamp in led.spare]
        chip = installation.chains[one.chain].chip_mates(one)
        choices = [[one], [one], [one], [one, dice.choice(lit)], lit[:7], chip]
        if spares:
            choices += [lit, spares, [one, dice.choice(spares)]]
        if self._targets[0] == "price":
            # Without one of these, a figure is most likely to become another.
            telling = [lamp for lamp in lit if lamp.output % 8 in (1, 4, 6, 7)]
            choices += [[dice.choice(telling)]] * 4
        chosen = dict.fromkeys(dice.choice(choices))
        lamps = tuple(lamp for lamp in chosen if lamp not in installation.relays)
        self._damaged.append(lamps)
        return [steps.Break(lamps, every=dice.choice([OPEN] * 4 + [2, 3])), self._test()]

    def _mend(self):
        if not self._damaged:
            return self._break()
        lamps = self._damaged.pop(self._dice.randrange(len(self._damaged)))
        if len(lamps) > 1 and self._chance(0.3):
            self._damaged.append(lamps[1:])
            lamps = lamps[:1]
        return [steps.Mend(lamps), self._test()]

    def _earlier_requests(self):
        return [step for step in self._steps if isinstance(step, steps.Paint)]

    def _release(self):
        if self._chance(0.4):
            request = self._dice.choice(self._earlier_requests()[-4:])
            return [steps.Release(request.target, id_of=request.label)]
        priority = self._dice.choice([100, 100, None])
        return [steps.Release(self._dice.choice(self._targets), priority)]

    def _turn_pages(self):
        role = self._targets[0] if self._targets[0] in TEXTS else "price"
        drawn = [steps.NextPage(role)] * 3 + [steps.Release(role, page=self._dice.choice(PAGES))]
        drawn += [steps.EditPage(name) for name in list(self._installation.pages)[:1]]
        return [self._dice.choice(drawn)]

    def _let_go(self):
        held = [request for request in self._earlier_requests() if request.hold]
        return [steps.LetGo(self._dice.choice(held).label)] if held else self._release()

    def _darken(self):
        chain = self._chain()
        if self._chance(0.5):
            return [steps.Blank(chain, True), self._test(), steps.Blank(chain, False)]
        return [steps.Brightness(chain, 0.0), self._test(), steps.Brightness(chain, 1.0)]

    def _dim(self):
        return [steps.Brightness(self._chain(), 0.5 if self._dims else 1.0)]

    def _step_brightness(self):
        chain, step = self._chain(), 0.5 if self._dims else 1.0
        return [steps.StepBrightness(chain, -step), steps.StepBrightness(chain, step)]

    def _hold_brightness(self):
        chain, factor = self._chain(), 0.8 if self._dims else 0.0
        meanwhile = self._dice.choice([self._dim, self._reload, self._interrupt])()
        return [steps.HoldBrightness(chain, factor), *meanwhile, steps.HoldBrightness(chain, None)]

    def _cut_link(self):
        chain = self._chain()
        cut, mend = steps.Link(chain, is_cut=True), steps.Link(chain, is_cut=False)
        return [cut, self._test(), mend, self._test()]

    def _lamp_test(self):
        chain = self._chain()
        return [steps.LampTest(chain), steps.Release(f"chain{chain}:all", priority=255)]

    def _rename(self):
        dice, installation = self._dice, self._installation
        chains = [f"chain{chain.number}" for chain in installation.chains]
        leds = [*SIGNALS[:2], "beacon", "valve", "horn"]
        roles = dice.choice(
            [chains, chains, leds, [*installation.displays], [*installation.schedules]]
        )
        if len(roles) > 1 and self._chance(0.5 if roles is chains else 0.2):
            return steps.ExchangeNames(*dice.sample(roles, 2))
        return steps.Rename(dice.choice(roles), f"name{dice.randrange(100_000)}")

    def _reload(self):
        edit = steps.EditSchedule(self._dice.choice(list(self._installation.schedules)))
        return [self._dice.choice([self._rename(), self._rename(), steps.EditNotes(), edit])]

    def _wait_for_sync(self):
        return [steps.WaitForSync(True), self._request(), steps.WaitForSync(False)]

    def _interrupt(self):
        meanwhile = self._rename() if self._chance(0.3) else None
        restart = steps.Restart(kill=self._chance(0.5), meanwhile=meanwhile)
        drawn = [steps.RestartBus() if self._chance(0.3) else restart]
        for request in self._earlier_requests():
            if request.hold and self._chance(0.3):
                by_id = request.label if self._chance(0.5) else None
                drawn.append(
                    steps.Release(request.target, request.priority, id_of=by_id, page=request.page)
                )
            if request.hold:
                drawn.append(steps.Resume(request.label))
        return drawn

    def _paint(self):
        return [self._request()]

    def _look_for_faults(self):
        return [self._test()]

    # How often each of these is drawn. Each returns a step, and any that are to follow it soon.
    DRAWS = {  # noqa: RUF012
        _paint: 10,
        _look_for_faults: 3,
        _break: 2,
        _mend: 4,
        _release: 3,
        _turn_pages: 4,
        _let_go: 1,
        _darken: 2,
        _dim: 1,
        _step_brightness: 0.5,
        _hold_brightness: 1,
        _cut_link: 1,
        _lamp_test: 0.5,
        _reload: 7,
        _wait_for_sync: 0.7,
        _interrupt: 2.5,
    }
