"""The console and the job report."""
