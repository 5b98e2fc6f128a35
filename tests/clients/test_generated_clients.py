import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.cases import ROOT
from tests.support.documents import run_page
from tests.support.processes import clean_environment

TYPESCRIPT = "typescript@5.9"


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("document", ["openapi.json", "openapi-3.0.json"])
def test_a_typescript_client(server, tmp_path, document):
    source = ROOT / "openapi" / document
    run(tmp_path, "openapi-generator-cli", "generate", "-i", source, "-g", "typescript-fetch", "-o", "typescript")
    shutil.copy(Path(__file__).with_name("use_client.ts"), tmp_path)
    run(tmp_path, "npm", "install", "--no-audit", "--no-fund", "--prefix", ".", TYPESCRIPT)
    run(
        tmp_path,
        "node",
        "node_modules/typescript/bin/tsc",
        "--target",
        "es2020",
        "--module",
        "commonjs",
        "use_client.ts",
    )
    seen = json.loads(run(tmp_path, "node", "use_client.js", server.url))
    assert seen == ["succeeded", [1100, 1200, 1300], 422, "/parameters/demand"]


def test_the_how_to_works_and_java_and_csharp_keep_their_types(server, tmp_path):
    run_page(ROOT / "docs/clients.md", server, tmp_path)
    for folder, file, points in (
        ("java", "FuzzyValue.java", "List<Double>"),
        ("csharp", "FuzzyValue.cs", "List<double>"),
    ):
        (source,) = (tmp_path / folder).rglob(file)
        assert points in source.read_text("utf-8")
