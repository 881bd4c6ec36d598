"""This module tells a retained command that is new from one that was already carried out.

A broker sends its retained commands again at each subscription. Obeying them again would undo
whatever has happened since: a dropped connection at night would overrule a schedule's brightness.

So each command topic has a receipt, which is a digest of a payload and of the daemon's state id. A
retained command that matches its receipt is passed over. A daemon that has lost its state has a new
id, so then none matches. The broker retains the receipts, and they outlive the bridge.

MQTT 3.1.1 does not say whether a command that arrives at once was also retained. The bridge asks
the broker after each one, and the answer becomes the receipt without being carried out.
"""

from collections.abc import Callable
from hashlib import blake2s

from ledchain_bridges.mqtt.broker import Message

_DIGEST_BYTES = 8


class Receipts:
    """These are the receipts of one board, each by the topic that holds it."""

    def __init__(self) -> None:
        self.state_id = ""
        self.by_topic: dict[str, str] = {}
        self._heard_at_once: set[str] = set()

    def recall(self, topic: str, receipt: bytes) -> None:
        """Take what an earlier bridge left on the broker, unless this one knows better."""
        self.by_topic.setdefault(topic, receipt.decode(errors="replace"))

    def keep_only(self, is_wanted: Callable[[str], bool]) -> None:
        self.by_topic = {topic: text for topic, text in self.by_topic.items() if is_wanted(topic)}

    def expect_missed_commands(self) -> None:
        """Note that some commands may not have reached the daemon, so retained ones may be new."""
        self._heard_at_once.clear()

    def is_new(self, topic: str, command: Message) -> bool:
        if not command.retained:
            return True
        if topic in self._heard_at_once:
            return False
        return self.by_topic.get(topic) != self._digest(command)

    def write(self, topic: str, command: Message) -> str:
        """Note that a command has been carried out, and return its receipt."""
        if not command.retained:
            self._heard_at_once.add(topic)
        self.by_topic[topic] = self._digest(command)
        return self.by_topic[topic]

    def _digest(self, command: Message) -> str:
        content = self.state_id.encode() + command.payload
        return blake2s(content, digest_size=_DIGEST_BYTES).hexdigest()
