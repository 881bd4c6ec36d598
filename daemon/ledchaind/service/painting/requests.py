"""This module makes layers of callers' requests, within the limits, and takes them off again."""

from collections.abc import Iterable, Sequence
from time import monotonic_ns
from typing import NamedTuple

from ledchain_core import limits
from ledchain_core.config.model import DEFAULT_DWELL_MS, DEFAULT_PRIORITY
from ledchain_core.config.targets import TargetPart, reaches_no_lamp
from ledchain_core.errors import InvalidArgument, LimitExceeded
from ledchaind.scene.animations import FOREVER, MS
from ledchaind.scene.effects import Effect
from ledchaind.scene.layer import (
    START_PRIORITY,
    Caller,
    ExactValues,
    LayerPlacement,
    LayerSpec,
    Origin,
    PagePlace,
    layer_colour,
)
from ledchaind.scene.stack import EndedLayer
from ledchaind.service.chain.chains import Chains
from ledchaind.service.chain.layers import LayerChoice
from ledchaind.service.faults.proof import Proof, Prover
from ledchaind.service.reports.asked import Report, layer_report
from ledchaind.service.reports.shown import Hindrance, RequestedLayer, hindrance_of_request
from ledchaind.service.runtime import tasks
from ledchaind.service.runtime.context import Context
from ledchaind.service.runtime.future import Future


class ChainPaint(NamedTuple):
    """This is what a request asks of one chain."""

    chain: str
    mask: int
    effect: Effect
    modulates: bool = False
    has_own_colour: bool = False  # if the request names none


class LayerOptions(NamedTuple):
    """These are the options that every request which paints may have."""

    caller: Caller
    priority: int = DEFAULT_PRIORITY
    duration_ms: int | None = None
    fade_ms: int = 0
    holder: str = ""
    at_usec: int = 0
    label: str = ""
    resume: int = 0  # the id that the layer had before a restart
    colour: str = ""
    prove: bool = False
    page: str = ""  # only of what a display shows
    dwell_ms: int = DEFAULT_DWELL_MS


class PaintRequest(NamedTuple):
    """This is one call that paints, on however many chains."""

    name: str  # what `get` calls the effect
    paints: Sequence[ChainPaint]
    options: LayerOptions
    exact: ExactValues = ExactValues()
    origin: Origin = Origin.REQUEST

    def spec(self, paint: ChainPaint, layer_id: int, start_ns: int) -> LayerSpec:
        options = self.options
        end_ns = FOREVER if options.duration_ms is None else start_ns + options.duration_ms * MS
        placement = LayerPlacement(
            id=layer_id,
            name=self.name,
            priority=options.priority,
            origin=self.origin,
            start_ns=start_ns,
            end_ns=end_ns,
            fade_ns=options.fade_ms * MS,
            modulates=paint.modulates,
            label=options.label,
            caller=options.caller,
            holder=options.holder,
            colour=layer_colour(options.colour, paint.has_own_colour),
        )
        if options.page:
            place = PagePlace(options.page, options.dwell_ms)
            placement = placement._replace(priority=START_PRIORITY, origin=Origin.PAGE, page=place)
        return LayerSpec(placement, paint.effect, paint.mask, self.exact)


class PaintOutcome(NamedTuple):
    id: int
    failed: list[str]  # those of the request's chains that cannot show it
    hindrance: Hindrance | None  # why some of the request does not show
    proof: Proof | None
    covered_by: Report | None = None  # the layer that hides it, if that is the hindrance


