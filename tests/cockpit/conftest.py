"""Chromium, and Debian's cockpit-ws and cockpit-bridge as ./dev has unpacked them."""

import base64
import os
import secrets
import socket
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from bridges import PROGRAMS, Program, free_port, tool
from browsing import BOARD, frame_of
from support import eventually

HERE = Path(__file__).parent
COCKPIT = Path(sys.prefix, "cockpit")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium"), args=QUIET)


@pytest.fixture
def sandbox(start):
    return start(BOARD)


def _serve(sandbox, folder, port, password):
    assert COCKPIT.exists(), "Cockpit is missing. Run ./dev test-cockpit."
    (folder / "cockpit").mkdir()
    (folder / "cockpit/ledchain").symlink_to(HERE.parents[1] / "cockpit/ledchain")
    login = folder / "login"
    login.write_text(f"#!/bin/sh\nexec '{sys.executable}' -I '{HERE}/login.py'\n")
    login.chmod(0o700)
    (folder / "cockpit/cockpit.conf").write_text(f"[basic]\nCommand = {login}\n")
    # Debian 13's bridge is Python, and the page runs the ledchainctl that is being tested.
    return Program(
        None,
        COCKPIT / "usr/lib/cockpit/cockpit-ws",
        *("--no-tls", "--address", "127.0.0.1", "--port", port),
        COCKPIT_TEST_PASSWORD=password,
        # Without a session bus, Debian 13's bridge crashes when the shell is loaded a second time.
        DBUS_SESSION_BUS_ADDRESS=sandbox.address,
        DBUS_SYSTEM_BUS_ADDRESS=sandbox.address,
        HOME=str(folder),
        PATH=f"{COCKPIT}/usr/bin:{PROGRAMS}:{os.environ['PATH']}",
        PYTHONPATH=os.pathsep.join([*sys.path, f"{COCKPIT}/usr/lib/python3/dist-packages"]),
        XDG_CONFIG_DIRS=str(folder),
        XDG_DATA_DIRS=f"{folder}:{COCKPIT}/usr/share",
        XDG_DATA_HOME=str(folder / "data"),
        XDG_RUNTIME_DIR=str(folder),
    )


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@pytest.fixture
def visit(start, browser, tmp_path):
    """`visit(sandbox)` logs in and gives the page's frame in Cockpit's shell.

    `visit.server` is then cockpit-ws. The test fails if the page raises an error, or asks for
    anything from another server.
    """
    troubles = []

    def note_error(message):
        if message.type == "error" and "/ledchain/" in message.location["url"]:
            troubles.append(message.text)

    with ExitStack() as stack:

        def open_page(sandbox, width=1280, height=1600, **settings):
            port, password = free_port(), secrets.token_hex()
            url = f"http://127.0.0.1:{port}"
            open_page.server = stack.enter_context(_serve(sandbox, tmp_path, port, password))
            eventually(lambda: _listens(port))
            own = url, f"blob:{url}", "data:"
            context = browser.new_context(viewport={"width": width, "height": height}, **settings)
            stack.callback(context.close)
            secret = base64.b64encode(f"tester:{password}".encode()).decode()
            headers = {"Authorization": f"Basic {secret}", "X-Superuser": "none"}
            assert context.request.get(f"{url}/cockpit/login", headers=headers).ok
            tab = context.new_page()
            tab.on("console", note_error)
            tab.on("pageerror", lambda it: "/ledchain/" in it.stack and troubles.append(it.stack))
            tab.on("request", lambda it: it.url.startswith(own) or troubles.append(it))
            tab.goto(f"{url}/ledchain")
            return frame_of(tab)

        yield open_page
    assert not troubles
