"""`python -m budget_cli`, for installations whose scripts are not on the path."""

from budget_cli.main import start

start()
