"""A chain's name, where a user means its display, and the other way round."""

from panels import chain, max7219s, module, table
from support import ledctl

MULTIPLEXED = {"type": "matrix", "chain": "panel", "columns": "0-7", "rows": "8-15"}


def completions(sandbox, line):
    last = len(line.split()) - 1
    asking = {"_LEDCTL_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(last)}
    return [word.removeprefix("plain,") for word in ledctl(sandbox, env=asking).split()]


def test_a_multiplexed_chain_says_what_to_type(start):
    sandbox = start(chain("A6276") + table("display.sign", **MULTIPLEXED))
    leds = sandbox.connect()
    assert ledctl(sandbox, "release", "panel", "--all") == ""
    leds.text("sign", "H", page="menu")
    for words in "release --all", "release --page menu", "get", "get --layers":
        assert "Write panel:all" in ledctl(sandbox, *words.split(), "panel")
    assert "Its chain is panel." in ledctl(sandbox, "brightness", "sign", "50%", status=2)
    assert ledctl(sandbox, "release", "panel:all", "--all") == ""
    assert leds.pages("sign") == []


def test_a_shared_name_is_completed_once_and_so_are_its_fonts(start):
    sandbox = start(max7219s(4) + module(name="panel"))
    assert completions(sandbox, "ledctl set p") == ["panel"]
    assert completions(sandbox, "ledctl text panel Hi --font b") == ["builtin"]
