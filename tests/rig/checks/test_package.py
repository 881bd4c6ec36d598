"""The package's life: installing, upgrading, removing and purging; and who gets the devices."""

import json
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import board
import product
import pytest
from product import chain_table, eventually, ledctl, sh, start, table

PANEL = chain_table(["A6276"]) + '[led]\nbusy = "panel:3"\n'
DEVICES = ("/dev/spidev0.0", "/dev/gpiochip0", "/sys/class/pwm/pwmchip0/export")
RELEASED = Path("/root/released")
RELEASES = [line.split()[0] for line in Path("/root/releases.txt").read_text().splitlines()]
PI_RULES = Path("/run/udev/rules.d/99-com.rules")


def install():
    newest = max(Path("/root").glob("ledchain_*.deb"), key=lambda path: path.stat().st_mtime)
    sh(f"dpkg --install {newest}")


def writable_by(user):
    def may_open(device):
        command = ["runuser", "-u", user, "--", "sh", "-c", f": >{device}"]
        return subprocess.run(command, capture_output=True).returncode == 0

    return tuple(filter(may_open, DEVICES))


def unit_state(unit, question="is-active"):
    return sh(f"systemctl {question} {unit} || true").strip()


@pytest.fixture
def installed_again():
    yield
    sh("systemctl disable --now ledchain-exporter || true")
    if not Path("/usr/bin/ledchaind").exists():
        install()


def test_an_upgrade_restarts_what_runs_and_the_picture_returns(installed_again):
    chain = board.Chain(["A6276"])
    start(PANEL)
    ledctl("frame", "panel", "0x81")
    sh("systemctl start ledchain-exporter ledchain-led@busy")
    main_pids = "systemctl show --value -p MainPID ledchaind ledchain-exporter ledchain-led@busy"
    before = set(sh(main_pids).split())
    try:
        install()
        assert before.isdisjoint(sh(main_pids).split())
        assert eventually(lambda: chain.lit() == {0, 3, 7}, 5)
    finally:
        sh("systemctl stop ledchain-led@busy")
    assert product.CONFIG.read_text() == PANEL
    assert (unit_state("ledchain-exporter"), unit_state("ledchain-mqtt")) == ("active", "inactive")


def without_additions(entries, earlier):
    """Return a report without the keys that an earlier one lacks, since reports may gain keys."""
    assert len(entries) == len(earlier)
    pairs = zip(entries, earlier, strict=True)
    return [{key: entry.get(key) for key in earlier_entry} for entry, earlier_entry in pairs]


@pytest.mark.parametrize("version", RELEASES)
def test_an_upgrade_from_a_release_keeps_the_picture_and_the_faults(version):
    released = RELEASED / f"ledchain_{version}_all.deb"
    if not released.exists():
        pytest.skip(f"{released.name} was not built. `./dev test-rig` builds it from git's history")

    def report():
        faults = json.loads(ledctl("faults", "--json", status=3))
        history = json.loads(ledctl("faults", "--history", "--json", status=3))
        lamps = json.loads(ledctl("get", "everything", "--json"))
        assert (len(faults), len(history)) == (2, 3)  # output 2 is a lamp under each grid
        entries = [*faults, *history, *lamps, {"brightness": product.status()["brightness"]}]
        for entry in entries:
            entry.pop("remaining_ms", None)
            entry.pop("advice", None)
        return entries

    def ever_lit():
        chain.forget()
        time.sleep(0.1)
        return set().union(*(span.lit for span in chain.spans()))

    segments = table("display.clock.segments", **{name: n for n, name in enumerate("abcdefg")})
    clock = table("display.clock", type="7-segment", chain="panel", grids=[8, 9]) + segments
    panel = chain_table(["2 x A6279"], readback=True, clock_hz=4_000_000)
    try:
        sh(f"dpkg --install {released}")
        product.reset()
        chain = board.Chain(["A6279", "A6279"])
        start(panel, clock, table("group", everything=["clock", "panel:16-31"]))
        ledctl("text", "clock", "17")
        ledctl("set", "clock:1", "50%")
        ledctl("set", "panel:20-21", "on", "--for", "1h", "--label", "pump")
        ledctl("brightness", "panel", "60%")
        chain.open_led(25)
        assert product.scan() == {("open", 25)}
        chain.open_led(25, every=0)
        chain.open_led(2)
        assert product.scan() == {("open", 2)}
        before, lit = report(), ever_lit()
    finally:
        install()
    assert version not in ledctl("status", status=None)
    assert without_additions(report(), before) == before
    assert product.scan() == {("open", 2)}
    assert (without_additions(report(), before), ever_lit()) == (before, lit)

    sh("systemctl restart ledchaind")  # which reads what the new release has stored
    assert without_additions(report(), before) == before
    assert product.scan() == {("open", 2)}
    assert ever_lit() == lit


