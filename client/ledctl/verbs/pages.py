"""This module has the verb that lists a display's pages, or turns to the next."""

import click

from ledchain.reports import Page
from ledctl import params, wording
from ledctl.layer_table import layer_cells, print_rows
from ledctl.output import print_json, say
from ledctl.service import connect


@click.command()
@click.argument("display", type=params.DISPLAY)
@click.option("--next", "turns", is_flag=True, help="Go on to the next page at once.")
@click.option("--all", "everything", is_flag=True, help="List those outside their hours too.")
@params.json_option
def pages(display: str, turns: bool, everything: bool, as_json: bool) -> None:
    """List the pages that take turns on DISPLAY.

    To add one, give text, clock, timer, image or bar --page NAME.
    """
    leds = connect()
    if turns:
        leds.next_page(display)
        if not as_json:
            return
    if as_json:
        print_json(leds.pages(display, all=everything or None))
        return
    every_page = leds.pages(display, all=True)
    listed = [page for page in every_page if everything or page["in_loop"]]
    if listed:
        print_rows(map(_row, listed))
    else:
        say(f"{display} has no pages in its loop.")
    waiting = [page["name"] for page in every_page if not page["in_loop"]]
    if waiting and not everything:
        say(f"Outside their hours: {', '.join(waiting)}. See them with --all.")


def _row(page: Page) -> dict[str, str]:
    return {
        "PAGE": page["name"],  # named here too, to make it the first column
        "SHOWS": _when_it_shows(page),
        "DWELL": wording.duration(page["dwell_ms"] / 1000),
        "HOURS": page.get("hours", ""),
        **layer_cells(page),
        "ORIGIN": "",  # it is "page" in every row
    }


def _when_it_shows(page: Page) -> str:
    if not page["in_loop"]:
        return "in its hours"
    if page["covered"]:
        return "covered"
    return "now" if page["showing"] else "in turn"
