from datetime import date, datetime

import pytest
import vobject

import envyfree
from tests.support.servers import run_command


def events(data):
    return vobject.readOne(data.decode()).contents.get("vevent", [])


def ids(data):
    return {event.dtstart.value: event.uid.value for event in events(data)}


@pytest.fixture
def rota(client, tmp_path):
    def rota(text, name="ward.csv", **hints):
        (tmp_path / name).write_text(text.replace("|", "\n"))
        return client.divide(envyfree.load(tmp_path / name, **hints), burden=True, snap="shift")

    return rota


TWO = "date,Ana,Bo|2027-05-17,1,no|2027-05-18,no,1|2027-05-19,1,no"
THREE = "date,Ana,Bo,Cy|2027-05-17,1,no,no|2027-05-18,no,1,no|2027-05-19,no,no,1"


def test_ids_go_by_the_title_and_the_slot(rota):
    first = ids(rota(TWO).to_ics(title="Ward"))
    assert len(set(first.values())) == 3
    assert ids(rota(THREE, "late.csv").to_ics(title="Ward")) == first
    for other in (rota(TWO).to_ics(title="Lab"), rota(TWO).to_ics(title="Ward", key="2"), rota(TWO).to_ics()):
        assert not set(ids(other).values()) & set(first.values())
    assert ids(rota(TWO).to_ics()) == ids(rota(THREE).to_ics()) != ids(rota(TWO, "lab.csv").to_ics())


def test_nameless_rotas_share_an_id_only_where_the_event_is_the_same(rota):
    one, other = (ids(envyfree.Division.from_json(rota(text).to_json()).to_ics()) for text in (TWO, THREE))
    assert [one[day] == other[day] for day in one] == [True, True, False]


@pytest.mark.parametrize("zone", [None, "Pacific/Auckland", "America/Santiago"])
def test_whole_days_are_all_day_events(rota, zone):
    found = events(rota("date,Ana,Bo|2027-09-04,1,no|2027-09-05,no,1|2027-09-06,no,1", timezone=zone).to_ics())
    days = [date(2027, 9, day) for day in (4, 5, 7)]
    assert [(one.dtstart.value, one.dtend.value) for one in found] == [tuple(days[:2]), tuple(days[1:])]


def test_part_of_a_day_keeps_its_times(rota):
    (event,) = events(rota("start,end,Ana|2027-05-17 00:00,2027-05-17 08:00,1").to_ics())
    assert event.dtend.value == datetime(2027, 5, 17, 8)


def test_an_empty_share_is_a_valid_calendar_that_shows_nothing(rota):
    calendar = vobject.readOne(rota("date,Ana,Bo|2027-05-17,1,no|2027-05-18,1,no").to_ics("Bo").decode())
    assert [component.name for component in calendar.components()] == ["VTIMEZONE"]


@pytest.mark.parametrize(("flags", "summary"), [([], "ward: Ana"), (["--title", "Nights, 4B"], "Nights, 4B: Ana")])
def test_the_command_puts_the_title_in_each_event(tmp_path, flags, summary):
    (tmp_path / "ward.csv").write_text(TWO.replace("|", "\n"))
    run_command("divide", "ward.csv", "--burden", "--snap=shift", "--output=r.ics", *flags, cwd=tmp_path, check=True)
    assert events((tmp_path / "r.ics").read_bytes())[0].summary.value == summary