def test_removing_goes_dark_and_keeps_the_configuration(installed_again):
    chain = board.Chain(["A6276"])
    start(PANEL)
    sh("systemctl start ledchain-exporter ledchain-led@busy")
    sh("dpkg --remove ledchain")
    assert chain.lit() == set()
    assert "ledchain" not in sh("ps -e -o user:32=")
    assert writable_by("ledchaind") == ()

    install()
    ledctl("set", "busy", "on")
    assert chain.lit() == {3}


def test_purging_leaves_nothing_and_a_fresh_install_runs(installed_again):
    board.Chain(["A6276"])
    start(PANEL)
    sh("systemctl enable ledchain-exporter; touch /var/lib/ledchain/history")
    sh("dpkg --purge ledchain")
    assert sh("find /etc /run/ /usr /var/lib -xdev -name '*ledchain*' -o -name 'ledctl*'") == ""

    install()
    assert unit_state("ledchaind", "is-enabled") == "enabled"
    assert '"chains": []' in ledctl("status", "--json")
    for bridge in ("ledchain-exporter", "ledchain-mqtt"):
        assert (unit_state(bridge), unit_state(bridge, "is-enabled")) == ("inactive", "disabled")
    assert writable_by("ledchaind") == DEVICES


def test_the_autopkgtest_passes():
    start(PANEL)
    assert "access denied" in sh("/root/tests/virtual-chips && /root/tests/service")


def test_only_the_service_gets_the_devices():
    sh("id operator1 || useradd -G ledchain operator1")
    assert writable_by("ledchaind") == DEVICES
    for user in ("operator1", "ledchain-led", "ledchain-mqtt", "ledchain-exporter"):
        assert writable_by(user) == ()
    assert "ledchain" not in sh("id -Gn ledchaind").split()


def test_a_stranger_may_call_only_the_methods_that_read():
    start(PANEL)
    api = ElementTree.parse("/usr/lib/python3/dist-packages/ledchaind/bus/org.ledchain1.xml")
    allowed = set()
    for interface in api.iter("interface"):
        for method in interface.iter("method"):
            name = f"{interface.get('name')}.{method.get('name')}"
            call = f"dbus-send --system --print-reply --dest={product.NAME} {product.ROOT} {name}"
            if "AccessDenied" not in sh(f"runuser -u nobody -- {call} 2>&1 || true"):
                allowed.add(name.removeprefix(f"{product.NAME}."))
    assert allowed == {
        "org.freedesktop.DBus.ObjectManager.GetManagedObjects",
        *("Manager.Get", "Manager.GetFaultHistory", "Manager.GetStatus", "Manager.List"),
        *("Chain.GetFaultHistory", "Chain.GetLevels", "Chain.GetRawReadings"),
        *("Display.GetLevels", "Display.GetTimer", "Display.ListPages"),
        *("Virtual.GetCounts", "Virtual.GetDuties", "Virtual.GetOutputs"),
    }


def test_groups_like_those_of_raspberry_pi_os_keep_their_devices():
    sh("groupadd -f spi; groupadd -f gpio; id pi || useradd -G spi,gpio pi")
    PI_RULES.parent.mkdir(exist_ok=True)
    PI_RULES.write_text(
        'SUBSYSTEM=="spidev", GROUP="spi", MODE="0660"\n'
        'SUBSYSTEM=="gpio", GROUP="gpio", MODE="0660"\n'
        'SUBSYSTEM=="pwm", PROGRAM="/bin/chgrp -R gpio /sys%p"\n'
        'SUBSYSTEM=="pwm", PROGRAM="/bin/chmod -R g=u /sys%p"\n'
    )
    try:
        sh("udevadm control --reload; udevadm trigger -c add -s spidev -s gpio -s pwm")
        sh("udevadm settle")
        assert writable_by("pi") == writable_by("ledchaind") == DEVICES
    finally:
        PI_RULES.unlink()
        sh("udevadm control --reload")


def test_a_restart_of_the_bus_leaves_the_picture_up():
    chain = board.Chain(["A6276"])
    start(PANEL)
    ledctl("set", "busy", "on")
    chain.forget()
    sh("systemctl restart dbus.service")
    assert eventually(lambda: "running" in ledctl("status", status=None), 10)
    assert [set(span.lit) for span in chain.spans()] == [{3}]


def test_a_bad_configuration_is_not_retried():
    product.CONFIG.write_text(PANEL.replace("latch", "lacth"))
    assert "lacth" in sh("systemctl start ledchaind || journalctl -u ledchaind -n 10 --no-pager")
    assert unit_state("ledchaind") == "failed"
