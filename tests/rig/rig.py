#!/usr/bin/env python3
"""Boot Debian with a simulated LED board under QEMU, and run commands in it."""

import argparse
import base64
import contextlib
import fcntl
import filecmp
import json
import os
import platform
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("RIG_CACHE", "/var/cache/ledchain-rig"))
RUN = Path(os.environ.get("RIG_RUN", "/run/ledchain-rig"))
HOST_PACKAGES = "mmdebstrap e2fsprogs debian-archive-keyring gcc libc6-dev"
GUEST_PACKAGES = (
    "systemd systemd-sysv udev dbus polkitd kmod procps gpiod "
    "python3 python3-gi python3-pytest python3-spidev python3-libgpiod"
)
# The guest has no network, so what the checks need goes in beforehand.
CHECK_PACKAGES = [
    "passwd, python3-paho-mqtt, python3-prometheus-client, mosquitto, mosquitto-clients",
    "python3-freetype, xfonts-base, python3-luma.led-matrix",
    "triggerhappy",
    "cockpit-bridge, cockpit-system, cockpit-ws, python3-websocket, sudo",
]
SUITES = ["bookworm", "trixie"]
# Debian's name for the architecture, the package with its QEMU, QEMU's machine, the console.
ARCH, QEMU_PACKAGE, MACHINE, CONSOLE = {
    "x86_64": ("amd64", "qemu-system-x86", ["-M", "q35", "-cpu", "qemu64"], "ttyS0"),
    "aarch64": ("arm64", "qemu-system-arm", ["-M", "virt", "-cpu", "cortex-a53"], "ttyAMA0"),
}[platform.machine()]
AGENT_UNIT = """\
[Unit]
After=dbus.service systemd-modules-load.service
[Service]
ExecStart=/usr/bin/python3 -m rig_agent
Restart=always
[Install]
WantedBy=multi-user.target
"""


