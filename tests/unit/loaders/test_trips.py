import io
import json
import zipfile
from datetime import datetime

import pytest

from graphlode import InputError, UsageError, dry_run
from graphlode.loaders.files import text
from graphlode.loaders.report import Report
from graphlode.python.files import read
from tests.loader_rows import loaded

HEADER = (
    "Trip Duration,Start Time,Stop Time,Start Station ID,Start Station Name,Start Station Latitude,"
    "Start Station Longitude,End Station ID,User Type,Birth Year,Gender\n"
)
ROW = "1260,2024-07-13 17:05:00,2024-07-13 17:26:00,094,Quay,40.5,-74.25,7,Subscriber,1989,2\n"


def trips(path, **options):
    return loaded("trips", path, **options).edges["TRIP"]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ROW,
        HEADER.replace(" ", "").lower() + ROW.replace("1989", "1989.0").replace(",7,", ",7.0,"),
        "July\n\n" + (HEADER + ROW).replace(",", ";").replace(".", ",").replace("1260", "1.260"),
        HEADER + ROW.replace("2024-07-13", "7/13/24").replace("1260", "1260000"),
        HEADER + ROW.replace("2024-07-13", "13.07.2024").replace("1260", "21").replace(",2\n", ",F\n"),
        HEADER + ROW.replace("1260", "NULL").replace("Subscriber", "SUBSCRIBER"),
        "".join(f'"{line.strip()}"\r\n' for line in (HEADER, ROW)),
    ],
)
def test_the_same_trip_in_many_forms(write, content):
    graph = loaded("trips", write("t.csv", content))
    assert graph.nodes == {"094": {"name": "Quay", "latitude": 40.5, "longitude": -74.25}, "7": {}}
    time = {
        "started": datetime(2024, 7, 13, 17, 5),
        "daypart": "evening",
        "weekend": True,
        "season": "summer",
    }
    rider = {
        "user_type": "subscriber",
        "gender": "female",
        "birth_year": 1989,
        "age": 35,
        "age_band": "26-40",
    }
    assert graph.edges == {"TRIP": [{"source": "094", "target": "7", "duration": 1260, **time, **rider}]}


def test_equal_rows_are_two_trips(write):
    assert dry_run("trips", write("t", HEADER + ROW + ROW)).edges == {"TRIP": 2}


def test_impossible_values_are_missing(write):
    row = ROW.replace("1989,2", "1887,0").replace("40.5,-74.25", "0,0").replace("1260", "-60")
    graph = loaded("trips", write("t", HEADER + row))
    assert graph.nodes["094"] == {"name": "Quay"}
    assert not {"birth_year", "age", "age_band", "gender", "duration"} & graph.edges["TRIP"][0].keys()


def test_dockless_rides_and_bad_dates_are_skipped(write):
    graph = loaded(
        "trips",
        write("t", HEADER + ROW.replace(",7,", ",,") + ROW.replace("07-13 17:05", "07-32 17:05") + ROW),
    )
    assert len(graph.edges["TRIP"]) == 1
    assert ["t:2: no station" in graph.report.problems[0], "t:3: the start" in graph.report.problems[1]] == [
        True
    ] * 2
    with pytest.raises(InputError, match="dockless"):
        trips(write("u", HEADER + ROW.replace(",7,", ",,")))


def test_day_or_month_first(write, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 1000)
    abroad = HEADER + ROW.replace("2024-07-13", "01/07/2024") * 80
    with pytest.raises(InputError, match="--dates"):
        trips(write("a", abroad))
    assert trips(write("a", abroad), dates="day-first")[0]["started"].month == 7
    assert trips(write("b", abroad + ROW.replace("2024-07-13", "13/07/2024")))[0]["started"].month == 7
    as_published = loaded("trips", write("c", HEADER + ROW.replace("2024-07-13", "7/1/2024")))
    assert as_published.edges["TRIP"][0]["started"].month == 7
    assert "month-first" in as_published.report.notes[0]


def test_named_columns_and_a_column_for_the_day(write):
    path = write("t", "Von;Nach;Tag;Uhr;Tarif Name\nA;B;31.01.2024;5:59;Basis\n")
    with pytest.raises(InputError, match="--columns"):
        trips(path)
    with pytest.raises(UsageError, match="ROLE=COLUMN"):
        trips(path, columns="von=Von")
    (trip,) = trips(path, columns="source=Von,target=Nach,start_date=Tag,start_time=Uhr")
    assert (trip["started"], trip["daypart"], trip["tarif_name"]) == (
        datetime(2024, 1, 31, 5, 59),
        "night",
        "Basis",
    )


def test_utc_is_moved_to_the_citys_clock(write):
    path = write("t", "source,target,started_at\n1,2,2024-07-13 04:30:00.5+00:00\n")
    assert "--timezone" in loaded("trips", path).report.notes[0]
    assert trips(path, timezone="Europe/Oslo")[0]["daypart"] == "morning"
    with pytest.raises(UsageError, match="no zone"):
        trips(path, timezone="Oslo")


def test_a_files_own_attributes_are_kept(write):
    assert trips(write("t", "source,target,age_band\n1,2,14-25\n")) == [
        {"source": "1", "target": "2", "age_band": "14-25"}
    ]


