"""The replies. A field that may be None here is left out of the JSON, and is never null."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict


class Reply(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class JobStatus(StrEnum):
    queued = "queued"
    running = "running"
    succeeded = "succeeded"
    failed = "failed"
    cancelled = "cancelled"


class RowStatus(StrEnum):
    solved = "solved"
    infeasible = "infeasible"
    invalid = "invalid"
    failed = "failed"


class Notice(Reply):
    code: str
    message: str


class Fault(Reply):
    pointer: str
    """A JSON pointer into the spec, or the name of a query or form field."""
    message: str


class Problem(Reply):
    """An RFC 9457 problem."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: list[Fault]


class Membership(Reply):
    """The range of a figure. (low, mode, high) is its membership triple."""

    low: float
    core_low: float
    mode: float
    core_high: float
    high: float


class TargetChance(Reply):
    """How far the objective can be trusted to be at least as good as the target, from 0 to 1."""

    possibility: float
    necessity: float
    credibility: float


class SolverReport(Reply):
    name: str
    seed: int
    evaluations: int
    stop_reason: str
    """converged, generations, stalled, fixed or time_limit."""


class ScheduleLine(Reply):
    """One order, at the most likely parameter values."""

    cycle: int
    """Counted from 1."""
    start: float
    length: float
    quantity: float
    phase: str | None = None
    unit_cost: float | None = None
    price: float | None = None
    sold: float | None = None
    spoiled: float | None = None
    profit: float | None = None
    order_date: date | None = None
    arrival_date: date | None = None


class AlphaCut(Reply):
    level: float
    low: float
    high: float


class ProfilePoint(Reply):
    time: float
    stock: float
    """Negative while demand is backordered."""
    price: float | None = None


class ConvergencePoint(Reply):
    generation: int
    evaluations: int
    score: float


class Row(Reply):
    """The answer for one item at one point of the sweep."""

    index: int
    status: RowStatus
    item: str | None = None
    varied: dict[str, float] | None = None
    """The point of the sweep: a value, or the percentage for a percent axis."""
    message: str | None = None
    """Why the row is not solved."""
    decision: dict[str, float] | None = None
    score: float | None = None
    """The objective as the criterion judges it."""
    objective: Membership | None = None
    breakdown: dict[str, float] | None = None
    quantities: dict[str, Membership] | None = None
    target: TargetChance | None = None
    change_percent: float | None = None
    """Of the score, against the base row of a one-at-a-time sweep."""
    compromise_distance: float | None = None
    warnings: list[Notice] | None = None
    solver: SolverReport | None = None


class RowDetail(Row):
    """A row with its schedule and curves."""

    schedule: list[ScheduleLine] | None = None
    alpha_cuts: list[AlphaCut] | None = None
    profile: list[ProfilePoint] | None = None
    convergence: list[ConvergencePoint] | None = None


class Progress(Reply):
    done: int
    total: int


class RowCounts(Reply):
    solved: int
    infeasible: int
    invalid: int
    failed: int


class Job(Reply):
    id: str
    status: JobStatus
    model: str
    label: str | None = None
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    progress: Progress
    counts: RowCounts
    warnings: list[Notice]
    error: Notice | None = None
    version: str
    """The release that accepted the job."""
    result: RowDetail | None = None
    best: Row | None = None


class JobPage(Reply):
    jobs: list[Job]
    """Without their `result` and `best`."""
    next_cursor: str | None = None


class Objective(Reply):
    name: str
    sense: Literal["maximize", "minimize"]
    unit: str


class RowPage(Reply):
    objective: Objective
    total: int
    """Rows in the whole job."""
    pending: int
    """Rows in this page's range that are not done, and so are missing from `rows`."""
    rows: list[Row]
    next_offset: int | None = None


class Validation(Reply):
    valid: bool
    rows: int
    warnings: list[Notice]


class ParameterInfo(Reply):
    name: str
    symbol: str
    meaning: str
    unit: str
    domain: str
    minimum: float | None = None
    maximum: float | None = None
    required: bool
    default: float | None = None
    kinds: list[str]


class DecisionInfo(Reply):
    name: str
    meaning: str
    unit: str
    integer: bool
    needs: str | None = None
    """An optional parameter without which this is no decision."""


class OptionInfo(Reply):
    name: str
    meaning: str
    choices: list[str]
    default: str


class FigureInfo(Reply):
    name: str
    meaning: str
    unit: str
    sign: int | None = None
    """1 if a breakdown line adds to the objective, -1 if it is subtracted."""


class ExampleInfo(Reply):
    name: str
    title: str
    spec: dict[str, Any]


class ModelInfo(Reply):
    name: str
    title: str
    summary: str
    source: str
    objective: Objective
    parameters: list[ParameterInfo]
    decisions: list[DecisionInfo]
    options: list[OptionInfo]
    breakdown: list[FigureInfo]
    quantities: list[FigureInfo]
    examples: list[ExampleInfo]


class Catalogue(Reply):
    models: list[ModelInfo]


class Health(Reply):
    status: str


class Readiness(Reply):
    status: str
    """ready or not_ready."""
    database: str
    """up or down."""
    broker: str
    """up, down or embedded."""
    workers: str
    """up, down, or unknown while the broker is down."""
    solver_processes: int
    down: list[str]
    """The parts that are down."""


REPLIES = (Problem, Job, JobPage, RowPage, Validation, Catalogue, Health, Readiness)
