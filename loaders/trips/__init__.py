"""Bike-share trips between stations."""

from pydantic import Field

from graphlode.graphdb.base.declaration import Names
from graphlode.loaders.declaration import Loader
from graphlode.loaders.files.options import DateOptions, NumberOptions


class TripOptions(DateOptions, NumberOptions):
    columns: Names = Field([], description="Columns with unusual names, as `ROLE=COLUMN,ROLE=COLUMN`.")
    stations: str | None = Field(None, description="A table of stations, or GBFS `station_information`.")
    timezone: str | None = Field(
        None,
        description="The city's zone, such as `Europe/Oslo`, for Unix times and times with an offset.",
    )


LOADER = Loader(
    name="trips",
    summary="Bike-share trips, as operators export them.",
    options=TripOptions,
    function="graphlode.loaders.trips.read:read",
)
