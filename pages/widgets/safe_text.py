"""Users' names and labels, made harmless wherever Streamlit renders Markdown."""

import re

_MARKUP = re.compile(r"[\\`*_\[\]<>$~|&#]|^[-+=]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
# Found after escapes are resolved: addresses, :emoji: and arrows. An invisible joiner breaks them.
_AUTOMATIC = re.compile(r"(?i):(?=\S)|@|www(?=\.)|[-<>~](?=[-=>])")


def text(value: object) -> str:
    """Markdown that shows `value` letter for letter."""
    joined = _AUTOMATIC.sub("\\g<0>\u2060", " ".join(str(value).split()))
    return _MARKUP.sub(r"\\\g<0>", joined)
