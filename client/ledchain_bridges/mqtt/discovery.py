"""This module makes the messages by which Home Assistant finds a board.

Ref: Home Assistant's manual, the pages MQTT (discovery), MQTT Light (JSON schema), MQTT Text, MQTT
Number, MQTT Switch, MQTT Sensor, MQTT binary sensor and MQTT button.
"""

from collections.abc import Iterator

import ledchain
from ledchain_bridges.mqtt.board import TEXT_CHARACTERS, MqttBoard
from ledchain_bridges.mqtt.lights import Lights
from ledchain_bridges.mqtt.topics import Kind, Topics
from ledchain_core.names import path_element

_Entity = tuple[str, str, dict[str, object]]  # the component, the target, and its own keys

_PERCENT: dict[str, object] = {
    "min": 0,
    "max": 100,
    "mode": "slider",
    "unit_of_measurement": "%",
    "value_template": "{{ value_json.percent }}",
    "command_template": "{{ '%.2f' | format(value) }}%",
}
_DESCRIPTION_ALONE = "{{ {'description': value_json.description} | tojson }}"
_SPARE: dict[str, object] = {
    "entity_category": "diagnostic",
    "device_class": "enum",
    "options": ["ready", "in-use", "spare-dead", "both-dead"],
}


def announcements(board: MqttBoard, topics: Topics) -> dict[str, object]:
    """Return the payload for each discovery topic."""
    shared = {
        "availability_topic": topics.availability,
        "device": {
            "identifiers": [topics.device_id],
            "name": topics.node,
            "model": "ledchain",
            "sw_version": board.version,
        },
        "origin": {"name": "ledchain-mqtt", "sw_version": ledchain.__version__},
    }
    return {
        topics.discovery(component, name): {
            "name": name,
            "unique_id": f"{topics.device_id}-{component}-{path_element(name)}",
            **keys,
            **shared,
        }
        for component, name, keys in _entities(board, topics)
    }


def _entities(board: MqttBoard, topics: Topics) -> Iterator[_Entity]:
    def both_ways(kind: Kind, name: str) -> dict[str, object]:
        keys: dict[str, object] = {
            "state_topic": topics.state(kind, name),
            "command_topic": topics.command(kind, name),
        }
        if "description" in (board.entry_of(name) or ()):
            keys["json_attributes_topic"] = topics.state(kind, name)
            keys["json_attributes_template"] = _DESCRIPTION_ALONE
        return keys

    def reading(kind: Kind, name: str, key: str) -> dict[str, object]:
        """Make one key of the payload the entity's state, and all its keys attributes."""
        return {
            "state_topic": topics.state(kind, name),
            "value_template": f"{{{{ value_json.{key} }}}}",
            "json_attributes_topic": topics.state(kind, name),
        }

    for name in board.names(Kind.LIGHT):
        yield "light", name, both_ways(Kind.LIGHT, name) | _light(board.lights, name)
    text = {"value_template": "{{ value_json.text }}", "max": TEXT_CHARACTERS}
    for name in board.names(Kind.TEXT):
        yield "text", name, both_ways(Kind.TEXT, name) | text
    for name in board.names(Kind.PAGE):
        title = {"name": name.replace("/", " page ")}
        yield "text", name, both_ways(Kind.PAGE, name) | text | title
    for name in board.names(Kind.BAR):
        yield "number", name, both_ways(Kind.BAR, name) | _PERCENT
    for name in board.names(Kind.SPARE):
        yield (
            "sensor",
            name,
            reading(Kind.SPARE, name, "state") | _SPARE | {"name": f"{name} spare"},
        )
    for name in board.names(Kind.MISREAD):
        misread = {"name": f"{name} misread", "device_class": "problem"}
        yield "binary_sensor", name, reading(Kind.MISREAD, name, "problem") | misread
    for name, chain in board.chains.items():
        problem = {"name": f"{name} problem", "device_class": "problem"}
        yield "binary_sensor", name, reading(Kind.CHAIN, name, "problem") | problem
        if chain["readback"]:
            button = {"name": f"{name} scan", "command_topic": topics.command(Kind.CHAIN, name)}
            yield "button", name, dict(button)
        # Home Assistant controls what has a name. A chain with none is only watched.
        if board.has_names_on(name):
            dimmer = _PERCENT | {"name": f"{name} brightness", "icon": "mdi:brightness-6"}
            yield "number", name, both_ways(Kind.BRIGHTNESS, name) | dimmer
            blank = {
                "name": f"{name} blanked",
                "icon": "mdi:lightbulb-off",
                "value_template": "{{ value_json.state }}",
            }
            yield "switch", name, both_ways(Kind.BLANK, name) | blank


def _light(lights: Lights, name: str) -> dict[str, object]:
    keys: dict[str, object] = {
        "schema": "json",
        # Without this, a colour would come dimmed by the brightness, and be dimmed again.
        "brightness": name not in lights.undimmable,
        "effect": True,
        "effect_list": lights.effects,
    }
    if "channels" in lights.names[name] and name not in lights.undimmable:
        # Home Assistant 2024.3 refuses the second key without the first. Later ones need only it.
        keys |= {"color_mode": True, "supported_color_modes": ["rgb"]}
    return keys
