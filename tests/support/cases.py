"""The acceptance cases, and the example specs."""

import json
from pathlib import Path

from fuzzylot.models import MODELS

ROOT = Path(__file__).resolve().parents[2]
CASES = [case for file in sorted((ROOT / "tests/cases").glob("*.json")) for case in json.loads(file.read_text())]
EXAMPLES = {example.name: model.example_spec(example) for model in MODELS.values() for example in model.examples}


def example(name, parameters=(), **fields):
    spec = json.loads(json.dumps(EXAMPLES[name]))
    spec["parameters"].update(parameters)
    return {**spec, **fields}


def lookup(row, path):
    for key in path.split("."):
        row = row[int(key)] if isinstance(row, list) else row[key]
    return row


def check_row(case, row):
    assert row["status"] == case.get("status", "solved"), row.get("message")
    for path, (wanted, tolerance) in case.get("expect", {}).items():
        found = lookup(row, path)
        assert found == wanted or abs(found - wanted) <= tolerance, f"{case['id']}: {path} is {found}, not {wanted}"
    if "warning" in case:
        assert case["warning"] in [warning["code"] for warning in row["warnings"]]


def seed_sweep(count, solver="dbpso", **options):
    return example(
        "potatoes", solver={"name": solver, **options}, sweep=[{"name": "solver.seed", "values": list(range(count))}]
    )


# One row that takes an hour unless it is cancelled.
ENDLESS = example(
    "potatoes", solver={"name": "dbpso", "population": 10_000, "generations": 1_000_000, "time_limit": 3600}
)


def check_potato_job(job):
    row = job["result"]
    assert [row["decision"][f"orders_{phase}"] for phase in ("falling", "flat", "rising")] == [3, 13, 4]
    assert [round(row["objective"][point], 2) for point in ("low", "mode", "high")] == [245.64, 281.38, 311.29]
    assert len(row["schedule"]) == 20
