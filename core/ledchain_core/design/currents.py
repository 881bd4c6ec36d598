"""These checks are about the current of one output, of a whole chip and of the supplies."""

from collections.abc import Iterator, Sequence

from ledchain_core.chips import formulas
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import Ratings, ratings_of
from ledchain_core.config.model import ChainConfig
from ledchain_core.design.finding import Finding, against_maximum, figure, lacks_keys, span
from ledchain_core.design.usage import Usage


def output_current(ratings: Ratings, electrical: Electrical) -> Finding:
    current_ma = formulas.output_ma(ratings, electrical)
    if current_ma is None:
        return lacks_keys("output-current", "rext_ohm" if ratings.current_ma else "led_ma")
    found = f"{figure(current_ma)} mA"
    remedy = "Use larger series resistors."
    spread_ma = None
    rext_ohm = electrical.rext_ohm if ratings.current_ma else None
    if rext_ohm:
        spread_ma = formulas.current_range_ma(ratings, rext_ohm)
        remarks = [span(*spread_ma) if spread_ma else "tolerance not known"]
        if formulas.is_extrapolated(ratings, rext_ohm):
            remarks.append("extrapolated")
        found += f" ({', '.join(remarks)}) from {rext_ohm:g} Ω"
    if ratings.current_ma:
        remedy = f"Raise REXT to {_least_safe_ohm(ratings):g} Ω or more."
    limit_ma = ratings.max_output_ma
    finding = against_maximum(
        "output-current", found, value=current_ma, limit=limit_ma, unit="mA", remedy=remedy
    )
    if finding.severity != "ok":
        return finding
    if spread_ma and limit_ma and spread_ma[1] > limit_ma:
        message = f"{finding.message} A chip at the top of its tolerance passes that."
    elif ratings.least_output_ma and current_ma < ratings.least_output_ma:
        limit_ma = ratings.least_output_ma
        message = f"{found}; the outputs are specified only from {limit_ma:g} mA."
        remedy = "Lower REXT, and dim with the chain's brightness."
    elif ratings.rated_output_ma and current_ma > ratings.rated_output_ma:
        limit_ma = ratings.rated_output_ma
        message = f"{found}; the output levels are specified only up to {limit_ma:g} mA."
        if ratings.rated_sink_ma:
            remedy += (
                f" It sinks {ratings.rated_sink_ma:g} mA: for that, wire the LEDs from the supply "
                "and list them in inverted."
            )
    else:
        return finding
    return finding._replace(severity="warning", message=message, remedy=remedy, limit=limit_ma)


def _least_safe_ohm(ratings: Ratings) -> float:
    """Return the standard REXT for the maximum current, on a chip at the top of its tolerance."""
    highest = ratings._replace(current_ma=ratings.most_ma or ratings.current_ma)
    return formulas.standard_rext_ohm(highest, formulas.most_set_ma(ratings) or 0)


def ground_current(ratings: Ratings, electrical: Electrical, usage: Usage) -> Iterator[Finding]:
    if current_ma := formulas.output_ma(ratings, electrical):
        total_ma = usage.peak * current_ma + formulas.logic_ma(ratings, electrical)
        yield against_maximum(
            "ground-current",
            f"{figure(total_ma)} mA a chip with {usage.peak} outputs on",
            value=total_ma,
            limit=ratings.max_ground_ma,
            unit="mA",
            remedy="Lower the current, or spread the LEDs over more chips.",
        )


def source_current(ratings: Ratings, electrical: Electrical, usage: Usage) -> Iterator[Finding]:
    if current_ma := formulas.output_ma(ratings, electrical):
        total_ma = usage.peak * current_ma
        yield against_maximum(
            "source-current",
            f"{figure(total_ma)} mA a chip with {usage.peak} outputs on",
            value=total_ma,
            limit=ratings.max_source_ma,
            unit="mA",
            remedy="Lower the current, or spread the loads over more chips.",
        )


def supply_current(
    chain: ChainConfig, electrical: Electrical, usages: Sequence[Usage]
) -> Iterator[Finding]:
    rated = {chip.name: ratings_of(chip) for chip in chain.chip_kinds}
    output_ma = {
        name: formulas.output_ma(ratings, electrical) or 0 for name, ratings in rated.items()
    }
    if not all(output_ma.values()):
        return
    logic_ma = {name: formulas.logic_ma(ratings, electrical) for name, ratings in rated.items()}
    names = [chip.name for chip in chain.chips]
    peak_ma = sum(output_ma[name] * usage.peak for name, usage in zip(names, usages, strict=True))
    mean_ma = sum(output_ma[name] * usage.mean for name, usage in zip(names, usages, strict=True))
    message = f"With everything on, the outputs take {figure(peak_ma)} mA"
    message += f", or {figure(mean_ma)} mA on average." if mean_ma < peak_ma else "."
    if all(logic_ma.values()):
        message += f" The logic takes up to {figure(sum(logic_ma[name] for name in names))} mA."
    budget_ma = electrical.budget_ma
    finding = Finding("supply-current", "ok", message, value=peak_ma, limit=budget_ma, unit="mA")
    is_scanned = not chain.protocol.own_dimming
    if is_scanned and budget_ma and budget_ma < max(output_ma.values()):
        finding = finding._replace(
            severity="warning",
            message=f"{message} A budget of {budget_ma:g} mA does not let a scan light one LED.",
            remedy=f"Raise budget_ma above {figure(max(output_ma.values()))}.",
        )
    elif budget_ma and mean_ma > budget_ma:
        finding = finding._replace(
            severity="note",
            message=f"{message} The service dims any picture above {budget_ma:g} mA on average.",
            remedy="Its peaks remain: the supply and its capacitors must carry them.",
        )
    yield finding
