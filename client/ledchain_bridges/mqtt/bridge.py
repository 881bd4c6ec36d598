"""This is the main loop of ledchain-mqtt."""

import json
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import inf
from typing import NamedTuple, NoReturn

import ledchain
from ledchain import events
from ledchain.caller import no_such
from ledchain_bridges import program
from ledchain_bridges.mqtt import payloads
from ledchain_bridges.mqtt.access import Access
from ledchain_bridges.mqtt.board import MqttBoard, TopicState
from ledchain_bridges.mqtt.broker import Broker, Connected, Message, News, Subscribed
from ledchain_bridges.mqtt.discovery import announcements
from ledchain_bridges.mqtt.inbox import Inbox
from ledchain_bridges.mqtt.memory import read_memory
from ledchain_bridges.mqtt.reading import BoardReader
from ledchain_bridges.mqtt.receipts import Receipts
from ledchain_bridges.mqtt.subscriptions import Subscriptions
from ledchain_bridges.mqtt.topics import OFFLINE, ONLINE, Addressee, Kind, Topics
from ledchain_bridges.program import log
from ledchain_bridges.watching import watch_daemon
from ledchain_core.units import quoted

# Messages go before reading, but a flood of them holds it up for no longer than this.
_LONGEST_UNREAD_S = 0.25
_RETRY_S = 2.0
# Home Assistant takes a moment to remove an entity, and till then would try to read an empty state.
_SWEEP_DELAY_S = 2.0
_NOUNS = {
    **dict.fromkeys((Kind.BRIGHTNESS, Kind.BLANK), "chain"),
    **dict.fromkeys((Kind.MESSAGE, Kind.PAGE), "text display"),
}


class _ScanEnded(NamedTuple):
    chain: str


