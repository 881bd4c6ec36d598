"""This module has the daemon's API, written once for the blocking and the asyncio client."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack, cast

from ledchain.caller import Request, properties_of, property_of
from ledchain.painting import Painter, set_request
from ledchain.values import Reply
from ledchain.waiting import W, operation
from ledchain_core.errors import InvalidArgument
from ledchain_core.names import CHAIN, DISPLAY, MANAGER
from ledchain_core.units import parse_level, parse_step

# Imported only where they are used, since `ledctl set` has to start quickly.
if TYPE_CHECKING:
    from ledchain import reports
    from ledchain.holding import Holder
    from ledchain.listening import Listener
    from ledchain.options import Level, Light, WhichTimer
    from ledchain.streams import Stream
    from ledchain.virtual import Virtual

_ENTRIES_A_PAGE = 512


class Api(Painter[W]):
    """This class adds all the daemon's other methods to those that paint.

    A failure raises a subclass of `ledchain.Error`, whose message has the cause and the remedy.
    """

    @operation
    async def release(
        self,
        target: str,
        *,
        priority: int | None = None,
        all: bool | None = None,
        label: str | None = None,
        held: bool | None = None,
        id: int | None = None,
        page: str | None = None,
    ) -> int:
        """Take off the layers of one priority (100) or of `all`, and return how many there were.

        `label` narrows that to layers so labelled, and `held` to those that this client holds.
        `id` takes off only the layer with that id, whatever its priority, and `page` only that
        page. Other pages stay, unless `all`, `label`, `held` or `id` means them.
        """
        options = {"priority": priority, "all": all, "label": label, "held": held, "id": id}
        options["page"] = page
        result = await self._caller.call(Request("Manager.Release", "", "s", (target,), options))
        return int(result["released"])

    @operation
    async def pages(self, display: str, *, all: bool | None = None) -> list[reports.Page]:
        """Return a display's pages in order. With `all`, also those outside their hours."""
        request = Request("Display.ListPages", display, options={"all": all})
        return list(await self._caller.call(request))

    @operation
    async def next_page(self, display: str, *, page: str | None = None) -> None:
        """Go on at once to a display's next page, or to the one that is named."""
        await self._caller.call(Request("Display.NextPage", display, options={"page": page}))

    @operation
    async def get_timer(self, display: str, **which: Unpack[WhichTimer]) -> reports.Timer:
        """Return a timer's layer, with `remaining_ms` and `paused`."""
        return await self._call_on_timer("Display.GetTimer", display, which)

    @operation
    async def pause_timer(self, display: str, **which: Unpack[WhichTimer]) -> reports.Timer:
        """Stop a timer where it stands, and return it as `get_timer` does."""
        return await self._call_on_timer("Display.PauseTimer", display, which)

    @operation
    async def resume_timer(self, display: str, **which: Unpack[WhichTimer]) -> reports.Timer:
        """Let a paused timer run on, and return it as `get_timer` does."""
        return await self._call_on_timer("Display.ResumeTimer", display, which)

    @operation
    async def wait_timer(self, display: str, **which: Unpack[WhichTimer]) -> None:
        """Return when a timer's time is over, whatever pauses and restarts come between.

        Raises `Unavailable` if the timer goes first, and `NoDaemon` if the daemon is away for
        `timeout_s` beyond that time.
        """
        from ledchain.timer_watch import TimerWatch

        if not (timer_id := which.get("id")):
            timer_id = (await self._call_on_timer("Display.GetTimer", display, which))["timer_id"]
        await TimerWatch(self._caller, display, timer_id).wait()

    def hold(self, target: str, level: Level = "on", **options: Unpack[Light]) -> Holder[W]:
        """Set a target for the length of a `with` block. See `holding`."""
        from ledchain.holding import Holder

        return Holder(self._caller.another(), (target, set_request(target, level, options)))

    def holding(self) -> Holder[W]:
        """Return a painter whose layers last for a `with` block, or until the program dies.

        Blocks may nest. If the daemon or the bus restarts meanwhile, the layers are painted again,
        apart from what was released.
        """
        from ledchain.holding import Holder

        return Holder(self._caller.another())

    def stream(
        self,
        chain: str,
        *,
        priority: int | None = None,
        label: str | None = None,
        colour: str | None = None,
        color: str | None = None,
    ) -> Stream[W]:
        """Return a fast way to send whole pictures to a chain or a display, for a `with` block.

        The stream's layer ends with the block.
        """
        from ledchain.streams import Stream

        return Stream(
            self._caller,
            chain,
            {"priority": priority, "label": label, "colour": colour, "color": color},
        )

    def events(self) -> Listener[W]:
        """Return a listener for a `with` block, which yields the `ledchain.events` from then on."""
        from ledchain.listening import Listener

        return Listener(self._caller.another())

    @property
    def virtual(self) -> Virtual[W]:
        """These methods break and inspect the chips of `ledchaind --virtual`."""
        from ledchain.virtual import Virtual

        return Virtual(self._caller)

    @operation
    async def brightness(
        self, chain: str, level: Level, *, hold: bool | None = None, fade_ms: float | None = None
    ) -> None:
        """Dim a whole chain, above all layers. A level like "+10%" or "-10%" is a step.

        With `hold`, the level is a factor on the chain's own brightness or a schedule's, and glides
        there in `fade_ms`. The factor ends when this client closes or the daemon restarts.
        """
        options: dict[str, object] = {"hold": hold, "fade_ms": fade_ms}
        if (value := parse_step(level)) is not None:
            options["relative"] = True
        else:
            value = parse_level(level)
        await self._caller.call(Request("Chain.SetBrightness", chain, "d", (value,), options))

    @operation
    async def blank(self, chain: str, blanked: bool = True) -> None:
        """Darken a whole chain, above all layers; or with False, stop doing so."""
        await self._caller.call(Request("Chain.SetBlanked", chain, "b", (bool(blanked),)))

    @operation
    async def half_current(self, chain: str, half: bool = True) -> None:
        """Switch A6277s to half or full current."""
        await self._caller.call(Request("Chain.SetHalfCurrent", chain, "b", (bool(half),)))

    @operation
    async def scan(self, chain: str) -> list[reports.Fault]:
        """Scan now, and return the faults that stand. Raises `NoVerdict` if it cannot tell."""
        return list(await self._caller.call_aside(Request("Chain.Scan", chain)))

    @operation
    async def lamps(self, chain: str) -> list[reports.Lamp]:
        """Return the account of every fitted lamp of a chain, as `get` does for a target.

        Unlike the chain as a target, this includes multiplexed lamps.
        """
        return await self._all_pages(Request("Manager.Get", "", "s", (chain,), {"fitted": True}))

    @operation
    async def scan_lamps(self, chain: str) -> list[reports.Lamp]:
        """Scan now, and return the account of every fitted lamp: the hand-over report.

        A lamp that this scan passed over has the verdict "untested", whatever was known before.
        """
        await self._caller.call_aside(Request("Chain.Scan", chain))
        request = Request("Manager.Get", "", "s", (chain,), {"fitted": True, "last_scan": True})
        return await self._all_pages(request)

    @operation
    async def faults(self, chain: str | None = None) -> list[reports.Fault]:
        """Return the faults that earlier scans found and that still stand, on one chain or all."""
        faults = []
        for name in await self._chains(chain):
            faults += await self._caller.call(property_of(CHAIN, name, "Faults"))
        return faults

    @operation
    async def fault_history(self, chain: str | None = None) -> list[reports.Fault]:
        """Return past and present faults, newest first. A past fault has the key `cleared`."""
        if chain is None:
            return await self._all_pages(Request("Manager.GetFaultHistory"))
        return await self._all_pages(Request("Chain.GetFaultHistory", chain))

    @operation
    async def raw_readings(self, chain: str) -> list[reports.RawReading]:
        """Return what the first jobs of a chain's last scan sent, and what came back."""
        return list(await self._caller.call(Request("Chain.GetRawReadings", chain)))

    @operation
    async def measure_link(self, chain: str) -> reports.Link:
        """Measure a chain's length and its fastest clean clock, without latching anything."""
        link = await self._caller.call_aside(Request("Chain.MeasureLink", chain))
        return cast("reports.Link", link)

    @operation
    async def get(self, target: str) -> list[reports.Lamp]:
        """Return the account of each lamp of a target: what was asked, shows and is known.

        `level` is before brightness and blanking, and `shows` is after them.
        """
        return await self._all_pages(Request("Manager.Get", "", "s", (target,)))

    @operation
    async def layers(self, target: str) -> list[reports.Layer]:
        """Return the layers on a target from the top down, covered and queued ones too."""
        return await self._all_pages(Request("Manager.Get", "", "s", (target,), {"layers": True}))

    @operation
    async def chain_levels(self, chain: str) -> bytes:
        """Return a byte for each output of a chain, as it shows now."""
        return bytes(await self._caller.call(Request("Chain.GetLevels", chain)))

    @operation
    async def display_levels(self, display: str) -> bytes:
        """Return a byte for each pixel, LED or segment (see `ledchain.segments`) as it shows."""
        return bytes(await self._caller.call(Request("Display.GetLevels", display)))

    @operation
    async def names(self) -> list[reports.Name]:
        """Return an entry for every chain, LED, group, display and pattern."""
        return list(await self._caller.call(Request("Manager.List")))

    @operation
    async def status(self) -> reports.Status:
        """Return the status of the daemon and of each chain: state, health, timing, counters."""
        return cast("reports.Status", await self._caller.call(Request("Manager.GetStatus")))

    @operation
    async def chain(self, name: str) -> reports.ChainProperties:
        """Return a chain's properties."""
        return cast("reports.ChainProperties", await self._caller.call(properties_of(CHAIN, name)))

    @operation
    async def display(self, name: str) -> reports.DisplayProperties:
        """Return a display's properties."""
        properties = await self._caller.call(properties_of(DISPLAY, name))
        return cast("reports.DisplayProperties", properties)

    @operation
    async def version(self) -> str:
        """Return the daemon's version."""
        return str(await self._caller.call(property_of(MANAGER, "", "Version")))

    @operation
    async def reload(self) -> reports.Changes:
        """Read the configuration again. After `InvalidConfig` the old one stays in force."""
        return cast("reports.Changes", await self._caller.call_aside(Request("Manager.Reload")))

    @operation
    async def call(
        self,
        method: str,
        signature: str = "",
        /,
        *arguments: object,
        on: str = "",
        **options: object,
    ) -> Reply:
        """Call any method, on the chain or display named `on`. The options are added to it.

        call("Virtual.Cut", "u", 1, on="panel", high=True)
        """
        if arguments and not signature:
            raise InvalidArgument("arguments need a signature, like 'sd'.")
        return await self._caller.call(Request(method, on, signature, arguments, options))

    async def _call_on_timer(self, method: str, display: str, which: WhichTimer) -> reports.Timer:
        timer = await self._caller.call(Request(method, display, options=which))
        return cast("reports.Timer", timer)

    async def _chains(self, chain: str | None) -> list[str]:
        if chain is not None:
            return [chain]
        status = await self._caller.call(Request("Manager.GetStatus"))
        return [entry["name"] for entry in status["chains"]]

    async def _all_pages(self, request: Request) -> list[Reply]:
        entries: list[Reply] = []
        while True:
            options = {**request.options, "offset": len(entries)}
            page = await self._caller.call(request._replace(options=options))
            entries += page
            if len(page) < _ENTRIES_A_PAGE:
                return entries
