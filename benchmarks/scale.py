"""Large portfolios: time, memory, imports, the report, and a second worker."""

import re
import statistics
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measure import portfolio, report, seconds, through_http
from tests.support.cases import example, seed_sweep
from tests.support.processes import Postgres, Redis, Server, Worker, eventually, peak_megabytes


def _open_report(server: Any, job: Any) -> None:
    page = server.http.get(f"/jobs/{job['id']}").raise_for_status()
    for plot in re.findall(r'src="(/jobs/[^"]+)"', page.text):
        server.http.get(plot).raise_for_status()


def _download(server: Any, path: str) -> None:
    with server.http.stream("GET", path) as reply:
        assert sum(map(len, reply.raise_for_status().iter_bytes()))


def _import_seconds(server: Any, lines: int) -> float:
    table = "id;demand_low;demand;demand_high;unit_cost\n"
    table += "".join(f"{n:07};{400 + n % 97},5;1.{n % 999:03};2.100;{n % 50 + 1},25 €\n" for n in range(lines))
    form = {"spec": (None, '{"model": "deteriorating_eoq", "parameters": {"order_cost": 9, "holding_cost": 1}}')}
    reply = server.http.post("/v1/jobs/import", files={**form, "file": table.encode()}).raise_for_status()
    server.http.delete(reply.headers["location"])
    return float(reply.elapsed.total_seconds())


def _portfolios(mode: str, server: Any, processes: list[Any]) -> Any:
    through_http(server, example("potatoes"))
    few = statistics.median(through_http(server, portfolio(10_000))[0] for _ in range(3))
    report(f"{mode}: 10,000 items, submit to last row read", few, "s", 5)
    many, job = through_http(server, portfolio(100_000))
    report(f"{mode}: 100,000 items", many, "s")
    report("  against 10,000", many / few, "×", 12)
    report("  largest process", peak_megabytes([each for host in processes for each in host.family()]), "MB", 1000)
    return job


def run(folder: Path) -> None:
    with Server(folder) as server:
        job = _portfolios("embedded", server, [server])
        report(
            "report of 100,000 rows with its plot, first opening", seconds(partial(_open_report, server, job)), "s", 2
        )
        for name in ("results.csv", "results.xlsx"):
            report(f"{name} of 100,000 rows", seconds(partial(_download, server, f"/v1/jobs/{job['id']}/{name}")), "s")
        for lines in (10_000, 100_000):
            report(f"import of a CSV of {lines:,} lines", _import_seconds(server, lines), "s")
    with Postgres() as database, Redis(folder) as broker:
        settings = {"database_url": database.new_database(), "broker_url": broker.url}
        with Server(folder, **settings) as server, Worker(folder, **settings) as worker:
            _portfolios("Celery", server, [server, worker])
            sweep = seed_sweep(4000)
            alone = statistics.median(through_http(server, sweep)[0] for _ in range(3))
            with Worker(folder, **settings):
                eventually(lambda: server.http.get("/readyz").json()["solver_processes"] == 2)
                paired = statistics.median(through_http(server, sweep)[0] for _ in range(3))
            report("Celery: two workers against one, 4,000 DBPSO seeds", alone / paired, "×", at_least=1.7)
