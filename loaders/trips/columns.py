"""The names that operators give their columns."""

import re

from graphlode.graphdb.base.errors import UsageError
from graphlode.graphdb.model.dates import DAY_FIRST, MONTH_FIRST
from graphlode.loaders.files.columns import plain


def _ends(sides: str, *parts: str) -> str:
    return " ".join(part.format(side) for part in parts for side in sides.split())


def _station_roles(end: str, sides: str) -> dict[str, str]:
    return {
        end: _ends(
            sides,
            "{}stationid",
            "{}stationnumber",
            "{}stationcode",
            "{}terminal",
            "{}kioskid",
            "{}id",
            "{}stationpk",
            "emplacementpk{}",
            "stationid{}",
            "stationcode{}",
        ),
        f"{end}_name": _ends(
            sides,
            "{}stationname",
            "{}station",
            "{}kioskname",
            "{}kiosk",
            "{}name",
            "stationname{}",
            "station{}",
        ),
        f"{end}_latitude": _ends(sides, "{}stationlatitude", "{}stationlat", "{}latitude", "{}lat"),
        f"{end}_longitude": _ends(
            sides, "{}stationlongitude", "{}stationlon", "{}longitude", "{}lon", "{}lng"
        ),
    }


ROLES = {
    **_station_roles("source", "start from departure origin source checkout strt"),
    **_station_roles("target", "end to return destination target arrival stop"),
    "start_date": "startdate fecharetiro checkoutdatelocal checkoutdate",
    "start_time": "startedat starttime started tripstarttime startdatetime departure departuretime "
    "iniciodelviaje horaretiro checkouttimelocal checkouttime checkoutdatetime start "
    "starttimems starttimestamp",
    "end_date": "enddate stopdate fechaarribo returndatelocal returndate",
    "end_time": "endedat stoptime endtime ended tripstoptime enddatetime return returntime arrivaltime "
    "findelviaje horaarribo returntimelocal returndatetime end endtimems endtimestamp",
    "duration": "tripduration duration durationms totaldurationms durationsec durations durationseconds "
    "tripdurationseconds durationmin durationminutes durationmins tripdurationminutes",
    "trip_id": "tripid rideid rentalid viajeid",
    "bike": "bikeid bikenumber bike bici",
    "bike_type": "rideabletype biketype bikemodel",
    "user_type": "usertype membercasual membertype subscriptiontype subscribertype passholdertype "
    "membershiptype",
    "gender": "gender membergender genero generousuario",
    "birth_year": "birthyear memberbirthyear yearofbirth anodenacimiento",
    "age": "age edad edadusuario",
}
ROLES["source"] += " source from origin origenid cicloestacionretiro"
ROLES["target"] += " target to destination destinoid cicloestacionarribo"

STATION_ROLES = {
    "id": "stationid id stationcode code stationnumber number terminal pk",
    "name": "stationname name nombre",
    "latitude": "latitude lat latitud",
    "longitude": "longitude lon lng long longitud",
}

# Columns that mark an operator, and how it writes dates. A spreadsheet abroad would pad them differently.
_PADDED, _UNPADDED = r"\d\d/\d\d/\d{4}", r"[1-9]\d?/[1-9]\d?/\d+"
_CUSTOMS = {
    "rentalid startstationid": ("Transport for London", DAY_FIRST, _PADDED),
    "cicloestacionretiro": ("Ecobici", DAY_FIRST, _PADDED),
    "tripduration usertype": ("Citi Bike, Bluebikes or Divvy", MONTH_FIRST, _UNPADDED),
    "startstationnumber membertype": ("Capital Bikeshare", MONTH_FIRST, _UNPADDED),
    "checkoutdatelocal": ("BCycle", MONTH_FIRST, _UNPADDED),
    "triproutecategory": ("Metro Bike Share or Indego", MONTH_FIRST, _UNPADDED),
}


def named_columns(pairs: list[str]) -> dict[str, str]:
    named = {}
    for pair in pairs:
        role, _, column = (part.strip() for part in pair.partition("="))
        if role not in ROLES or not column:
            raise UsageError(f"--columns: {pair!r} is not ROLE=COLUMN with a role of {', '.join(ROLES)}.")
        named[role] = column
    return named


def customary_order(header: list[str], dates: list[str]) -> tuple[str, str] | None:
    """The operator and its order of day and month, if both the header and the dates are spelled its way."""
    names = set(map(plain, header))
    for marks, (operator, order, spelling) in _CUSTOMS.items():
        if names.issuperset(marks.split()) and all(re.fullmatch(spelling, date) for date in dates):
            return operator, order
    return None


def snake_case(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")
