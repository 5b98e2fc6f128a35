"""How a command fails: one line that says why."""

import re


class CommandError(Exception):
    pass


def printable(text: str) -> str:
    """A user's text with its control characters spelt out, so that it cannot drive the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e]", lambda found: ascii(found[0])[1:-1], text)
