"""This module has the verb check, which judges a configuration and the design that it describes."""

import os
import sys
from pathlib import Path

import click

from ledchain_core.chips.catalogue import summary
from ledchain_core.config.files import load_config
from ledchain_core.config.model import ChainConfig, Config
from ledchain_core.design.finding import Finding, Severity
from ledchain_core.design.review import review
from ledchain_core.errors import InvalidConfig
from ledchain_core.follow.reader import DEFAULT_PATH as FOLLOW_PATH
from ledchain_core.paths import CONFIG_PATH
from ledchain_core.tables.amending import Override
from ledctl import exits
from ledctl.output import print_json, say
from ledctl.params import json_option
from ledctl.setup.follow_check import Checked, check_follows, is_follow_file
from ledctl.setup.font_check import font_findings
from ledctl.setup.verdicts import counted, print_verdicts


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False), default=CONFIG_PATH)
@json_option
def check(file: Path, as_json: bool) -> None:
    """Check a configuration, and its design against the datasheets.

    FILE is read with the conf.d and the follow.toml beside it; the default is
    /etc/ledchain/ledchain.toml. FILE may also be a follow.toml, whose targets are then looked up in
    the ledchain.toml beside it. No daemon or hardware is needed. The exit status is 2 for a mistake
    in a file, a line or clock that this board would refuse, or an exceeded maximum rating, and 0 if
    there are only warnings.
    """
    follow_file = file if is_follow_file(file) else file.parent / FOLLOW_PATH.name
    try:
        config, followed = _load_follows(file) if file == follow_file else _load(file, follow_file)
    except InvalidConfig as error:
        if not as_json:
            raise
        print_json({"valid": False, "problems": str(error).split("\n"), "chains": []})
        sys.exit(exits.BAD_USAGE)
    findings = {name: review(config, name) for name in config.chains}
    about_fonts = list(font_findings(config))
    severities = [
        finding.severity for of_chain in (*findings.values(), about_fonts) for finding in of_chain
    ]
    if as_json:
        chains = [_as_json(chain, findings[name]) for name, chain in config.chains.items()]
        more = {"follow": _follows_as_json(followed)} if followed else {}
        report = {"valid": True, "problems": [], "chains": chains, **more}
        if config.overrides:
            report["overrides"] = list(map(_override_as_json, config.overrides))
        if config.fonts:
            report["fonts"] = [finding.as_json() for finding in about_fonts]
        print_json(report)
    else:
        for name, chain in config.chains.items():
            _print_chain(chain, findings[name])
        print_verdicts([_row(finding, finding.check) for finding in about_fonts], "")
        for key, place, earlier_place in config.overrides:
            say(f"{place}: {'.'.join(key)} overrides {earlier_place}.")
        if file != follow_file:
            say(f"{file} {'is valid' if file.exists() else 'does not exist'}: {_contents(config)}.")
        exceeded, warnings = severities.count("exceeded"), severities.count("warning")
        if followed:
            say(f"{follow_file} is valid: {counted(len(followed.follows), 'source')}.")
            print_verdicts([("warning", "follow", warning) for warning in followed.warnings], "  ")
            warnings += len(followed.warnings)
        if config.chains:
            tally = f"{counted(exceeded, 'rating')} exceeded, {counted(warnings, 'warning')}."
            say(tally.capitalize())
    if "exceeded" in severities:
        sys.exit(exits.BAD_USAGE)


def _load(file: Path, follow_file: Path) -> tuple[Config, Checked | None]:
    """Read a configuration and the follow.toml beside it.

    Raises InvalidConfig with the problems of both files.
    """
    problems, config, followed = [], None, None
    try:
        config = load_config(file, for_this_board=True)
    except InvalidConfig as error:
        problems.append(str(error))
    try:
        followed = check_follows(follow_file, config) if os.path.lexists(follow_file) else None
    except InvalidConfig as error:
        problems.append(str(error))
    if problems or config is None:
        raise InvalidConfig("\n".join(problems))
    return config, followed


def _load_follows(file: Path) -> tuple[Config, Checked]:
    """Check a follow.toml against the configuration beside it.

    That configuration only supplies the targets, so an empty one is returned for review.
    """
    beside = file.parent / CONFIG_PATH.name
    try:
        config = load_config(beside)
    except InvalidConfig:
        unchecked = f"Its targets were not checked. That needs a valid {beside}."
        return Config(), check_follows(file, None)._replace(warnings=[unchecked])
    return Config(), check_follows(file, config)


def _follows_as_json(followed: Checked) -> dict[str, object]:
    sources = [
        {"target": follow.target, "kind": follow.kind.value, "source": follow.source}
        for follow in followed.follows
    ]
    return {"sources": sources, "warnings": followed.warnings}


def _override_as_json(override: Override) -> dict[str, object]:
    return {
        "key": ".".join(override.key),
        "file": override.place.file,
        "line": override.place.line,
        "earlier_file": override.earlier_place.file,
        "earlier_line": override.earlier_place.line,
    }


def _as_json(chain: ChainConfig, findings: list[Finding]) -> dict[str, object]:
    return {
        "name": chain.name,
        "chips": [chip.name for chip in chain.chips],
        "outputs": chain.outputs,
        "findings": [finding.as_json() for finding in findings],
    }


def _print_chain(chain: ChainConfig, findings: list[Finding]) -> None:
    say(f"{chain.name}: {summary(chain.chips)}; {chain.outputs} outputs")
    is_mixed = len(chain.chip_kinds) > 1
    rows = [
        _row(finding, f"{finding.chip} {finding.check}".strip() if is_mixed else finding.check)
        for finding in findings
    ]
    print_verdicts(rows, "  ")
    say()


def _row(finding: Finding, subject: str) -> tuple[Severity, str, str]:
    return finding.severity, subject, f"{finding.message} {finding.remedy}".strip()


def _contents(config: Config) -> str:
    others = {
        "LED": config.leds,
        "group": config.groups,
        "display": config.displays,
        "font": config.fonts,
        "schedule": config.schedules,
    }
    counts = [counted(len(names), noun) for noun, names in others.items() if names]
    return ", ".join([counted(len(config.chains), "chain"), *counts])