def test_gbfs_stations_by_short_name_in_the_south(write):
    stations = [
        {"station_id": "a1", "short_name": "5.10", "name": [{"text": "Quay"}], "lat": -34.5, "lon": -58.5}
    ]
    feed = write("s.json", json.dumps({"data": {"stations": stations}}))
    graph = loaded("trips", write("t", "source,target,started_at\n5.10,5.1,2024-07-13\n"), stations=feed)
    assert (graph.nodes["5.10"]["name"], graph.edges["TRIP"][0]["season"]) == ("Quay", "winter")
    assert "5.1 and 5.10" in graph.report.notes[0]
    assert "lacks 1 that trips use: 5.1." in graph.report.notes[1]


def test_an_id_reused_elsewhere_is_pointed_out(write):
    graph = loaded("trips", write("t", HEADER + ROW * 2 + ROW.replace("Quay,40.5", "Hill,40.6")))
    assert graph.nodes["094"] == {"name": "Quay", "latitude": 40.5, "longitude": -74.25}
    assert "094 (11.1 km apart)" in graph.report.notes[0]


def test_real_exports(real_data):
    files = sorted(set((real_data / "bike-formats").glob("*.csv")) - set(real_data.glob("*/*-stations.csv")))
    assert len(files) > 10
    for file in files:
        graph = loaded("trips", file)
        assert len(graph.edges["TRIP"]) + graph.report.skipped == len(file.read_bytes().splitlines()) - 1
        durations = sorted(trip["duration"] for trip in graph.edges["TRIP"])
        assert 200 < durations[len(durations) // 2] < 1500, file
    summary = dry_run("trips", real_data / "bike-velov", strict=True)
    assert (summary.nodes, summary.edges) == ({"Station": 347}, {"TRIP": 100_000})


def archive(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return buffer.getvalue()


def rides(*minutes, fraction=""):
    rows = (f"2018-03-01 08:{minute:02}:00{fraction},1,2,{minute}\n" for minute in minutes)
    return "starttime,start station id,end station id,bikeid\n" + "".join(rows)


def test_archives_within_an_archive(write):
    months = {f"year/{n}.zip": archive(**{f"{n}.csv": rides(n, n + 10)}) for n in (1, 2)}
    found = loaded("trips", write("year.zip", archive(**months)))
    assert [trip["bike"] for trip in found.edges["TRIP"]] == ["1", "11", "2", "12"]
    assert "year.zip/year/1.zip/1.csv" in found.report.readings[0]


def test_a_month_that_is_there_whole_and_in_parts_counts_once(write):
    files = {"all.csv": rides(1, 2, 2, 3, fraction=".125"), "m/1.csv": rides(1, 2, 2), "m/2.csv": rides(3, 4)}
    found = loaded("trips", write("year.zip", archive(**files)))
    assert [trip["bike"] for trip in found.edges["TRIP"]] == ["1", "2", "2", "3", "4"]
    assert "repeats 3 trips" in found.report.notes[0]


def test_a_copy_of_a_file_without_bikes_counts_once(write):
    assert len(trips([write("a.csv", HEADER + ROW * 2), write("a (1).csv", HEADER + ROW * 2)])) == 2


def test_an_id_repeats_a_trip_only_with_its_start(write):
    rows = [
        "7,2020-05-01 10:00,a,b",
        "7,2020-05-01 10:00,a,b",
        "7,2021-05-01 10:00,a,b",
        *[",2021-05-01 10:00,a,b"] * 2,
    ]
    found = loaded("trips", write("t", "\n".join(["ride_id,started_at,from,to", *rows])))
    assert [trip["started"].year for trip in found.edges["TRIP"]] == [2020, 2021, 2021, 2021]
    assert "repeats 1 trip " in found.report.notes[0]


def test_bcycle_has_the_day_and_the_time_apart(write):
    header = "CheckoutKioskName,ReturnKioskName,"
    header += "CheckoutDateLocal,CheckoutTimeLocal,ReturnDateLocal,ReturnTimeLocal"
    (trip,) = trips(write("t", f"{header}\nZoo,Park,3/4/2021,23:50:00,3/5/2021,0:05:00\n"))
    assert (trip["started"], trip["duration"]) == (datetime(2021, 3, 4, 23, 50), 900)


def test_trips_without_times_are_pointed_out(write):
    assert "no start time" in dry_run("trips", write("t", "from,to,wann\na,b,2020-05-01\n")).notes[0]


@pytest.mark.parametrize("unit", ["", "000", "000000", ".5"])
def test_unix_times_move_to_the_citys_clock(write, unit):
    """The clocks go forward during this trip."""
    header = "emplacement_pk_start,emplacement_pk_end,STARTTIMEMS,ENDTIMEMS"
    path = write("t", f"{header}\n1,2,1710053700{unit},1710054300{unit}\n")
    batches = read("trips", [str(path)], {"timezone": "America/Toronto"}, Report())
    trip = next(batches).table.row(0, named=True)
    assert (f"{trip['started']:%F %R}", trip["duration"]) == ("2024-03-10 01:55", 600)
    assert "give --timezone" in dry_run("trips", path).notes[0]
