"""A request beyond each limit, at the default settings."""

import io
import json
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import xlsxwriter

from tests.support.cases import example

MEBIBYTE = b" " * 2**20


class Oversized(NamedTuple):
    name: str
    setting: str
    request: Callable[[], dict]
    status: int = 422
    path: str = "/v1/jobs"


def _spec(parameters=(), **fields):
    return lambda: {"json": example("potatoes", parameters, **fields)}


def _upload(data):
    return {"files": {"spec": (None, json.dumps(example("potatoes"))), "file": data}}


def _zip_bomb():
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.xml", "w") as member,
    ):
        for _ in range(257):
            member.write(MEBIBYTE)
    return _upload(packed.getvalue())


def _far_cell():
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", 1)
    return _upload(packed.getvalue())


_AXES = [{"name": name, "values": list(range(1, 1001))} for name in ("order_cost", "holding_cost", "shelf_life")]
_IMPORT = "/v1/jobs/import"
OVERSIZED = [
    Oversized("body", "BODY_BYTES", lambda: {"content": MEBIBYTE * 65}, 413),
    Oversized("chunked body", "BODY_BYTES", lambda: {"content": iter([MEBIBYTE] * 65)}, 413),
    Oversized("upload", "BODY_BYTES", lambda: _upload(MEBIBYTE * 65), 413, _IMPORT),
    Oversized("zip bomb", "UNPACKED_BYTES", _zip_bomb, 413, _IMPORT),
    Oversized("far cell", "UNPACKED_BYTES", _far_cell, 413, _IMPORT),
    Oversized("nesting", "JSON_DEPTH", lambda: {"content": b"[" * 10**6}),
    Oversized("a billion rows", "ROWS", _spec(sweep=_AXES)),
    Oversized("items × sweep", "ROWS", _spec(sweep=_AXES[:2], items=[{"id": "a"}, {"id": "b"}])),
    Oversized("lines", "ROWS", lambda: _upload(b"id,order_cost\n" + b"a,1\n" * 2_000_000), 422, _IMPORT),
    Oversized("magnitude", "MAGNITUDE", _spec({"order_cost": 1.1e12})),
    Oversized("demand scale", "DEMAND_SCALE", _spec({"demand_scale": 1e101})),
    Oversized("orders", "ORDERS", _spec(fixed={"orders_flat": 1001})),
    Oversized("population", "POPULATION", _spec(solver={"name": "ga", "population": 10**9})),
    Oversized("generations", "GENERATIONS", _spec(solver={"name": "ga", "generations": 1_000_001})),
    Oversized("samples", "SIMULATION_SAMPLES", _spec(criterion={"simulation_samples": 100_001})),
    Oversized("time limit", "TIME_LIMIT", _spec(solver={"time_limit": 3601})),
    Oversized("wait", "WAIT_SECONDS", _spec(), 422, "/v1/jobs?wait=61"),
]
