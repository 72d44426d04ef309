"""Carry out one step: python -m kappatrace.pipeline._job REQUEST.json."""

import glob
import json
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd

from kappatrace._files import write_table, write_text
from kappatrace.pipeline._step import record_path


def run(request_text: str) -> None:
    request = json.loads(request_text)
    output, record = Path(request["output"]), record_path(request["output"])
    record.unlink(missing_ok=True)
    for left_by_a_kill in output.parent.glob(f".partial-*[0-9]-{glob.escape(output.name)}"):
        left_by_a_kill.unlink(missing_ok=True)

    module, name = request["function"].split(":")
    function = getattr(import_module(f"kappatrace.{module}"), name)
    tables = {key: pd.read_csv(path) for key, path in request["tables"].items()}
    if module.startswith("plotting."):
        function(output, **tables, **request["arguments"])
    elif isinstance(result := function(**tables, **request["arguments"]), str):
        write_text(output, result)
    else:
        write_table(output, result)
    write_text(record, request_text)


if __name__ == "__main__":
    try:
        run(Path(sys.argv[1]).read_text(encoding="utf-8"))
    except (ValueError, OSError) as failure:
        sys.exit(f"Error: {failure}")
