"""Run the commands in a page of the docs, and compare what they print."""

import re
import subprocess
import sys

from tests.support.cases import ROOT
from tests.support.processes import clean_environment

_BLOCK = re.compile(r"```(sh|python)\n(.*?)```\n(?:```text\n(.*?)```)?", re.DOTALL)


def run_page(page, server, folder):
    for name in ("examples", "openapi", ".venv"):
        (folder / name).symlink_to(ROOT / name)
    blocks = _BLOCK.findall(page.read_text("utf-8"))
    for language, code, expected in blocks:
        code = code.replace("http://127.0.0.1:8000", server.url)
        # `make run` has its own test among the installs, and `make test` is what is running now.
        code = re.sub(r"^make ", f"make --dry-run -C {ROOT} ", code, flags=re.MULTILINE)
        program = ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable]
        done = subprocess.run(
            [*program, "-c", code], cwd=folder, env=clean_environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert expected.strip() in done.stdout
    assert blocks
