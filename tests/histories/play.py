"""Play the histories of some seeds, and print each one that breaks a rule.

.venv/bin/python tests/histories/play.py 17 --print     # one history, step by step
.venv/bin/python tests/histories/play.py 0-99 --shrink
"""

import argparse
import sys
from pathlib import Path
from random import Random
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1]))

import ledchain
from histories import steps
from histories.account import CHECKS
from histories.bench import Bench
from histories.installation import Edits, Installation
from histories.pages import PAGE_CHECKS
from histories.rules import RULES
from histories.script import Script
from histories.turn import Turn
from histories.view import Watcher

STEPS = 30
ATTEMPTS = 3
STALLED = "froze; replacing it"


class Breach(NamedTuple):
    steps_taken: int
    check: str
    what: str
    evidence: object

    @property
    def kind(self):
        return self.check, self.what

    def __str__(self):
        evidence = sorted(self.evidence, key=repr) if type(self.evidence) is set else self.evidence
        return f"step {self.steps_taken}: {self.check}: {self.what}: {evidence}"


def draw(seed):
    """Return the installation and the history of a seed."""
    dice = Random(seed)
    installation = Installation(dice)
    return installation, Script(dice, installation).draw(STEPS)


def play(installation, history):
    """Return the breaches of the first step that has any, since later ones would echo them.

    A starved machine can stall a player for so long that the daemon replaces it, which rightly
    blanks its chains. Such a history is played again.
    """
    for _ in range(ATTEMPTS):
        bench = Bench(installation)
        with bench.sandbox:
            breaches = _play_on(bench, history)
            log = bench.sandbox.log
        if "Traceback" in log or "Internal error" in log:
            return [Breach(len(history), "the_daemon_is_sound", "it logged an error", log)]
        was_too_slow = any(breach.what == steps.TooSlow.__name__ for breach in breaches)
        if not breaches or not (STALLED in log or was_too_slow):
            break
    return breaches


def _play_on(bench, history):
    watcher = Watcher(bench)
    before = watcher.look()
    for number, step in enumerate(history, 1):
        try:
            reply = step.do(bench)
            after = watcher.look(has_restarted=isinstance(step, steps.Restart))
        except (ledchain.Error, steps.TooSlow) as error:
            return [Breach(number, "the_daemon_answers", type(error).__name__, error)]
        turn, breaches = Turn(bench, step, reply, before, after), {}
        for check in (*RULES, *CHECKS, *PAGE_CHECKS):
            for what, evidence in check(turn):
                breach = Breach(number, check.__name__, what, evidence)
                breaches.setdefault(breach.kind, breach)
        if breaches:
            return list(breaches.values())
        before = after
    return []


def shrink(installation, history, breach):
    """Leave out ever shorter runs of steps while the same kind of breach remains.

    Return the history that is left, and its breach.
    """
    history = history[: breach.steps_taken]
    length = len(history) // 2
    while length:
        end = len(history) - 1  # the last step stays
        while end > 0:
            start = max(0, end - length)
            shorter = history[:start] + history[end:]
            same = [found for found in play(installation, shorter) if found.kind == breach.kind]
            if same:
                breach = same[0]
                history = shorter[: breach.steps_taken]
            end = min(start, len(history) - 1)
        length //= 2
    return history, breach


def described(installation, history, breaches):
    """Return the configuration, the steps up to the breaches, and those."""
    taken = history[: breaches[0].steps_taken] if breaches else history
    lines = [f"{number:3} {step}" for number, step in enumerate(taken, 1)]
    return "\n".join([installation.config(Edits()), *lines, *map(str, breaches)])


def play_seeds(seeds, prints=False, shrinks=False):
    """Return the seeds whose histories break a rule."""
    failed = []
    for seed in seeds:
        installation, history = draw(seed)
        breaches = play(installation, history)
        if breaches:
            failed.append(seed)
        if breaches and shrinks:
            history, breach = shrink(installation, history, breaches[0])
            breaches = [breach]
        if prints or (breaches and shrinks):
            print(f"# seed {seed}\n{described(installation, history, breaches)}", flush=True)
        else:
            for breach in breaches:
                print(f"seed {seed}, {breach}", flush=True)
    print(f"{len(failed)} of {len(seeds)} histories of {STEPS} steps break a rule")
    return failed


def seed_range(text):
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("seeds", type=seed_range, metavar="SEED|FIRST-LAST")
    parser.add_argument("--print", action="store_true", help="print each history in full")
    parser.add_argument("--shrink", action="store_true", help="cut a failing history down")
    given = parser.parse_args()
    sys.exit(1 if play_seeds(given.seeds, given.print, given.shrink) else 0)