class Requests:
    """This paints and releases for callers. A request changes all of its chains, or none."""

    def __init__(self, context: Context, chains: Chains) -> None:
        self._context, self._chains = context, chains
        self._prover = Prover(context.loop, chains)
        self._last_id = 0

    def new_id(self) -> int:
        """Return the time in microseconds. So no id comes twice, and each gives its layer's age."""
        self._last_id = max(self._last_id + 1, monotonic_ns() // 1000)
        return self._last_id

    def require_a_lamp(self, target: str, paints: Sequence[ChainPaint]) -> None:
        if not any(paint.mask for paint in paints):
            raise reaches_no_lamp(target, self._chains[paints[0].chain].layout)

    def paint(self, request: PaintRequest) -> Future[PaintOutcome]:
        """Paint a request. The future is done when it is latched, and proved if that was asked."""
        options = request.options
        layer_id, start_ns = self._id_and_start_ns(options)
        now_ns = monotonic_ns()
        is_queued = start_ns > now_ns
        chains = [self._chains[paint.chain] for paint in request.paints]
        failed = [chain.name for chain in chains if chain.state == "failed"]
        if len(failed) == len(chains):
            chains[0].require_usable()
        self._check_caller(options, is_queued)
        paints = self._still_unreleased(request) if options.resume else request.paints
        layers = []
        for chain, paint in zip(chains, paints, strict=True):
            if paint.mask:
                layer = chain.prepare(request.spec(paint, layer_id, start_ns), is_queued)
                layers.append(RequestedLayer(chain, chain.layout, layer, paint.mask))

        if options.resume:
            for chain in chains:
                chain.forget_suspended(layer_id)
        if not layers:  # its caller may be waiting for its end
            self._context.listener.layer_ended(layer_id, "replaced")
        shown: list[Future[None]] = []
        if len(layers) == 1:
            shown = [layers[0].chain.paint(layers[0].layer)]
        elif layers:
            with self._chains.in_one_step():
                shown = [requested.chain.paint(requested.layer) for requested in layers]
        if options.page and options.prove and not is_queued:  # only what shows can be proved
            shown += [requested.chain.turn_to(requested.layer) for requested in layers]
        if 0 < options.at_usec * 1000 < now_ns - MS:
            for chain in chains:
                chain.count_lost_frames(late=1)
        outcome = PaintOutcome(layer_id, sorted(set(failed)), hindrance=None, proof=None)
        return tasks.start(self._completed(outcome, layers, shown, options))

    def release(self, parts: Iterable[TargetPart], chosen: LayerChoice) -> Future[int]:
        """Take some layers off a target. The result is the number of layers touched."""
        masks: dict[str, int] = {}
        for part in parts:
            masks[part.chain] = masks.get(part.chain, 0) | part.mask
        results = [self._chains[name].release(mask, chosen) for name, mask in masks.items()]
        return tasks.after_all([shown for _, shown in results], sum(count for count, _ in results))

    def release_held(self, holder: str, may_resume: bool = False) -> None:
        """End a holder's layers. With `may_resume`, note which lamps each could return to."""
        for chain in self._chains.values():
            chain.release_held(holder, may_resume)

    def tell_of_ended(self, ended: Sequence[EndedLayer]) -> None:
        """Tell clients of each request that has no layer left on any chain."""
        reasons = {}
        for layer, reason in ended:
            placement = layer.placement
            # Every frame that is set replaces the last; nobody waits for that.
            is_routine = placement.is_lasting or placement.origin is Origin.STREAM
            if placement.caller and not (reason == "replaced" and is_routine):
                reasons[placement.id] = reason
        for layer_id, reason in reasons.items():
            if not any(chain.has_layer(layer_id) for chain in self._chains.values()):
                self._context.listener.layer_ended(layer_id, reason)

    async def _completed(
        self,
        outcome: PaintOutcome,
        layers: list[RequestedLayer],
        shown: list[Future[None]],
        options: LayerOptions,
    ) -> PaintOutcome:
        await tasks.all_settled(shown)
        if options.prove:
            proof = await tasks.result(self._prover.prove(options.caller, layers))
            outcome = outcome._replace(proof=proof)
        if hindrance := hindrance_of_request(layers):
            outcome = outcome._replace(hindrance=hindrance)
            if hindrance.covering:
                report = layer_report(hindrance.covering, self._context.wall_clock, monotonic_ns())
                outcome = outcome._replace(covered_by=report)
        return outcome

    def _id_and_start_ns(self, options: LayerOptions) -> tuple[int, int]:
        newest_id, now_ns = self.new_id(), monotonic_ns()
        if options.resume >= newest_id:
            raise InvalidArgument(
                f"resume is {options.resume}, which no layer has had. Give its id."
            )
        layer_id = options.resume or newest_id
        start_ns = max(min(layer_id * 1000, now_ns), options.at_usec * 1000)
        if start_ns - now_ns > limits.LONGEST_DURATION_MS * MS:
            raise InvalidArgument(
                f"at-usec is {options.at_usec}, more than a year away. It counts microseconds on "
                f"CLOCK_MONOTONIC, which now reads {now_ns // 1000}."
            )
        return layer_id, start_ns

    def _still_unreleased(self, request: PaintRequest) -> Sequence[ChainPaint]:
        """Cut a resumed request down to the lamps that its layer still had, if those are known."""
        layer_id = request.options.resume
        left = {name: chain.resumable_cells(layer_id) for name, chain in self._chains.items()}
        if all(cells is None for cells in left.values()):
            return request.paints
        return [
            paint._replace(mask=paint.mask & (left[paint.chain] or 0)) for paint in request.paints
        ]

    def _check_caller(self, options: LayerOptions, is_queued: bool) -> None:
        if options.holder:
            held = [chain.held_by(options.holder) for chain in self._chains.values()]
            most = limits.HELD_LAYERS_A_CLIENT
            may_be_too_many = sum(map(len, held)) >= most  # a request can have several layers
            if (
                may_be_too_many
                and len({layer.placement.id for layer in set().union(*held)}) >= most
            ):
                raise LimitExceeded(f"A client may hold {most} layers. Release some.")
        if is_queued:
            queued_ids = {
                layer.placement.id
                for chain in self._chains.values()
                for layer in chain.snapshot().stack.queued
                if layer.placement.caller == options.caller
            }
            if len(queued_ids) >= limits.QUEUED_A_CLIENT:
                raise LimitExceeded(
                    f"A client may have {limits.QUEUED_A_CLIENT} layers queued with at-usec. "
                    "Send more as they are shown."
                )
