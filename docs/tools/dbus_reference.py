"""Write docs/dbus.md from the interface file: python docs/tools/dbus_reference.py"""

import re
import textwrap
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "daemon/ledchaind/bus/org.ledchain1.xml"
PAGE = ROOT / "docs/dbus.md"

INTRODUCTION = """\
<!-- Made by docs/tools/dbus_reference.py from org.ledchain1.xml. Edit those. -->
# D-Bus

The service has the name `org.ledchain1` on the system bus. Anyone may read. Root and the members
of the group `ledchain` may call everything.

```sh
busctl call org.ledchain1 /org/ledchain1 org.ledchain1.Manager Set 'sda{sv}' fault 1 0
```

`gdbus call` works too, but `dbus-send` cannot write an `a{sv}`. The interfaces are installed as
`/usr/share/dbus-1/interfaces/org.ledchain1.xml`, from which `gdbus-codegen` makes
[C bindings](../examples/recipes/frames.c).

- `options` is an `a{sv}`. An unknown key is refused, and a number may come in any integer type.
- A method returns an `a{sv}` unless another type follows its name. Where a key of a result has no
  type here, a number is `x` and a word is `s`.
- A method that paints replies when its picture is first latched. It replies at once if the request
  is queued for later, covered by a higher layer, or its chain is waiting for a device.
- Properties are read-only and announce their changes.

A refused call changes nothing, except that if a chain fails while a call waits for its latch, the
layer stays. An error is `org.ledchain1.Error.` and one of:

| Name | Means |
|---|---|
| `NoSuchTarget` | No chain, LED, group, display or output goes by that name. |
| `InvalidArgument` | A level, length or option is wrong. |
| `InvalidConfig` | `Reload` found problems. The running configuration stays. |
| `LimitExceeded` | See [limits](limits.md). |
| `NoVerdict` | A scan could not prove itself. |
| `Unavailable` | The chain has failed, or cannot do this now. |
"""


def prose(comment: ElementTree.Element) -> str:
    return textwrap.dedent(comment.text or "").strip()


def signature(member: ElementTree.Element) -> str:
    """Return a method or signal with its arguments, less the types that the introduction gives."""
    inputs = [arg for arg in member.iter("arg") if arg.get("direction") != "out"]
    listed = ", ".join(f"{arg.get('type')} {arg.get('name')}" for arg in inputs)
    call = f"{member.get('name')}({listed.replace('a{sv} options', 'options')})"
    if member.tag == "signal" or member[-1].get("type") == "a{sv}":
        return call
    return f"{call} -> {member[-1].get('type')}"


def list_item(member: ElementTree.Element, text: str) -> str:
    if member.tag == "property":
        title = f"`{member.get('name')}` ({member.get('type')})"
    else:
        title = f"`{signature(member)}`"
    return f"- {title}: {textwrap.indent(text, '  ').lstrip()}\n"


def commented(parent: ElementTree.Element) -> list[tuple[ElementTree.Element, str]]:
    return list(zip(parent[1::2], map(prose, parent[::2]), strict=True))


def page() -> str:
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    parts = [INTRODUCTION]
    for interface, about in commented(ElementTree.parse(SOURCE, parser).getroot()):
        parts.append(f"## {interface.get('name')}\n\n{about}\n")
        members = commented(interface)
        for member, text in members:
            if member.tag == "method":
                parts.append(f"### `{signature(member)}`\n\n{text}\n")
        for tag, title in ("property", "Properties"), ("signal", "Signals"):
            if items := [list_item(member, text) for member, text in members if member.tag == tag]:
                parts.append(f"### {title}\n\n{''.join(items)}")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(parts))


if __name__ == "__main__":
    PAGE.write_text(page())
