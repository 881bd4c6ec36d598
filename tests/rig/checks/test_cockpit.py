"""These checks log in to Cockpit through cockpit-ws, PAM, cockpit-bridge and sudo.

The guest has no browser, so a check opens the channels that the page opens.
Ref: Cockpit's doc/protocol.md.
"""

import base64
import json
import secrets
from contextlib import closing
from pathlib import Path
from urllib.request import Request, urlopen

import board
import pytest
import websocket
from product import NAME, ROOT, chain_table, eventually, ledctl, sh, start

ADDRESS = "127.0.0.1:9090"
PATIENCE_S = 120
PASSWORD = secrets.token_hex()
GROUPS_BY_USER = {"onlooker": "users", "technician": "ledchain", "administrator": "sudo"}
DENIED = "org.freedesktop.DBus.Error.AccessDenied"
# These are all the calls with which the page reads: an object, a method, and its arguments.
READS = [
    ("", "Manager.GetStatus"),
    ("", "Manager.List"),
    ("", "Manager.Get", "panel"),
    ("", "Manager.GetFaultHistory"),
    ("/chain/panel", "Chain.GetLevels"),
    ("/display/sign", "Display.GetLevels"),
    ("/display/sign", "Display.ListPages"),
]
SIGN = '[display.sign]\ntype = "matrix"\nchain = "panel"\noutputs = ["8-15"]\nwidth = 4\n'


@pytest.fixture(scope="module", autouse=True)
def cockpit_with_the_page():
    for user, group in GROUPS_BY_USER.items():
        sh(f"useradd -m -G {group} {user} && echo {user}:{PASSWORD} | chpasswd")
    sh("dpkg -i /root/cockpit-ledchain_*_all.deb && systemctl start cockpit.socket")
    yield
    sh("systemctl stop cockpit.socket cockpit.service && dpkg --purge cockpit-ledchain")
    for user in GROUPS_BY_USER:
        sh(f"userdel --force --remove {user}")


class Login:
    """This is one user's session, with a channel to the daemon."""

    def __init__(self, user, has_administrative_access):
        secret = base64.b64encode(f"{user}:{PASSWORD}".encode()).decode()
        headers = {
            "Authorization": f"Basic {secret}",
            "X-Superuser": "any" if has_administrative_access else "none",
        }
        with urlopen(
            Request(f"http://{ADDRESS}/cockpit/login", None, headers), None, PATIENCE_S
        ) as reply:
            self._cookie = reply.headers["Set-Cookie"].partition(";")[0]
        self._socket = websocket.create_connection(
            f"ws://{ADDRESS}/cockpit/socket",
            PATIENCE_S,
            cookie=self._cookie,
            origin=f"http://{ADDRESS}",
            subprotocols=["cockpit1"],
        )
        self._send("", command="init", version=1)
        self._wait_for_sudo()
        self._open("bus", payload="dbus-json3", bus="system", name=NAME)

    def close(self):
        self._socket.close()

    def fetch(self, path):
        request = Request(f"http://{ADDRESS}{path}", None, {"Cookie": self._cookie})
        with urlopen(request, None, PATIENCE_S) as reply:
            return reply.read().decode()

    def error_of(self, path, method, *arguments):
        """Call a method with no options, and return its error's name, or None."""
        interface, member = method.split(".")
        signature = "".join("s" if isinstance(value, str) else "d" for value in arguments)
        call = [ROOT + path, f"{NAME}.{interface}", member, [*arguments, {}]]
        reply = self._reply_to("bus", call, f"{signature}a{{sv}}")
        return reply["error"][0] if "error" in reply else None

    def output_of(self, *words):
        self._open(" ".join(words), payload="stream", spawn=words, err="message")
        output = ""
        while part := self._receive(" ".join(words)):
            output += part
        return output

    def _wait_for_sudo(self):
        """Wait until sudo has agreed or refused, since a channel keeps its first rights.

        Cockpit 337 takes channels before then. The page connects again when its rights change.
        """

        def access():
            getter = ["/superuser", "org.freedesktop.DBus.Properties", "Get"]
            reply = self._reply_to("own", [*getter, ["cockpit.Superuser", "Current"]], "ss")
            return reply["reply"][0][0]["v"]

        self._send("", command="open", channel="own", payload="dbus-json3", bus="internal")
        access()  # this first answer may be from before sudo was started
        assert eventually(lambda: access() != "init", PATIENCE_S)

    def _reply_to(self, channel, call, signature):
        self._send(channel, call=call, type=signature, id="call")
        while (reply := json.loads(self._receive(channel))).get("id") != "call":
            pass
        return reply

    def _open(self, channel, **options):
        self._send("", command="open", channel=channel, superuser="try", **options)

    def _send(self, channel, /, **message):
        self._socket.send(f"{channel}\n{json.dumps(message)}")

    def _receive(self, wanted):
        """Return the next message of a channel, or nothing once that is closed."""
        while True:
            channel, _, message = self._socket.recv().partition("\n")
            if channel == wanted:
                return message
            control = {} if channel else json.loads(message)
            if (control.get("command"), control.get("channel")) == ("close", wanted):
                return ""


@pytest.mark.parametrize(
    ("user", "has_administrative_access", "may_act"),
    [
        ("onlooker", False, False),
        ("onlooker", True, False),  # sudo refuses
        ("technician", False, True),
        ("administrator", False, False),
        ("administrator", True, True),
    ],
)
def test_everyone_may_look_and_only_the_group_and_administrators_may_act(
    user, has_administrative_access, may_act
):
    board.Chain(["A6279"])
    start(chain_table(["A6279"], readback=True), SIGN)
    with closing(Login(user, has_administrative_access)) as login:
        module = "ledchain/daemon/daemon.js"
        installed = Path("/usr/share/cockpit", module).read_text()
        assert login.fetch(f"/cockpit/@localhost/{module}") == installed
        assert [login.error_of(*call) for call in READS] == [None] * len(READS)
        shapes = json.loads(login.output_of("ledchainctl", "snapshot", "--shapes", "-"))
        assert list(shapes["displays"]) == ["sign"]

        # The page learns its rights from a release of nothing.
        assert (login.error_of("", "Manager.Release", "") != DENIED) == may_act
        assert login.error_of("", "Manager.Set", "panel:3", 1.0) == (None if may_act else DENIED)
        [lamp] = json.loads(ledctl("get", "panel:3", "--json"))
        assert lamp["shows"] == (1 if may_act else 0)
        report = login.output_of("ledchainctl", "scan", "--lamps", "--csv")
        assert report.count(",good,") == (16 if may_act else 0)
