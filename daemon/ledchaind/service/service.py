"""This module is the running service as a whole."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from ledchain_core.config.model import Config
from ledchain_core.config.protocol_limits import misdescribed_chips
from ledchain_core.config.targets import Targets
from ledchain_core.errors import InvalidConfig
from ledchaind.service.chain.chain import Chain, ChainCallbacks
from ledchaind.service.chain.chains import Chains
from ledchaind.service.faults.log import FaultLog, FaultsByChain
from ledchaind.service.faults.response import FaultResponse
from ledchaind.service.painting.own_layers import OwnLayers
from ledchaind.service.painting.pages import ConfiguredPages
from ledchaind.service.painting.requests import Requests
from ledchaind.service.painting.schedules import Schedules
from ledchaind.service.painting.streams import Streams
from ledchaind.service.players.fork import ForkedPlayer
from ledchaind.service.players.pool import PlayerPool
from ledchaind.service.reload import (
    ConfigurationPlan,
    ReloadReport,
    plan_configuration,
    plan_reload,
)
from ledchaind.service.reports.lettering import lettering_notices
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future
from ledchaind.service.runtime.journal import JournalEvent
from ledchaind.service.state import restoring
from ledchaind.service.state.remembering import RememberedPictures
from ledchaind.service.state.volatility import volatility_notices
from ledchaind.service.time_sync import TimeSync
from ledchaind.store.layers import SavedChain

_SCAN_STAGGER_S = 1.0


class Service:
    """The service owns the chains and all that works on them, from the start to the stop.

    The start and a reload put a configuration in force in the same way. All layers, schedules and
    effects of faults are settled before any chain gets a frame. So no first frame is too bright or
    shows a wrong figure, and a chain that the edit does not concern gets no new frame at all.
    """

    def __init__(
        self,
        context: Context,
        is_time_synchronised: Callable[[], bool | None],
        first_player: ForkedPlayer | None,
    ) -> None:
        self.context = context
        self.state_id = ""
        self.chains = Chains()
        self.players = PlayerPool(context, first_player)
        self.requests = Requests(context, self.chains)
        self.streams = Streams(context.loop, self.requests)
        self.fault_response = FaultResponse(context, self.chains)
        self.fault_log = FaultLog(context, self._recall_faults)
        self._remembered = RememberedPictures(context, self.chains)
        self.schedules = Schedules(context, self.chains)
        self._pages = ConfiguredPages(context, self.chains)
        self.time_sync = TimeSync(context, self.chains, is_time_synchronised, self._follow_time)
        self._own_layers = OwnLayers(context.loop, self.chains)
        self._configuring = tasks.Queue()
        self._callbacks = ChainCallbacks(
            layers_ended=self.requests.tell_of_ended,
            guarded_picture_changed=self.fault_response.review_misreads_soon,
            lasting_state_changed=self._remembered.on_change,
            record_faults=self.fault_log.record,
            show_faults=self.fault_response.show,
        )

    @property
    def notices(self) -> list[str]:
        volatility = volatility_notices(self.context.settings, self.chains.targets.config)
        storage = self.fault_log.notices + self._remembered.notices + volatility
        return storage + self.time_sync.notices

    async def settle_notices(self) -> None:
        """Wait a moment for the answers on which the notices depend: systemd's and the disk's."""
        await self.time_sync.refresh()
        await self.fault_log.settle_notices()

    def start(self, config: Config) -> Future[None]:
        """Start the chains. The future is done when each shows, or has said why it cannot."""
        targets = Targets(config)
        plan = plan_configuration(targets, self.chains.targets)
        for setup in plan.setups.values():
            self.players.player_of(setup.layout.chain.bus)  # it starts up while the state is read
        saved, self.state_id = restoring.restore(self.context, targets, self._remembered)
        faults = self.fault_log.start(targets)
        return self._configuring.run(partial(self._start, plan, saved, faults))

    def reload(self) -> Future[ReloadReport]:
        """Read the configuration again. With any error in it, nothing changes."""

        async def reload_without_pauses() -> ReloadReport:
            with _no_full_collections():
                return await self._reload()

        return self._configuring.run(reload_without_pauses)

    def stop(self) -> None:
        self.players.stop()
        for chain in self.chains.values():
            chain.save_at_stop()
        self._remembered.close()
        self.fault_log.close()

    async def _start(
        self, plan: ConfigurationPlan, saved: Mapping[str, SavedChain], faults: FaultsByChain
    ) -> None:
        if plan.targets.config.wait_for_sync:
            await self.time_sync.learn()
        await self._put_in_force(plan, saved, faults)

    async def _reload(self) -> ReloadReport:
        from ledchaind.service.runtime.worker import Worker

        journal, worker = self.context.journal, Worker(self.context.loop)
        try:
            planning = partial(plan_reload, self.context.settings, self.chains.targets)
            plan = await tasks.result(worker.submit(planning))  # a large file takes seconds
        except InvalidConfig as error:
            journal.log(JournalEvent.BAD_CONFIG, f"Not reloaded; nothing has changed.\n{error}")
            raise
        finally:
            worker.close()
        if plan.targets.config.wait_for_sync:
            await self.time_sync.learn()
        self.fault_log.follow_configuration(plan.targets)
        await self._put_in_force(plan, saved={}, faults={})
        journal.log(JournalEvent.RELOADED, plan.report.sentence)
        return plan.report

    async def _put_in_force(
        self, plan: ConfigurationPlan, saved: Mapping[str, SavedChain], faults: FaultsByChain
    ) -> None:
        with self.chains.in_one_step() as shown:
            freed = self._replace_chains(plan, saved)
            self._stagger_scans()
            self.time_sync.follow_configuration(plan.targets.config.wait_for_sync)
            self.streams.follow_configuration()
            self._own_layers.follow_configuration()
            self._pages.follow()
            self.schedules.follow_configuration(plan.chases)
            self._recall_faults(faults)
        restoring.forget_other_chains(self.context, plan.targets)
        self._remembered.follow_configuration()
        self._log_warnings(plan.targets)
        announced = self.context.listener.reloaded()
        for future in freed:  # a line may be passing from one chain to another
            await tasks.settled(future)
        self.players.open_chains()
        for future in shown + [chain.opened for chain in self.chains.values()]:
            await tasks.settled(future)
        await tasks.result(announced)

    def _replace_chains(
        self, plan: ConfigurationPlan, saved: Mapping[str, SavedChain]
    ) -> list[Future[None]]:
        """Close, change and make chains. The futures are done when unused wires are free."""
        going_on = set(plan.former_names.values())
        freed = [chain.close() for name, chain in self.chains.items() if name not in going_on]
        chains = {}
        for name, layout in plan.targets.layouts.items():
            player = self.players.player_of(layout.chain.bus)
            if name not in plan.former_names:
                state = saved.get(name, SavedChain())
                chains[name] = Chain(
                    self.context, self._callbacks, plan.setups[name], player, state
                )
                continue
            chains[name] = self.chains[plan.former_names[name]]
            if name in plan.setups:
                keeps_layers = name in plan.painted_alike
                freed.append(chains[name].reconfigure(plan.setups[name], player, keeps_layers))
        self.chains.replace(plan.targets, chains)
        return freed

    def _follow_time(self) -> None:
        self._pages.follow()
        self.schedules.follow_time()

    def _log_warnings(self, targets: Targets) -> None:
        chains = targets.config.chains.values()
        warnings = [warning.text for chain in chains for warning in misdescribed_chips(chain)]
        if any(chain.on_off for chain in chains):
            from ledchain_core.config import switching

            warnings += switching.warnings(targets)
        for warning in warnings:
            self.context.journal.log(JournalEvent.CONFIG_WARNING, warning, warning=warning)
        for name, chain in self.chains.items():
            for notice in lettering_notices(chain.snapshot()):
                self.context.journal.log(JournalEvent.LETTERING_LOST, notice, chain=name)

    def _stagger_scans(self) -> None:
        scanned = [chain for chain in self.chains.values() if chain.layout.chain.scan_every_s]
        for turn, chain in enumerate(scanned):
            every_s = chain.layout.chain.scan_every_s or 0
            chain.stagger_scans(turn * min(_SCAN_STAGGER_S, every_s / len(scanned)))

    def _recall_faults(self, faults: FaultsByChain) -> None:
        """Give the chains these faults from the history, and show all that stand."""
        for name, chain in self.chains.items():
            chain.recall_faults(faults.get(name, ()))
        self.fault_response.show()


@contextmanager
def _no_full_collections() -> Iterator[None]:
    """Put off the garbage collector's passes over all objects, each of which stops every thread.

    Reading a large configuration would set off several, while the old one is still there too.
    """
    young, middle, full = gc.get_threshold()
    gc.set_threshold(young, middle, 1 << 30)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, full)
