"""From a result of any kind to the bytes of its report."""

from formats.reports.files import Format
from simulator.errors import InputError


def report_bytes(result: object, request: object | None, form: Format) -> bytes:
    raise InputError("result", f"there is no report for a {type(result).__name__}")
