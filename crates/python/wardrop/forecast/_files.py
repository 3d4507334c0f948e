"""The files that the forecaster writes. Each replaces only an unedited one of its own kind."""

from typing import Literal

from wardrop._native import WardropError, claim_forecast_file

from ._common import FilePath, ForecastError

Kind = Literal["days", "model", "forecasts", "errors"]


def claim(file: FilePath, kind: Kind, text: str | None = None) -> None:
    """Writes the whole text or nothing. Without one, it only refuses what writing would refuse."""
    try:
        claim_forecast_file(file, kind, text)
    except WardropError as error:
        raise ForecastError(str(error)) from None
