"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _required(kind: type[sa.types.TypeEngine[object]] | object, *names: str) -> list[sa.Column[object]]:
    return [sa.Column(name, kind, nullable=False) for name in names]  # type: ignore[arg-type]


def _create_for_job(name: str, *parts: sa.schema.SchemaItem) -> None:
    job = sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False)
    op.create_table(name, job, *parts)


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("serial", _SERIAL, primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        *_required(sa.Text, "owner", "model", "version", "warnings", "status"),
        *(sa.Column(name, sa.Text) for name in ("idempotency_key", "body_hash", "label")),
        *_required(sa.Double, "created_at", "row_seconds"),
        *(sa.Column(name, sa.Double) for name in ("started_at", "finished_at", "best_rank")),
        *_required(sa.Integer, "total", "rows_per_item", "done", "solved", "infeasible", "invalid", "failed"),
        *_required(sa.Integer, "best_sense"),
        *_required(sa.Boolean, "has_base_rows"),
        sa.Column("best_index", sa.Integer),
        sa.UniqueConstraint("owner", "idempotency_key", name="one_job_for_a_key"),
        sa.CheckConstraint("done <= total AND done = solved + infeasible + invalid + failed", name="rows_add_up"),
        sa.CheckConstraint("(status IN ('succeeded', 'failed')) = (done = total)", name="complete_when_all_rows_are"),
        sa.CheckConstraint(
            "(status IN ('queued', 'running')) = (finished_at IS NULL)", name="finished_at_matches_status"
        ),
        sqlite_autoincrement=True,
    )
    op.create_index("jobs_of_owner", "jobs", ["owner", "serial"])
    op.create_index("jobs_by_status", "jobs", ["status", "finished_at"])
    _create_for_job("specs", *_required(sa.LargeBinary, "heading", "limits"), sa.PrimaryKeyConstraint("job_id"))
    _create_for_job(
        "item_blocks",
        *_required(sa.Integer, "first_item"),
        *_required(sa.LargeBinary, "data"),
        sa.PrimaryKeyConstraint("job_id", "first_item"),
    )
    _create_for_job(
        "chunks",
        sa.Column("id", _SERIAL, primary_key=True),
        *_required(sa.Integer, "first_row", "row_count", "attempts"),
        *_required(sa.Double, "priority", "lease_until"),
        sa.Column("token", sa.Text),
    )
    op.create_index("chunks_in_turn", "chunks", ["priority", "id"])
    op.create_index("chunks_of_job", "chunks", ["job_id"])
    _create_for_job(
        "row_blocks",
        *_required(sa.Integer, "first_row"),
        *_required(sa.Text, "statuses"),
        *_required(sa.LargeBinary, "summary", "rows", "traces"),  # the small ones first: SQLite reads in this order
        sa.PrimaryKeyConstraint("job_id", "first_row"),
    )
    op.create_table("counters", sa.Column("name", sa.Text, primary_key=True), *_required(sa.Double, "value"))