def sh(*command: object) -> str:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive", "LC_ALL": "C"}
    done = subprocess.run(list(map(str, command)), env=environment, text=True, capture_output=True)
    if done.returncode:
        sys.exit(f"rig: {command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def prepare_host() -> None:
    packages = [*HOST_PACKAGES.split(), QEMU_PACKAGE]
    if subprocess.run(["dpkg", "--status", *packages], capture_output=True).returncode:
        sh("apt-get", "update")
        sh("apt-get", "install", "-y", "--no-install-recommends", *packages)


def make_tree(suite: str, packages: str, root: Path, *options: str) -> None:
    """Install Debian from this machine's mirror, or from mmdebstrap's if it uses none."""
    mirrors = sh("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    as_on_host = [
        f"--aptopt={line}" for line in sh("apt-config", "dump").splitlines() if "::Check-" in line
    ]
    shutil.rmtree(root, ignore_errors=True)
    sh(
        "mmdebstrap",
        "--variant=apt",
        *as_on_host,
        *options,
        f"--include={packages}",
        suite,
        root,
        *mirrors[:1],
    )


def bootstrap(suite: str, extra: str = "") -> Path:
    root = CACHE / suite
    if not root.exists():
        print(f"rig: making a {suite} system, once", file=sys.stderr)
        make_tree(suite, f"{GUEST_PACKAGES} {extra}", CACHE / "partial")
        (CACHE / "partial").rename(root)
    return root


def kernel() -> tuple[Path, str]:
    """Return Debian 12's tree and kernel version. Every suite boots this kernel."""
    root = bootstrap("bookworm", f"linux-image-{ARCH} initramfs-tools")
    version = max(path.name for path in (root / "lib/modules").iterdir())
    source, module = HERE / "guest/ledboard.c", root / f"lib/modules/{version}/ledboard.ko"
    built_from = CACHE / "ledboard.c"
    if not (module.exists() and built_from.exists() and filecmp.cmp(built_from, source)):
        # In a tree of its own: the host's release may lack that kernel's headers and compiler.
        builder = CACHE / "builder"
        print("rig: building the board's kernel module", file=sys.stderr)
        if not (builder / f"usr/src/linux-headers-{version}").exists():
            make_tree("bookworm", f"linux-headers-{version} make", builder)
        shutil.copyfile(source, builder / "srv/ledboard.c")
        (builder / "srv/Kbuild").write_text("obj-m := ledboard.o\n")
        sh(
            "chroot",
            builder,
            "make",
            "-C",
            f"/usr/src/linux-headers-{version}",
            "M=/srv",
            "modules",
        )
        shutil.copy(builder / "srv/ledboard.ko", module)
        sh("chroot", root, "depmod", version)
        shutil.copyfile(source, built_from)
    return root, version


def make_disk(suite: str, needs: list[str]) -> Path:
    kernel_root, version = kernel()
    root = bootstrap(suite)
    if root != kernel_root:
        modules = f"usr/lib/modules/{version}"
        shutil.copytree(kernel_root / modules, root / modules, symlinks=True, dirs_exist_ok=True)
    if needs:
        sh("chroot", root, "apt-get", "update")
        sh("chroot", root, "apt-get", "satisfy", "-y", "--no-install-recommends", *needs)
    for module in HERE.glob("guest/*.py"):
        shutil.copyfile(module, root / "usr/lib/python3/dist-packages" / module.name)
    sh("cc", "-O2", "-static", HERE / "guest/baseline_c.c", "-o", root / "usr/local/bin/baseline_c")
    (root / "etc/systemd/system/rig-agent.service").write_text(AGENT_UNIT)
    (root / "etc/modules-load.d/rig.conf").write_text("spidev\nledboard\nvirtio_console\n")
    (root / "etc/fstab").write_text("/dev/vda / ext4 defaults 0 0\n")
    sh("chroot", root, "systemctl", "enable", "rig-agent.service")
    sh("chroot", root, "systemctl", "mask", "mosquitto.service")  # a check starts its own
    sh("chroot", root, "systemctl", "disable", "cockpit.socket")
    disk = RUN / "disk.img"
    disk.unlink(missing_ok=True)
    sh("mke2fs", "-q", "-t", "ext4", "-d", root, disk, "3G")
    return disk


def ask(request: dict[str, object], timeout_s: float) -> int:
    """Send a request, print its output as it comes, and return its exit status."""
    request["id"] = time.time_ns()
    with (RUN / "agent.out").open("r+b", buffering=0) as replies:
        fcntl.flock(replies, fcntl.LOCK_EX)
        (RUN / "agent.in").write_text(json.dumps(request) + "\n")
        pending = b""
        while select.select([replies], [], [], timeout_s)[0]:
            *lines, pending = (pending + replies.read(65536)).split(b"\n")
            for line in lines:
                if line.startswith(b'{"id": %d' % request["id"]):
                    reply = json.loads(line)
                    if "status" in reply:
                        return reply["status"]
                    print(reply["output"], end="", flush=True)
    sys.exit(f"rig: no answer in {timeout_s} s; see {RUN}/console.log")


def run(command: str, timeout_s: float = 900) -> int:
    return ask({"command": command}, timeout_s)


def push(path: Path) -> str:
    files = [path] if path.is_file() else [p for p in path.rglob("*") if p.is_file()]
    files = [file for file in files if "__pycache__" not in file.parts]
    for file in files:
        data = base64.b64encode(file.read_bytes()).decode()
        mode = file.stat().st_mode & 0o777
        ask({"path": str(file.relative_to(path.parent)), "data": data, "mode": mode}, 120)
    return f"/root/{path.name}"


def machine_pid() -> int | None:
    with contextlib.suppress(FileNotFoundError):
        pid = int((RUN / "pid").read_text())
        if bytes(RUN) in Path(f"/proc/{pid}/cmdline").read_bytes():
            return pid
    return None


def down() -> None:
    if pid := machine_pid():
        os.kill(pid, signal.SIGKILL)
    shutil.rmtree(RUN, ignore_errors=True)


def up(suite: str, package: Path | None, extras: list[str], free: bool) -> int:
    down()
    RUN.mkdir(parents=True)
    depends = [sh("dpkg-deb", "--field", package, "Depends").strip()] if package else []
    prepare_host()
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:  # machines with their own RIG_RUN share the cache
        fcntl.flock(lock, fcntl.LOCK_EX)
        disk = make_disk(suite, depends + CHECK_PACKAGES + extras)
        root, version = kernel()
    os.mkfifo(RUN / "agent.in")
    os.mkfifo(RUN / "agent.out")
    pace = ["-smp", "2"] if free else ["-smp", "1", "-icount", "shift=0,sleep=off"]
    sh(
        f"qemu-system-{platform.machine()}", *MACHINE, "-accel", "tcg", *pace, "-m", "1024",
        "-nodefaults", "-display", "none", "-daemonize", "-pidfile", RUN / "pid",
        "-kernel", root / f"boot/vmlinuz-{version}", "-initrd", root / f"boot/initrd.img-{version}",
        "-append", f"root=/dev/vda rw console={CONSOLE} quiet mitigations=off preempt=full",
        "-drive", f"file={disk},format=raw,if=virtio,cache=unsafe",
        "-serial", f"file:{RUN}/console.log", "-device", "virtio-rng-pci",
        "-chardev", f"pipe,id=agent,path={RUN}/agent",
        "-device", "virtio-serial-pci", "-device", "virtserialport,chardev=agent,name=rig",
    )  # fmt: skip
    run("systemctl is-system-running --wait >/dev/null", timeout_s=400)
    return run(f"dpkg -i {shlex.quote(push(package))}") if package else 0


def run_pytest(folder: Path, arguments: list[str]) -> int:
    pytest = f"python3 -m pytest -q --tb=short {shlex.join(arguments)}"
    push(HERE.parents[1] / "debian/tests")  # the autopkgtest, for a check to run
    push(HERE.parents[1] / "dist/released")  # earlier packages, to upgrade from
    push(HERE.parent / "promises/releases.txt")
    for page_package in HERE.parents[1].glob("dist/cockpit-ledchain_*_all.deb"):
        push(page_package)
    return run(f"cd {push(folder.resolve())} && {pytest}")


def check(suite: str, package: Path, pytest_arguments: list[str]) -> int:
    try:
        return up(suite, package, [], free=False) or run_pytest(HERE / "checks", pytest_arguments)
    finally:
        down()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    verbs = parser.add_subparsers(dest="verb", required=True)
    start = verbs.add_parser("up", help="boot a fresh machine and install a package in it")
    start.add_argument("package", nargs="?", type=Path)
    start.add_argument("--suite", choices=SUITES, default=SUITES[0])
    start.add_argument("--with", dest="extras", action="append", default=[], metavar="PACKAGE")
    start.add_argument("--free", action="store_true", help="two cores on the host's clock")
    verbs.add_parser("run", help="run a shell command as root").add_argument("command")
    verbs.add_parser("push", help="copy a file or folder to /root").add_argument("path", type=Path)
    test = verbs.add_parser("test", help="copy a folder of checks and run pytest on it")
    test.add_argument("path", type=Path)
    test.add_argument("pytest_arguments", nargs=argparse.REMAINDER)
    verbs.add_parser("down", help="stop the machine and discard its disk")
    whole = verbs.add_parser("check", help="up, test and down", allow_abbrev=False)
    whole.add_argument("package", type=Path)
    whole.add_argument("--suite", choices=SUITES, default=SUITES[0])
    options, for_pytest = parser.parse_known_args()
    if for_pytest and options.verb != "check":
        parser.error(f"unrecognized arguments: {shlex.join(for_pytest)}")
    if os.geteuid():
        sys.exit("rig: making and booting a system needs root; use sudo")

    if options.verb == "check":
        return check(options.suite, options.package, for_pytest)
    if options.verb == "up":
        return up(options.suite, options.package, options.extras, options.free)
    if options.verb == "down":
        down()
    elif not machine_pid():
        sys.exit("rig: no machine is running; start one with 'rig.py up'")
    elif options.verb == "run":
        return run(options.command)
    elif options.verb == "push":
        print(push(options.path.resolve()))
    else:
        return run_pytest(options.path, options.pytest_arguments)
    return 0


if __name__ == "__main__":
    sys.exit(main())
