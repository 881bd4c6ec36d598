"""docs/configuration.md can be pasted, and leaves out no key."""

import re
from pathlib import Path

from ledchain_core.config.reader import read_config

ROOT = Path(__file__).parents[2]
CORE = ROOT / "core/ledchain_core"
MANUAL = (ROOT / "docs/configuration.md").read_text()
PASTED = "".join(re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL))


def test_the_blocks_make_one_valid_file_with_or_without_the_optional_keys():
    plain = read_config([("plain", PASTED.encode())])
    full = read_config([("full", re.sub(r"^#(?=\w)", "", PASTED, flags=re.MULTILINE).encode())])
    assert list(plain.displays) == list(full.displays) != []
    assert (plain.chains["panel"].enable, full.chains["panel"].enable) == (None, "GPIO24")


def test_every_key_that_the_reader_takes_is_shown():
    readers = [
        CORE / f"config/{name}.py" for name in ("chains", "fonts", "leds", "schedules", "pages")
    ]
    readers += CORE.glob("displays/*.py")
    source = "".join(path.read_text() for path in readers)
    keys = {*re.findall(r'\.read\("(\w+)"', source), *re.findall(r"\b(\w+)=parsers\.", source)}
    assert len(keys) > 30
    assert not {key for key in keys if not re.search(rf"\b{key} = |`{key}`", MANUAL)}
