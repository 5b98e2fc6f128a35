import csv
import io
import json

import openpyxl
import pytest

import fuzzylot
from fuzzylot.models import MODELS
from tests.support.cases import example

HOSTILE = [
    "=1+1",
    "+A1",
    "-2+3",
    "@SUM(A1)",
    "\t=1",
    " =1",
    "{=1}",
    "<r><t>x</t></r>",
    "http://a.example",
    "007",
    'a,"b\nc',
]


def upload(server, spec, data, **fields):
    return server.http.post("/v1/jobs/import?wait=60", data={"spec": json.dumps(spec), **fields}, files={"file": data})


def table(server, job, name):
    text = server.http.get(f"/v1/jobs/{job['id']}/{name}").raise_for_status().content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_a_template_imports_as_it_is(server, model, suffix):
    template = server.http.get(f"/v1/models/{model.name}/template.{suffix}").content
    job = upload(server, {"model": model.name, "parameters": {}}, template).json()
    spec = {"model": model.name, "parameters": model.examples[0].fields["parameters"]}
    assert (job["warnings"], job["result"]["objective"]) == ([], fuzzylot.solve(spec)[0]["objective"])


def test_form_fields_settle_a_file_and_faults_are_named(server):
    data = b"id;demand;Supplier\nA;1.100;x\n"
    job = upload(server, example("eoq-yearly"), data, decimal=",").json()
    assert job["result"]["schedule"][0]["sold"] == 1100
    assert job["warnings"][0]["code"] == "ignored_columns"
    for reply, pointer in (
        (upload(server, example("eoq"), data, decimals="comma"), "/decimals"),
        (upload(server, example("eoq"), b"id,demnd\nA,1"), "/file"),
        (server.http.post("/v1/jobs/import", files={"file": data}), "/spec"),
    ):
        assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, pointer)


def test_a_hundred_thousand_lines_import(server):
    data = "id,demand\n" + "".join(f"{n:06},{n + 1}\n" for n in range(100_000))
    job = server.http.post(
        "/v1/jobs/import", files={"spec": json.dumps(example("eoq")).encode(), "file": data.encode()}
    ).json()
    server.http.post(f"/v1/jobs/{job['id']}/cancel")
    items = server.http.get(f"/v1/jobs/{job['id']}/spec").json()["items"]
    assert [item["id"] for item in items] == [f"{n:06}" for n in range(100_000)]


def test_exports_have_numbers_as_numbers_and_no_formulas(server):
    job = server.finished(
        server.submit(example("potatoes", {"order_cost": 900}, items=[{"id": name} for name in HOSTILE]))
    )
    objective = server.rows(job)[0]["objective"]
    lines = table(server, job, "results.csv")
    assert [line["item"] for line in lines] == [f"'{name}" for name in HOSTILE[:6]] + HOSTILE[6:]
    assert float(lines[0]["objective_low"]) == objective["low"] < 0

    sheet = openpyxl.load_workbook(io.BytesIO(server.http.get(f"/v1/jobs/{job['id']}/results.xlsx").content)).active
    columns = {cells[0].value: cells[1:] for cells in sheet.columns}
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in columns["item"]] == [
        (name, "s", None) for name in HOSTILE
    ]
    for point in ("low", "mode", "high"):
        assert columns[f"objective_{point}"][0].value == pytest.approx(objective[point], rel=1e-14)


def test_orders_has_a_dated_line_for_each_order_of_each_solved_row(server):
    items = [{"id": "a"}, {"id": "bad", "parameters": {"shelf_life": 0}}, {"id": "b", "calendar": {"lead_time": 1}}]
    job = server.finished(
        server.submit(example("potatoes", items=items, calendar={"start_date": "2027-01-04", "time_unit": "week"}))
    )
    lines = table(server, job, "orders.csv")
    assert [line["item"] for line in lines] == ["a"] * 20 + ["b"] * 20
    assert [(line["order_date"], line["arrival_date"]) for line in lines[::20]] == [
        ("2027-01-04",) * 2,
        ("2026-12-28", "2027-01-04"),
    ]
    assert sum(float(line["profit"]) for line in lines[:20]) == pytest.approx(281.379, abs=1e-3)
