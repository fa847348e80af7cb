"""Running Great Expectations on a table."""

import logging
import os
from collections.abc import Sequence
from typing import Any


class Checker:
    """A context of Great Expectations that keeps nothing and calls nobody."""

    def __init__(self) -> None:
        os.environ["GX_ANALYTICS_ENABLED"] = "false"
        import great_expectations as gx  # takes seconds, so only when there is a file to validate
        from great_expectations.data_context.types.base import ProgressBarsConfig

        logging.getLogger("great_expectations.data_context.types.base").setLevel(logging.ERROR)
        self.gx, context = gx, gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("inbox").add_dataframe_asset("rows")
        self._whole = asset.add_batch_definition_whole_dataframe("files")

    def run(self, expectations: Sequence[Any], table: Any) -> list[tuple[int, Any]]:
        """Each expectation's place in the list, and its result on the pandas table."""
        for number, expectation in enumerate(expectations):
            expectation.meta = {**(expectation.meta or {}), "rule": number}
        suite = self.gx.ExpectationSuite(name="rows", expectations=list(expectations))
        batch = self._whole.get_batch({"dataframe": table})
        results = batch.validate(suite, result_format="COMPLETE").results
        numbered = [(result.expectation_config.meta["rule"], result) for result in results]
        return sorted(numbered, key=lambda pair: pair[0])


def error_of(result: Any) -> str | None:
    """Why an expectation could not be run. One that breaks raises nothing by itself."""
    info = result.exception_info or {}
    reports = [info] if "raised_exception" in info else info.values()
    return next(
        (str(report["exception_message"]) for report in reports if report["raised_exception"]), None
    )
