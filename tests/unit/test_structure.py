"""Imports run one way, and the documents that mirror the code are current."""

import ast
import re
import runpy
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from ledchain_core import limits
from ledchain_core.displays.kinds import KINDS
from ledchain_core.follow.faces import face_of_display
from ledchaind.service.runtime.journal import JournalEvent

ROOT = Path(__file__).parents[2]
MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("core", "daemon", "client")
    for path in (ROOT / top).rglob("*.py")
}
TOP_MAY_IMPORT = {
    "ledchain_core": set(),
    "ledchaind": {"ledchain_core"},
    "ledchain": {"ledchain_core"},
    "ledctl": {"ledchain_core", "ledchain"},
    "ledchain_bridges": {"ledchain_core", "ledchain"},
}
DAEMON_MAY_IMPORT = {
    "scene": set(),
    "waveform": set(),
    "health": set(),
    "wires": set(),
    "protocols": {"wires", "waveform"},
    "player": {"wires", "protocols", "waveform.steps", "health.jobs"},
    "store": {"scene", "health", "wires"},
    "service": {"scene", "waveform", "health", "store", "player", "protocols", "wires"},
    "bus": {"scene", "health.fault", "service", "wires.virtual.commands"},
    "main": {"bus", "service"},
    "__main__": {"main"},
}


def nodes(module):
    return ast.walk(ast.parse(MODULES[module].read_text()))


@cache
def imports(module):
    """Wherever they stand: in a function, or for type checkers alone."""
    found = set()
    for node in nodes(module):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in inner}
    return found


def package(module, depth=2):
    return ".".join(module.split(".")[:depth])


def test_the_daemon_and_the_clients_share_only_the_core():
    for module in MODULES:
        ours = {package(name, 1) for name in imports(module)} & TOP_MAY_IMPORT.keys()
        assert ours - {package(module, 1)} <= TOP_MAY_IMPORT[package(module, 1)], module


@pytest.mark.parametrize("depth", [2, 9], ids=["packages", "modules"])
def test_there_are_no_import_circles(depth):
    graph = {}
    for module in MODULES:
        ours = {package(name, depth) for name in imports(module) if name in MODULES}
        graph.setdefault(package(module, depth), set()).update(ours - {package(module, depth)})
    assert list(TopologicalSorter(graph).static_order())


def test_the_daemons_imports_run_one_way():
    for module in (name for name in MODULES if name.startswith("ledchaind.")):
        own = module.split(".")[1]
        allowed = tuple(f"ledchaind.{name}" for name in DAEMON_MAY_IMPORT[own] | {own})
        for name in imports(module):
            assert package(name, 1) != "ledchaind" or name.startswith(allowed), (module, name)


def test_the_first_light_waits_for_no_heavy_import():
    modules = "ledchaind.main, ledchaind.bus.name_probe, ledchaind.bus.timedate"
    script = f"import sys, {modules}, ledchaind.service.service; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"gi", "pydbus", "dataclasses", "logging", "sqlite3", "ledchain_core.displays.kinds"}
    assert "ledchaind.scene.stack" in loaded
    assert not heavy & set(loaded)


def test_a_player_imports_little():
    modules = "ledchaind.player.main, ledchaind.wires.linux"
    script = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ledchaind.player.loop" in loaded
    assert not {"gi", "ledchain", "ledchain_core.config", "ledchaind.scene"} & set(loaded)


@pytest.mark.parametrize("type_name", KINDS)
def test_few_files_name_a_kind_of_display(type_name):
    kind = KINDS[type_name].__name__
    naming = {
        module
        for module in MODULES
        for node in nodes(module)
        if getattr(node, "value", None) == type_name or getattr(node, "id", None) == kind
    }
    # `ledctl bar` is a verb, and the next test holds the faces to the table of kinds.
    assert 1 <= len(naming - {"ledctl.main", "ledchain_core.follow.faces"}) <= 3, naming


@pytest.mark.parametrize("type_name", KINDS)
def test_the_follower_knows_which_displays_show_text(type_name):
    assert face_of_display(type_name, 8, 1, ()).is_written == KINDS[type_name].SHOWS_TEXT


def test_the_follower_imports_little():
    script = "import sys, ledchain_bridges.follow.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ledchain_core.follow.reader" in loaded
    assert not {"gi", "asyncio", "ledchain_core.config", "ledchain_core.displays"} & set(loaded)


def test_the_blanking_unit_has_the_sandbox_of_the_service():
    def confinement(unit):
        section = (ROOT / "systemd" / unit).read_text().split("[Service]")[1].split("[Install]")[0]
        settings = re.findall(r"^\w+=.*", section, re.M)
        about_its_life = "Type|Notify|Exec|Kill|Restart|Watchdog|Timeout|Runtime|State|LimitRTPRIO"
        return sorted(setting for setting in settings if not re.match(about_its_life, setting))

    expected = sorted([*confinement("ledchaind.service"), "ReadWritePaths=/run/ledchain"])
    assert "PrivateNetwork=yes" in expected
    assert confinement("ledchaind-blank.service") == expected


def test_the_limits_page_has_every_limit():
    rows = re.findall(r"\| ([\d,]+) \| `(\w+)` \|", (ROOT / "docs/limits.md").read_text())
    shown = {name: int(value.replace(",", "")) for value, name in rows}
    assert shown == {name: value for name, value in vars(limits).items() if name.isupper()}


def test_the_dbus_page_is_current():
    tool = runpy.run_path(ROOT / "docs/tools/dbus_reference.py")
    assert tool["PAGE"].read_text() == tool["page"](), "run docs/tools/dbus_reference.py"


def test_the_catalog_explains_every_event():
    catalog = (ROOT / "systemd/ledchain.catalog").read_text()
    assert sorted(re.findall(r"^-- (\w+)$", catalog, re.M)) == sorted(
        e.value[0] for e in JournalEvent
    )


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
