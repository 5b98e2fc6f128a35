"""The SQL store: the only record of a job."""