class MqttBridge:
    """The bridge keeps the broker's retained topics equal to the board's state, and obeys commands.

    paho and the daemon's events each have a thread, which only posts to an inbox. The thread that
    calls `run` empties the inbox, and reads the board when the inbox is empty.

    The bridge holds no layer: what a command paints outlives the bridge. After a reload or a
    restart of the daemon the bridge subscribes again, so that the broker repeats its retained
    commands, and it carries out those that have no receipt. It says "online" only if the broker
    has granted its subscriptions.
    """

    def __init__(
        self, leds: ledchain.Client, access: Access, topics: Topics, priority: int, discovery: bool
    ) -> None:
        self._leds, self._topics, self._discovery = leds, topics, discovery
        self._board = MqttBoard(leds, priority)
        self._reader = BoardReader(leds, self._board)
        self._inbox = Inbox()
        self._broker = Broker(access, topics, self._post)
        self._subscriptions = Subscriptions(self._broker, self._is_needed)
        self._receipts = Receipts()
        self._scans: dict[str, threading.Thread] = {}
        self._retained: dict[str, str | None] = {}  # on the broker; None if not known to be right
        self._wanted: set[str] | None = None  # the topics that should be; None until announced
        self._listening = False  # to commands
        self._announce_s = 0.0  # not before this, after a failure
        self._last_read_s = 0.0
        self._sweep_s = inf  # when to withdraw the states that are no longer wanted
        self._has_read_broker = False  # nothing is published until all that it retains has come
        self._told_refusals: list[str] = []

    def run(self) -> NoReturn:
        watch_daemon(self._leds, self._inbox.put)
        self._broker.start()
        try:
            while True:
                try:
                    self._step()
                except ledchain.Error as error:
                    self._lose_daemon(error)
        finally:
            self._broker.stop()

    def _post(self, item: News) -> None:
        if not isinstance(item, Message) or item.retained:
            self._inbox.put(item)
            return
        is_from_home_assistant = item.topic == self._topics.home_assistant_status
        if not (is_from_home_assistant or self._topics.addressee(item.topic)):
            return  # it is on one of the bridge's own topics
        if not self._inbox.put(item, item.topic):
            log.warning("Ignoring a message on %s: too many wait.", quoted(item.topic))

    @property
    def _can_publish(self) -> bool:
        return self._broker.connected and self._has_read_broker

    @property
    def _is_announced(self) -> bool:
        return self._can_publish and self._wanted is not None

    def _step(self) -> None:
        """Take one item from the inbox, or wait for one; and then do one job that is due."""
        due_s = inf
        if self._is_announced:
            due_s = min(self._reader.due_s, self._sweep_s, self._subscriptions.retry_s)
        elif self._can_publish:
            due_s = self._announce_s
        item = self._inbox.get(None if due_s == inf else max(0.0, due_s - time.monotonic()))
        self._take(item)
        now_s = time.monotonic()
        may_read = item is None or now_s - self._last_read_s > _LONGEST_UNREAD_S
        if not self._is_announced:
            if self._can_publish and now_s >= self._announce_s:
                self._announce()
        elif now_s >= self._sweep_s:
            self._sweep()
        elif now_s >= self._subscriptions.retry_s:
            self._subscriptions.retry()
        elif now_s >= self._reader.due_s and may_read:
            self._last_read_s = now_s
            self._publish(self._reader.read_next())

    def _take(self, item: object) -> None:
        match item:
            case Connected():
                self._begin_session()
            case Subscribed():
                if self._subscriptions.take(item) and self._subscriptions.are_answered:
                    self._on_subscribed()
            case Message():
                self._receive(item)
            case events.DaemonStarted() | events.Reloaded():
                self._listening = False
                self._start_afresh()
            case events.DaemonStopped():
                raise ledchain.NoDaemon("ledchaind has stopped.")
            case events.Event():
                self._reader.take(item)
            case _ScanEnded(chain) if self._is_announced and chain in self._board.chains:
                self._publish(self._reader.read_one(Kind.CHAIN, chain))

    def _begin_session(self) -> None:
        self._retained, self._listening, self._has_read_broker = {}, False, False
        self._subscriptions = Subscriptions(self._broker, self._is_needed)
        self._subscriptions.add(self._topics.own_filters())
        # The answer to this second request comes after the retained messages of the first.
        self._subscriptions.add([self._topics.home_assistant_status])
        self._start_afresh()

    def _is_needed(self, topic_filter: str) -> bool:
        return self._discovery or not self._topics.is_for_home_assistant(topic_filter)

    def _on_subscribed(self) -> None:
        self._has_read_broker = True
        # Commands would have to wait behind the echo of all that the bridge publishes.
        self._broker.unsubscribe(self._topics.own_filters())
        self._publish_availability()

    def _publish_availability(self) -> None:
        """Say whether the board takes commands, once the broker has answered every subscription."""
        topics, refused = self._topics, self._subscriptions.refused
        if not (self._is_announced and self._listening and self._subscriptions.are_answered):
            return
        has_changed = self._retain(topics.availability, OFFLINE if refused else ONLINE)
        if refused and refused != self._told_refusals:
            remedy = "Allow this user to subscribe there, in the broker's access rules."
            if any(map(topics.is_for_home_assistant, refused)):
                remedy += " Without Home Assistant, --no-discovery does without its topics."
            log.error("The broker refuses a subscription to %s. %s", ", ".join(refused), remedy)
            program.report(f"Offline: the broker refuses a subscription to {refused[0]}.")
        elif has_changed and not refused:
            program.report(f"Online as {topics.prefix}/{topics.node}.")
        self._told_refusals = list(refused)

    def _start_afresh(self) -> None:
        self._wanted, self._announce_s = None, 0.0

    def _lose_daemon(self, error: ledchain.Error) -> None:
        self._wanted, self._announce_s = None, time.monotonic() + _RETRY_S
        if isinstance(error, ledchain.NoSuchTarget):
            return  # A reload came between two calls.
        self._listening = False
        if self._retain(self._topics.availability, OFFLINE):
            program.report(f"Offline: {error}")

    def _receive(self, message: Message) -> None:
        if message.topic == self._topics.home_assistant_status:
            if message.payload == ONLINE.encode() and not message.retained:
                self._retained = dict.fromkeys(self._retained)
                self._start_afresh()
        elif addressee := self._topics.addressee(message.topic):
            with _ignoring_failure(message.topic):
                self._obey(addressee, message)
        else:  # ours, and perhaps of a name that went while we were away
            self._retained.setdefault(message.topic, None)
            if self._topics.is_receipt(message.topic):
                self._receipts.recall(message.topic, message.payload)
            light = self._topics.remembered(message.topic)
            if light and (memory := read_memory(message.payload)):
                self._board.lights.recall(light, memory)
            if self._wanted is not None and not self._is_wanted(message.topic):
                self._withdraw_entities()

    def _obey(self, addressee: Addressee, message: Message) -> None:
        kind, name, board = addressee
        known = self._board.names(Kind.TEXT if kind is Kind.PAGE else kind)
        if addressee.target not in known:
            if board != self._topics.node:
                return
            raise no_such(_NOUNS.get(kind, kind), addressee.target, list(known))
        text = payloads.read_text(message.payload)
        if kind is Kind.CHAIN:
            if not message.retained:
                self._start_scan(name, message.topic)
            return
        receipt_topic = self._topics.receipt(board, kind, name)
        if self._receipts.is_new(receipt_topic, message):
            self._carry_out(addressee, text, message.retained)
        self._retain(receipt_topic, self._receipts.write(receipt_topic, message))
        if not message.retained:
            self._broker.ask_for_retained(message.topic)

    def _carry_out(self, addressee: Addressee, text: str, is_retained: bool) -> None:
        kind, name, _ = addressee
        if kind is Kind.LIGHT:
            # The command keeps what it leaves out, which someone else may just have changed.
            self._publish(self._reader.read_one(kind, name))
        self._board.obey(kind, name, text, is_retained)
        self._publish(self._reader.read_one(kind, addressee.target))

    def _start_scan(self, chain: str, topic: str) -> None:
        def scan() -> None:
            with _ignoring_failure(topic):
                self._board.scan(chain)
            self._inbox.put(_ScanEnded(chain))

        if chain not in self._scans or not self._scans[chain].is_alive():
            self._scans[chain] = threading.Thread(target=scan, daemon=True)
            self._scans[chain].start()

    def _publish(self, states: Iterable[TopicState]) -> None:
        for kind, name, payload in states:
            if self._is_announced:
                self._retain(self._topics.state(kind, name), _json(payload))

    def _announce(self) -> None:
        """Publish every entity and every state, and then take commands."""
        board, topics = self._board, self._topics
        board.read_names()
        found = announcements(board, topics) if self._discovery else {}
        self._wanted = {topics.availability, *found}
        for kind in Kind:
            for name in board.names(kind):
                self._wanted |= {topics.state(kind, name), *topics.receipts(kind, name)}
        self._receipts.state_id = board.state_id
        self._receipts.keep_only(self._is_wanted)
        self._withdraw_entities()
        for topic, payload in found.items():
            self._retain(topic, _json(payload))
        for topic, receipt in self._receipts.by_topic.items():
            self._retain(topic, receipt)
        self._publish(self._reader.read_everything())
        if not self._listening:
            # Only now, so that retained commands find a daemon to carry them out.
            self._receipts.expect_missed_commands()
            self._subscriptions.add(topics.command_filters())
            self._listening = True
        self._publish_availability()

    def _retain(self, topic: str, payload: str) -> bool:
        """Publish a retained payload. Return False if the broker has it already."""
        if self._retained.get(topic) == payload:
            return False
        self._retained[topic] = payload
        self._broker.retain(topic, payload)
        return True

    def _is_wanted(self, topic: str) -> bool:
        if topic in (self._wanted or ()):
            return True
        return self._topics.is_page_receipt(topic, self._board.names(Kind.TEXT))

    def _unwanted(self) -> list[str]:
        return [topic for topic in self._retained if not self._is_wanted(topic)]

    def _withdraw_entities(self) -> None:
        """Withdraw the discovery of names that have gone. Their states are swept later."""
        for topic in filter(self._topics.is_discovery, self._unwanted()):
            self._withdraw(topic)
        self._sweep_s = time.monotonic() + _SWEEP_DELAY_S

    def _sweep(self) -> None:
        for topic in self._unwanted():
            self._withdraw(topic)
        self._sweep_s = inf

    def _withdraw(self, topic: str) -> None:
        del self._retained[topic]
        self._broker.retain(topic, "")


@contextmanager
def _ignoring_failure(topic: str) -> Iterator[None]:
    try:
        yield
    except ledchain.Error as error:
        log.warning("Ignoring a message on %s: %s", quoted(topic), error)


def _json(payload: object) -> str:
    return json.dumps(payload, ensure_ascii=False)
