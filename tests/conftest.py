from contextlib import ExitStack

import pytest

from ledchain.sandbox import Sandbox

pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True, scope="session")
def _no_real_bus(tmp_path_factory):
    """A test that forgets its sandbox must not light the lamps of the machine that runs it."""
    nowhere = f"unix:path={tmp_path_factory.getbasetemp()}/no-bus"
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("LEDCHAIN_BUS", raising=False)
        patch.setenv("DBUS_SYSTEM_BUS_ADDRESS", nowhere)
        patch.setenv("DBUS_SESSION_BUS_ADDRESS", nowhere)
        yield


@pytest.fixture
def start():
    """`start(config_text, **environment)` gives a running Sandbox, whose daemon must end well."""
    with ExitStack() as stack:

        def start_sandbox(config_text, **environment):
            sandbox = stack.enter_context(Sandbox(config_text, environment))
            stack.callback(_check_end, sandbox)
            return sandbox

        yield start_sandbox


@pytest.fixture
def leds(sandbox):
    """A client of the `sandbox` that a test module defines."""
    return sandbox.connect()


def _check_end(sandbox):
    status = sandbox.stop()
    print(sandbox.log)  # pytest shows it if the test failed
    assert "Traceback" not in sandbox.log
    assert "Internal error" not in sandbox.log
    assert "a player failed" not in sandbox.log
    assert status == 0 or sandbox.killed
