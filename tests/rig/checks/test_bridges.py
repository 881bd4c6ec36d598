"""The bridges, under their installed units."""

import re
import subprocess
from pathlib import Path
from urllib.request import urlopen

import board
import pytest
from product import chain_table, eventually, ledctl, sh, start

PANEL = chain_table(["A6279"], readback=True) + (
    '[led]\nbusy = "panel:0"\nfront-door = "panel:1"\n"tür" = "panel:2"\n'
)


@pytest.fixture
def chain():
    wired = board.Chain(["A6279"])
    start(PANEL)
    yield wired
    sh("systemctl stop 'ledchain-*'")


@pytest.fixture
def write():
    """Write files for the length of a check."""
    before, folders = {}, []

    def write_file(name, text):
        path = Path(name)
        before[path] = path.read_text() if path.exists() else None
        if not path.parent.exists():
            path.parent.mkdir()
            folders.append(path.parent)
        path.write_text(text)
        sh("systemctl daemon-reload")

    yield write_file
    for path, text in before.items():
        path.unlink() if text is None else path.write_text(text)
    for folder in folders:
        folder.rmdir()
    sh("systemctl daemon-reload")


def test_a_lamp_unit_lights_its_led_and_again_after_a_restart(chain):
    sh("systemctl start ledchain-led@front-door ledchain-led@tür")
    assert chain.lit() == {1, 2}
    sh("systemctl stop ledchaind; systemctl start ledchaind")
    assert eventually(lambda: chain.lit() == {1, 2}, 5)
    sh("systemctl stop ledchain-led@front-door")
    assert eventually(lambda: chain.lit() == {2}, 1)
    log = sh("systemctl start ledchain-led@bussy || journalctl -u ledchain-led@bussy")
    assert 'Did you mean "busy"' in log


def test_other_units_drive_lamps(chain, write):
    write(
        "/run/systemd/system/job.service",
        "[Unit]\nWants=ledchain-led@busy.service\nOnFailure=ledchain-led@t\\xc3\\xbcr.service\n"
        "[Service]\nExecStart=/bin/sleep infinity\n",
    )
    write(
        "/run/systemd/system/ledchain-led@busy.service.d/a.conf", "[Unit]\nStopWhenUnneeded=yes\n"
    )
    sh("systemctl start job")
    assert eventually(lambda: chain.lit() == {0}, 10)
    sh("systemctl kill --signal=KILL job")
    assert eventually(lambda: chain.lit() == {2}, 10)


def test_the_exporter_reports_an_open_led_on_loopback_only(chain):
    sh("systemctl start ledchain-exporter")
    chain.open_led(2)
    ledctl("scan", status=3)
    with urlopen("http://127.0.0.1:9279/metrics") as reply:
        page = reply.read().decode()
    assert re.search(r'^ledchain_fault\{.*kind="open",led="tür",output="2".*\} 1', page, re.M)
    assert f"0100007F:{9279:X}" in Path("/proc/net/tcp").read_text()


def test_the_mqtt_bridge_logs_in_with_its_credential(chain, write):
    write("/etc/default/ledchain-mqtt", "LEDCHAIN_MQTT_BROKER=127.0.0.1\nLEDCHAIN_MQTT_USER=sign\n")
    write("/etc/credstore/ledchain-mqtt.password", "secret\n")
    write("/run/broker.conf", "user root\nlistener 1883 127.0.0.1\npassword_file /run/users\n")
    sh("chmod 600 /etc/credstore/*; mosquitto_passwd -c -b /run/users sign secret")
    topic = f"ledchain/{sh('hostname -s').strip()}/light/tür/set"
    with subprocess.Popen(["mosquitto", "-c", "/run/broker.conf"]) as broker:
        try:
            sh("systemctl start ledchain-mqtt")
            sh(f"mosquitto_pub -h 127.0.0.1 -u sign -P secret -r -t {topic} -m on")
            assert eventually(lambda: chain.lit() == {2}, 10)
        finally:
            broker.terminate()


@pytest.mark.parametrize("unit", ["ledchain-led@busy", "ledchain-exporter", "ledchain-mqtt"])
def test_each_bridge_is_confined(unit):
    report = sh(f"systemd-analyze security {unit}.service --no-pager")
    exposure = float(re.findall(r"exposure level.*: ([\d.]+)", report)[0])
    print(f"{unit}: exposure {exposure}")
    assert exposure <= 1.5
