"""What end-to-end tests share."""

import json
import os
import subprocess
import sys
import time

LEDCTL = (sys.executable, "-m", "ledctl")


def environment(sandbox, **more):
    """For a process that is to use the sandbox's daemon."""
    return os.environ | ({"LEDCHAIN_BUS": sandbox.address} if sandbox else {}) | more


def assert_no_crash(errors):
    assert "Traceback" not in errors, errors
    assert "internal error" not in errors, errors


def ledctl(sandbox, *words, status=0, env=None, **run_options):
    """Run the real command, with no daemon if `sandbox` is None. A `status` of None allows any.

    Returns the parsed output after --json, and otherwise the output followed by the errors.
    """
    done = subprocess.run(
        [*LEDCTL, *map(str, words)],
        env=environment(sandbox, **(env or {})),
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        timeout=60,
        **({} if run_options.keys() & {"input", "stdin"} else {"input": ""}) | run_options,
    )
    assert_no_crash(done.stderr)
    assert status in (None, done.returncode), f"exit {done.returncode}: {done.stdout}{done.stderr}"
    if "--json" in words and done.stdout:
        return json.loads(done.stdout)
    return done.stdout + done.stderr


def eventually(condition, timeout_s=20):
    """Wait until `condition()` is true, and return its value. Fails the test if it never is."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"still {value!r} after {timeout_s} s"
        time.sleep(0.01)
    return value
