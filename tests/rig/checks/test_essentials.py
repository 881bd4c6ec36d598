"""The checks that CI runs: each kind of wire works on a real kernel, and a kill leaves no grid lit.

None has a limit on timing. Each waits for a condition, for far longer than it should take.
"""

import os
import signal
from pathlib import Path

import board
import product
import pytest
from product import chain_table, eventually, ledctl, scan, sh, start, table
from test_boards import TUBE, TUBE_WIRINGS
from test_health import WAYS

PATIENCE_S = 20
CONTROL_GROUP = Path("/sys/fs/cgroup/system.slice/ledchaind.service")
DROP_IN = Path("/run/systemd/system/ledchaind.service.d/check.conf")


@pytest.fixture
def amend_unit():
    """Give ledchaind.service further settings, for the length of one check."""

    def amend(*settings):
        DROP_IN.parent.mkdir(exist_ok=True)
        DROP_IN.write_text("\n".join(["[Service]", *settings, ""]))
        sh("systemctl daemon-reload")

    yield amend
    sh(f"systemctl stop ledchaind; rm -rf {DROP_IN.parent}; systemctl daemon-reload")


def lit_tube(wiring):
    """Multiplex a tube, on a kernel that leaves a dead process's lines as they were."""
    wires, keys = TUBE_WIRINGS[wiring]
    chain = board.Chain(["A6812"], **wires)
    board.keep_levels(True)
    start(chain_table(["A6812"], refresh_hz=100, **keys), TUBE)
    ledctl("text", "digits", "88888888")
    assert multiplexes(chain)
    return chain


def multiplexes(chain):
    return {min(span.lit) for span in chain.watch(0.1) if span.lit} == set(range(8))


def kill_every_process(chain):
    """Kill the service and its player at once, at a moment when a grid is lit."""
    [player] = set(product.pids()) - {product.main_pid()}
    os.kill(product.main_pid(), signal.SIGSTOP)  # or it would replace the stopped player

    def stop_on_a_grid():
        os.kill(player, signal.SIGCONT)
        chain.watch(0.003)
        os.kill(player, signal.SIGSTOP)
        return all(span.lit for span in chain.watch(0.02)[-1:]) and chain.lit()

    assert eventually(stop_on_a_grid, 1)
    (CONTROL_GROUP / "cgroup.kill").write_text("1")


@pytest.mark.parametrize("way", WAYS)
def test_a_frame_and_a_scan(way):
    wires, keys = WAYS[way]
    chain = board.Chain(["A6279", "A6278"], **wires)
    never = table("chain.panel.scan", every="never")
    start(chain_table(["A6279", "A6278"], **{"readback": True} | keys), never)
    ledctl("frame", "panel", "0x800103")
    assert chain.lit() == {0, 1, 8, 23}
    assert scan() == set()
    chain.open_led(21)
    assert scan() == {("open", 21)}
    assert chain.lit() == {0, 1, 8, 23}
    assert [chain.count(name) for name in board.VIOLATIONS] == [0, 0, 0]


def test_hardware_pwm_dims_and_stops_dark():
    chain = board.Chain(["A6276"], enable=12)
    start(chain_table(["A6276"], enable="pwm:0", curve="linear"))
    ledctl("set", "panel:0", "on")
    ledctl("brightness", "panel", "25%")
    assert board.brightness(chain.watch(0.1), 0) == pytest.approx(0.25, abs=0.01)
    sh("systemctl stop ledchaind")
    assert chain.lit() == set()


def test_a_killed_player_is_replaced():
    chain = lit_tube("usual")
    [player] = set(product.pids()) - {product.main_pid()}
    os.kill(player, signal.SIGKILL)
    assert eventually(lambda: player not in product.pids() and multiplexes(chain), PATIENCE_S)


@pytest.mark.parametrize("wiring", ["usual", "cs-and-no-enable", "pwm", "all-gpio"])
def test_the_darkening_script_alone_puts_out_a_killed_tube(amend_unit, wiring):
    unit = sh("systemctl cat ledchaind").splitlines()
    [script] = [line for line in unit if line.startswith("ExecStopPost=") and "darken.py" in line]
    amend_unit("ExecStopPost=", script, "RestartSec=1h")
    chain = lit_tube(wiring)
    kill_every_process(chain)
    assert eventually(lambda: chain.lit() == set(), PATIENCE_S)


def test_the_blanking_unit_works_in_its_sandbox(amend_unit):
    amend_unit("ExecStopPost=", "RestartSec=1h")
    chain = lit_tube("pwm")
    kill_every_process(chain)
    assert eventually(lambda: "auto-restart" in sh("systemctl show ledchaind -P SubState"), 5)
    sh("systemctl start ledchaind-blank")  # Debian 13 has started it already, and 12 has not
    assert chain.lit() == set()
    assert not Path("/run/ledchain/wiring.json").exists()
