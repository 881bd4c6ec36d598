"""These checks are about the heat that a chip's package has to shed, and the air around it."""

import math

from ledchain_core.chips import formulas
from ledchain_core.chips.circuit import Electrical
from ledchain_core.chips.ratings import MAX_JUNCTION_C, Ratings
from ledchain_core.design.finding import Finding, figure, lacks_figure, lacks_keys, span
from ledchain_core.design.usage import Usage
from ledchain_core.design.voltages import drop_advice


def ambient(ratings: Ratings, electrical: Electrical) -> Finding:
    ambient_c = electrical.ambient_c
    if not ratings.ambient_c:
        return lacks_figure("ambient", "its range", f"{ambient_c:g} °C.")
    coldest_c, hottest_c = ratings.ambient_c
    message = f"{ambient_c:g} °C; it is rated for {span(coldest_c, hottest_c)} °C."
    limit_c = coldest_c if ambient_c < coldest_c else hottest_c
    finding = Finding("ambient", "ok", message, value=ambient_c, limit=limit_c, unit="°C")
    if not coldest_c <= ambient_c <= hottest_c:
        remedy = "Heat the enclosure." if ambient_c < coldest_c else "Cool the enclosure."
        return finding._replace(severity="exceeded", remedy=remedy)
    usual_c = ratings.usual_grade_c
    if usual_c and not usual_c[0] <= ambient_c <= usual_c[1]:
        message += f" Its commercial grade is rated only for {span(*usual_c)} °C."
        remedy = "See that the part number has the extended grade."
        return finding._replace(severity="warning", message=message, remedy=remedy)
    return finding


def dissipation(ratings: Ratings, electrical: Electrical, usage: Usage) -> list[Finding]:
    """Return the findings on a chip's power, its junction's temperature and its safe duty.

    The safe duty is the share of the time for which everything may be on.
    """
    if not ratings.packages:
        return [lacks_figure("dissipation", "its thermal figures")]
    heat = formulas.heat(ratings, electrical)
    if heat is None:
        return [lacks_keys("dissipation", _keys_for_heat(ratings, electrical))]
    used_w = heat.dissipation_w(usage.mean)
    found = f"{figure(used_w)} W with {figure(usage.mean)} outputs on"
    if usage.mean < usage.peak:
        found += " on average"
    package, limit_w = electrical.package, formulas.allowed_w(ratings, electrical)
    if limit_w is None:
        if package:
            finding = lacks_figure("dissipation", f"the {package} package's limit", f"{found}.")
        else:
            finding = lacks_keys("dissipation", f"package ({', '.join(ratings.packages)})")
            finding = finding._replace(message=f"{found}. {finding.message}")
        return [finding._replace(value=used_w, unit="W")]

    junction_c = electrical.ambient_c + used_w * (ratings.packages[package or ""] or 0)
    duty = min(1.0, heat.most_lit(limit_w) / usage.mean) if usage.mean else 1.0
    allows = f"the {package} package allows {figure(max(0, limit_w))} W"
    power = Finding(
        "dissipation",
        "ok",
        f"{found}; {allows} at {electrical.ambient_c:g} °C.",
        value=used_w,
        limit=limit_w,
        unit="W",
    )
    junction = Finding(
        "junction",
        "ok",
        f"{junction_c:.0f} °C; the maximum is {MAX_JUNCTION_C:g} °C.",
        value=junction_c,
        limit=MAX_JUNCTION_C,
        unit="°C",
    )
    safe_duty = Finding(
        "safe-duty",
        "ok",
        f"Everything may be on for {math.floor(duty * 100)}% of the time.",
        value=duty * 100,
        limit=100,
        unit="%",
    )
    if used_w <= limit_w:
        return [power, _against_working_range(junction, ratings), safe_duty]
    remedy = f"{drop_advice(ratings, electrical)} A lower current also helps.".strip()
    return [
        power._replace(severity="exceeded", remedy=remedy),
        junction._replace(severity="exceeded", remedy="Cut the dissipation, or cool the air."),
        safe_duty._replace(severity="note", remedy="The service dims fuller pictures to that."),
    ]


def _keys_for_heat(ratings: Ratings, electrical: Electrical) -> str:
    """Return the keys that are still needed to work out a chip's heat."""
    missing = []
    if not formulas.output_ma(ratings, electrical):
        missing.append("rext_ohm" if ratings.current_ma else "led_ma")
    if electrical.led_supply_v is None:
        missing.append("led_supply_v")
    if ratings.current_ma and electrical.led_forward_v is None and not electrical.led_colour:
        missing.append("led_forward_v or led_colour")
    return ", and ".join(missing) or "led_ma and led_supply_v"


def _against_working_range(junction: Finding, ratings: Ratings) -> Finding:
    """Turn a finding into a warning, if the junction survives but is not specified to work."""
    working_c = ratings.working_junction_c
    if not working_c or (junction.value or 0) <= working_c:
        return junction
    return junction._replace(
        severity="warning",
        message=f"{junction.message} It is specified to work only up to {working_c:g} °C.",
        remedy="Cut the dissipation, or cool the air.",
        limit=working_c,
    )
