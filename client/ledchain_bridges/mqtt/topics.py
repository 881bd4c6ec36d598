"""This module names the topics on the broker."""

from collections.abc import Container
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from ledchain_core.names import normalised, path_element

ONLINE, OFFLINE = "online", "offline"


class Kind(StrEnum):
    """A kind is the level of a topic that comes before a name."""

    LIGHT = auto()
    TEXT = auto()
    MESSAGE = auto()  # a text with options; its state is the display's text
    PAGE = auto()  # its name has two levels: DISPLAY/PAGE
    BAR = auto()
    CHAIN = auto()
    BRIGHTNESS = auto()
    BLANK = auto()
    SPARE = auto()
    MISREAD = auto()
    MEMORY = auto()


# For each kind that takes commands, the last level of their topic.
_ACTIONS = {
    **dict.fromkeys((Kind.LIGHT, Kind.TEXT, Kind.MESSAGE, Kind.PAGE, Kind.BAR), "set"),
    **dict.fromkeys((Kind.BRIGHTNESS, Kind.BLANK), "set"),
    Kind.CHAIN: "scan",
}


class Addressee(NamedTuple):
    """An addressee is the thing that a command's topic names."""

    kind: Kind
    name: str
    board: str  # this node, or a group of boards, of which this one need not have the name

    @property
    def target(self) -> str:
        """This is the name without a page's."""
        return self.name.partition("/")[0]


@dataclass(frozen=True)
class Topics:
    """These are one board's topics. A state's topic is PREFIX/NODE/KIND/NAME."""

    prefix: str
    node: str
    groups: tuple[str, ...]
    discovery_prefix: str

    @property
    def device_id(self) -> str:
        """This is the node's name as discovery allows it: in ASCII letters, digits, _ and -."""
        return f"ledchain-{path_element(self.node)}"

    @property
    def availability(self) -> str:
        return f"{self.prefix}/{self.node}/status"

    @property
    def home_assistant_status(self) -> str:
        return f"{self.discovery_prefix}/status"

    def state(self, kind: Kind, name: str) -> str:
        return f"{self.prefix}/{self.node}/{kind}/{name}"

    def command(self, kind: Kind, name: str) -> str:
        return f"{self.state(kind, name)}/{_ACTIONS[kind]}"

    def discovery(self, component: str, name: str) -> str:
        return self._discovery(component, path_element(name))

    def _discovery(self, component: str, object_id: str) -> str:
        return f"{self.discovery_prefix}/{component}/{self.device_id}/{object_id}/config"

    def receipt(self, board: str, kind: str, name: str) -> str:
        """Return the topic of the receipt for commands that are sent to a node or a group."""
        return f"{self.prefix}/{self.node}/receipt/{board}/{kind}/{name}"

    def receipts(self, kind: Kind, name: str) -> list[str]:
        """Return every topic that may hold a receipt for one named thing."""
        if _ACTIONS.get(kind) != "set":
            return []
        return [self.receipt(board, kind, name) for board in self._boards]

    def is_page_receipt(self, topic: str, displays: Container[str]) -> bool:
        """Tell whether a topic has the receipt for any page of one of these displays."""
        match topic.removeprefix(f"{self.prefix}/{self.node}/").split("/"):
            case ["receipt", board, Kind.PAGE, display, _]:
                return board in self._boards and display in displays
        return False

    def is_receipt(self, topic: str) -> bool:
        return topic.startswith(f"{self.prefix}/{self.node}/receipt/")

    @property
    def _boards(self) -> list[str]:
        return list(dict.fromkeys((*self.groups, self.node)))

    def is_for_home_assistant(self, topic_filter: str) -> bool:
        return topic_filter in (self.home_assistant_status, self._discovery("+", "+"))

    def own_filters(self) -> list[str]:
        """Return filters for all that this board retains, apart from its availability."""
        states = [self.state(kind, _any_name(kind)) for kind in Kind if kind is not Kind.MESSAGE]
        receipts = [self.receipt("+", "+", "+"), self.receipt("+", Kind.PAGE, "+/+")]
        return [self._discovery("+", "+"), *states, *receipts]

    def is_discovery(self, topic: str) -> bool:
        return topic.endswith("/config") and topic.split("/")[-3] == self.device_id

    def remembered(self, topic: str) -> str | None:
        """Return the light whose memory this topic holds, or None if it holds none."""
        head, _, name = topic.rpartition("/")
        return name if f"{head}/" == self.state(Kind.MEMORY, "") else None

    def command_filters(self) -> list[str]:
        """Return filters for the commands that this board obeys.

        The board's own come last, so that a command retained there beats one of its groups.
        """
        return [
            f"{self.prefix}/{board}/{kind}/{_any_name(kind)}/{action}"
            for board in self._boards
            for kind, action in _ACTIONS.items()
        ]

    def addressee(self, topic: str) -> Addressee | None:
        """Return what a command's topic names, or None if the topic is not a command's."""
        match topic.removeprefix(f"{self.prefix}/").split("/"):
            case [board, Kind.PAGE, display, page, "set"]:
                return Addressee(Kind.PAGE, normalised(f"{display}/{page}"), board)
            case [_, Kind.PAGE, *_]:
                return None  # this may be the state of a page that is called "set"
            case [board, kind, name, action] if (kind, action) in _ACTIONS.items():
                return Addressee(Kind(kind), normalised(name), board)
        return None


def _any_name(kind: Kind) -> str:
    return "+/+" if kind is Kind.PAGE else "+"
