"""This module has the verbs that look things up: list and get."""

from collections.abc import Iterator
from itertools import groupby

import click

from ledchain.reports import Lamp, Layer, Name, lamp_of
from ledctl import params, whole_chain, wording
from ledctl.layer_table import Row, layer_cells, print_rows
from ledctl.output import complain, print_json, say
from ledctl.service import connect

# Neighbouring lamps share a row only if these keys are equal.
_ALIKE = ("chain", "select", "level", "shows", "hidden_by", "verdict", "id", "origin", "schedule")


@click.command("list")
@params.json_option
def list_names(as_json: bool) -> None:
    """List the chains, LEDs, groups, displays and patterns."""
    names = connect().names()
    if as_json:
        print_json(names)
        return
    print_rows(
        {
            "NAME": entry["name"],
            "KIND": entry["kind"],
            "WHAT": _details(entry),
            "DESCRIPTION": entry.get("description", ""),
        }
        for entry in names
    )


def _details(entry: Name) -> str:
    channels = f" ({', '.join(entry['channels'])})" if "channels" in entry else ""
    match entry["kind"]:
        case "chain":
            return wording.counted(entry["outputs"], "output")
        case "led":
            lamps = ",".join(entry.get("lamps", [lamp_of(entry)]))
            spare = f", spare {entry['spare']} ({entry['spare_state']})" if "spare" in entry else ""
            return f"{entry['chain']}:{lamps}{channels}{spare}"
        case "group":
            return ", ".join(entry["members"])
        case "display":
            from ledchain_core.displays.kinds import unwired  # `get` need not wait for it

            size = unwired(entry["type"], entry["width"], entry["height"]).summary
            multiplexed = ", multiplexed" if entry["multiplexed"] else ""
            return f"{size}{channels} on {entry['chain']}{multiplexed}"
    return ""


@click.command()
@click.argument("target", type=params.TARGET)
@click.option("--layers", is_flag=True, help="List its layers instead, with the covered ones.")
@params.json_option
def get(target: str, layers: bool, as_json: bool) -> None:
    """Show what was asked of each lamp of TARGET, what it shows, and what is known of its health.

    LEVEL is what the layers give. SHOWS appears where the chips are given something else, and
    HIDDEN BY says why a lamp is dark.
    """
    leds = connect()
    if as_json:
        print_json(leds.layers(target) if layers else leds.get(target))
    elif not layers:
        lamps = leds.get(target)
        print_rows(_lamp_rows(lamps))
        if not lamps and whole_chain.is_chain(leds, target):
            complain(whole_chain.advice(target))
    elif found := leds.layers(target):
        print_rows(_layer_rows(found))
    elif whole_chain.layers_left_out(leds, target):
        complain(whole_chain.advice(target))
    else:
        say(f"{target} has no layers.")


def _lamp_rows(lamps: list[Lamp]) -> Iterator[Row]:
    """Yield a row for each lamp. Neighbours with no name and the same account share one."""
    shows_differs = any(lamp.get("shows", lamp["level"]) != lamp["level"] for lamp in lamps)
    for _, run in groupby(enumerate(lamps), _run_key):
        first, *rest = (lamp for _, lamp in run)
        outputs = f"{first['output']}-{rest[-1]['output']}" if rest else str(first["output"])
        if "select" in first:
            outputs += f"@{first['select']}"
        yield {
            "OUTPUT": f"{first['chain']}:{outputs}",
            "NAME": wording.given_name(first),
            "LEVEL": wording.level(first["level"]),
            "SHOWS": wording.level(first["shows"]) if shows_differs else "",
            "HIDDEN BY": first.get("hidden_by", ""),
            "COLOUR": first.get("colour", ""),
            **layer_cells(first),
            "VERDICT": first.get("verdict", ""),
            "DESCRIPTION": first.get("description", ""),
        }


def _run_key(numbered: tuple[int, Lamp]) -> object:
    """Return a value that is equal for lamps that can share a row.

    Along a run of consecutive outputs, the output minus the position in the list stays the same.
    """
    position, lamp = numbered
    if wording.has_name(lamp):
        return position
    return lamp["output"] - position, *map(lamp.get, _ALIKE)


def _layer_rows(layers: list[Layer]) -> Iterator[Row]:
    """Yield a row for each layer. The layers of each chain come from the top down."""
    modulated_chains = set()
    for layer in layers:
        yield _layer_row(layer, may_show_through=layer["chain"] in modulated_chains)
        if layer["on_top"] and layer.get("asked", {}).get("modulate"):
            modulated_chains.add(layer["chain"])


def _layer_row(layer: Layer, may_show_through: bool) -> Row:
    if "starts_in_ms" in layer:
        shows = f"in {wording.duration(layer['starts_in_ms'] / 1000)}"
    elif layer["on_top"] == layer["lamps"]:
        shows = "on top"
    elif layer["on_top"]:
        shows = f"on top of {layer['on_top']}"
    elif may_show_through:
        shows = "below"
    elif "page" in layer:
        shows = "not now"
    else:
        shows = "covered"
    return {
        "CHAIN": layer["chain"],
        "LAMPS": str(layer["lamps"]),
        "SHOWS": shows,
        **layer_cells(layer),
    }
