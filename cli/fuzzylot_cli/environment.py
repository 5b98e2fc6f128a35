"""The settings from the environment, with their faults in one line."""

from pathlib import Path

from pydantic import ValidationError

from fuzzylot_cli.failure import CommandError
from fuzzylot_jobs.settings import Settings


def read_settings(data_dir: Path | None = None) -> Settings:
    try:
        return Settings(data_dir=data_dir) if data_dir else Settings()
    except ValidationError as error:
        faults = (
            f"FUZZYLOT_{str(each['loc'][0]).upper()}: {each['msg'].removeprefix('Value error, ')}"
            for each in error.errors()
        )
        raise CommandError("; ".join(faults)) from None
