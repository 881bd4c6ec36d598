"""What a sign has to say, and what that costs."""

import shutil
import time
from pathlib import Path

import board
import measure
import product
from gi.repository import GLib
from product import Client, chain_table, ledctl, start, table

FIXED = "/usr/share/fonts/X11/misc/9x15.pcf.gz"
SENTENCE = "The quick brown fox jumps over the lazy dog. "


def start_four_p10_tiles():
    chain = board.Chain(["74HC595"] * 64, flipped=("enable",))
    wiring = {"address": ["GPIO22", "GPIO23"], "inverted": ["0-511", "enable"]}
    start(
        chain_table(["64 x 74HC595"], clock_hz=4_000_000, **wiring),
        table("display.sign", type="matrix", chain="panel", panel="P10", tiles=[4, 1]),
        table("font", tall=FIXED),
    )
    return chain


def test_a_tall_font_scrolls_for_what_the_built_in_one_costs():
    chain, shares = start_four_p10_tiles(), {}
    for font in "builtin", "tall":
        ledctl("text", "sign", SENTENCE * 3, "--pause", "0s", "--font", font)
        time.sleep(0.5)
        chain.forget()
        shares[font] = measure.cpu_share(product.pids(), 2)
        print(f"{font}: {shares[font]:.1%} CPU")
    assert shares["tall"] <= 1.2 * shares["builtin"]


def test_the_longest_text_in_a_tall_font_is_answered_in_a_quarter_of_a_second():
    start_four_p10_tiles()
    client = Client()
    european = "Їжак ґанок, ¡feliz año!, καλημέρα, příliš žluťoučký kůň. "
    for name, words in ("English", SENTENCE), ("European", european):
        text = GLib.Variant("s", (words * 30)[:1024])
        began_s = time.monotonic()
        [reply] = client.call("/display/sign", "Display.ShowText", text, font="tall")
        took_s = time.monotonic() - began_s
        print(f"{name}: {took_s * 1000:.0f} ms")
        assert reply["substituted"] == ""
        assert took_s <= 0.25


def test_check_knows_which_fonts_the_service_can_read():
    start_four_p10_tiles()
    config = product.CONFIG.read_text()
    for folder, mode, is_readable in [
        ("/etc/ledchain", 0o644, True),
        ("/etc/ledchain", 0o600, False),
        ("/tmp", 0o644, False),
        ("/home", 0o644, False),
    ]:
        copy = Path(shutil.copy(FIXED, folder))
        try:
            copy.chmod(mode)
            product.CONFIG.write_text(config.replace(FIXED, str(copy)))
            assert ("could not read" not in ledctl("check")) == is_readable
            assert ("cannot be read" not in ledctl("reload", status=None)) == is_readable
        finally:
            copy.unlink()
