"""This module finds the timer that a caller means, and pauses or resumes it."""

from ledchain_core.errors import InvalidArgument, Unavailable
from ledchaind.scene import effects
from ledchaind.scene.layer import Layer
from ledchaind.scene.timers import TimerRun
from ledchaind.service.chain.chain import Chain
from ledchaind.service.chain.layers import LayerChoice
from ledchaind.service.chain.snapshot import ChainSnapshot
from ledchaind.service.runtime.future import Future


def chosen_timer(
    snapshot: ChainSnapshot, display: str, is_described: LayerChoice, timer_id: int | None
) -> Layer:
    """Return the uppermost of a display's timers that are meant. Pages must be told apart."""
    timers = []
    for layer in snapshot.stack.on(snapshot.canvases[display].mask):
        if (timer := effects.timer_in(layer.effect)) and is_described(layer.placement):
            has_ended = layer.placement.end_ns <= snapshot.now_ns
            if timer_id in (None, layer.placement.id, timer.first_id) and not has_ended:
                timers.append(layer)
    if not timers:
        raise InvalidArgument(f"{display} has no timer, or none of that name. Start one first.")
    if timers[0].placement.page and len(timers) > 1:
        names = ", ".join(sorted(timer.place.name for timer in timers))
        raise InvalidArgument(f"{display} has a timer on each of the pages {names}. Name the page.")
    return timers[0]


def set_paused(chain: Chain, layer: Layer, is_paused: bool) -> Future[None]:
    chain.require_usable()
    snapshot, timer = chain.snapshot(), effects.timer_in(layer.effect)
    assert timer
    run, now_ns = TimerRun(timer, layer.placement.start_ns, snapshot.calendar), snapshot.now_ns
    if is_paused and run.is_in_doubt:
        raise Unavailable(
            "The timer's reading is unknown until the system's time is synchronised. Check the "
            "network and `timedatectl`."
        )
    timer = run.paused(now_ns) if is_paused else run.resumed(now_ns)
    return chain.amend(layer, layer.on_display._replace(content=timer))
