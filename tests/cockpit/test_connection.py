"""The page follows the daemon, and says at once when it cannot."""

import signal
import subprocess
import time
from contextlib import contextmanager

from playwright.sync_api import expect

from bridges import lit
from browsing import BOARD, card, field, row, switch
from support import eventually


def test_it_follows_the_daemon_through_stops_and_reloads(sandbox, leds, visit):
    sandbox.stop()
    page = visit(sandbox)
    for end in (sandbox.kill, sandbox.stop):
        expect(page.get_by_text("ledchaind is not running")).to_be_visible()
        expect(page.get_by_role("article")).to_have_count(0)
        sandbox.start()
        expect(card(page, "price")).to_be_visible()
        expect(page.locator("#banners")).to_be_empty()
        end()
    sandbox.start()
    expect(card(page, "tank")).to_be_visible()
    sandbox.config_path.write_text(BOARD.replace("tank", "silo").replace("tür", "gate"))
    leds.reload()
    expect(card(page, "silo")).to_be_visible()
    expect(switch(page, "tür")).to_have_count(0)
    leds.set("gate", "on")
    expect(switch(page, "gate")).to_be_checked()
    sandbox.config_path.write_text("")
    leds.reload()
    expect(page.get_by_text("No chain is configured")).to_be_visible()


def test_a_hidden_page_calls_nothing_and_then_catches_up(sandbox, leds, visit, tmp_path):
    def is_quiet():
        before = log.stat().st_size
        time.sleep(3)  # An absence can only be waited out.
        return log.stat().st_size == before

    leds.pattern("both", "breathe")
    page, log = visit(sandbox), tmp_path / "calls"
    field(card(page, "price"), "Text").fill("7")
    rule = "type=method_call,path_namespace=/org/ledchain1"
    with log.open("w") as calls:
        monitor = subprocess.Popen(
            ["dbus-monitor", "--address", sandbox.address, rule], stdout=calls
        )
    try:
        eventually(lambda: "GetLevels" in log.read_text())
        page.page.get_by_role("link", name="Accounts").click()
        eventually(is_quiet)
    finally:
        monitor.terminate()
        monitor.wait()
    leds.set("beacon", "on")
    page.page.get_by_role("link", name="LED chains").click()
    expect(switch(page, "beacon")).to_be_checked()
    expect(field(card(page, "price"), "Text")).to_have_value("7")


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


def test_a_frozen_daemon_or_a_stalled_network_is_told_within_five_seconds(sandbox, leds, visit):
    page = visit(sandbox)
    summary = page.locator("#summary")
    for process in sandbox.process, visit.server.process:
        expect(summary).to_contain_text("No fault known")
        with frozen(process):
            expect(summary).to_have_text("No answer", timeout=5000)
            expect(page.get_by_role("alert")).to_contain_text("does not answer")
            switch(page, "tür").click()
            expect(row(page, "tür")).to_contain_text("nothing was sent")
        expect(page.get_by_role("alert")).to_be_empty()
    switch(page, "power").click()
    eventually(lambda: lit(sandbox) == [])


def test_a_reload_that_removes_a_chain_is_no_loss_of_the_service(sandbox, leds, visit):
    page = visit(sandbox, height=3000)
    page.evaluate(
        """() => {
          const summary = document.getElementById("summary");
          window.summaries = [];
          const note = () => summaries.push(summary.textContent);
          new MutationObserver(note).observe(summary, { childList: true, subtree: true });
        }"""
    )
    # The reload lands after the page has read the names, and before it reads the first picture.
    page.page.expose_function("removeChain", lambda: bool(leds.reload()))
    sandbox.config_path.write_text(BOARD.partition("[chain.front")[0])
    page.evaluate(
        """async () => {
          const { Daemon } = await import("./daemon/daemon.js");
          const { levels } = Daemon.prototype;
          Daemon.prototype.levels = async function (face, name) {
            if (name === "front-wall") await removeChain();
            return levels.call(this, face, name);
          };
        }"""
    )
    expect(card(page, "front-wall")).to_have_count(0)
    expect(card(page, "panel")).to_be_visible()
    assert not any("No service" in text for text in page.evaluate("summaries"))
