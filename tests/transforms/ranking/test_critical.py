import pytest

from tests.transforms.handmade import fleet_of, line, visits
from transforms.ranking.critical import rank_parts
from transforms.ranking.settings import RankingSettings

SERVED = {"belt": 4, "pump": 3, "hose": 2, "lamp": 1}


def ranked(groups=None, **settings):
    jobs = [
        line(str(vehicle), 900, part, part_group=(groups or {}).get(part))
        for part, count in SERVED.items()
        for vehicle in range(count)
    ]
    fleet = fleet_of(visits("0") + jobs)
    return rank_parts(
        fleet.replacements, fleet.as_of, RankingSettings(**settings), has_roadside=False
    )


def test_pins_join_the_list_and_exclusions_make_room():
    critical = ranked(top=1, pin=["lamp"], exclude=["belt"])["critical_parts"]
    assert critical.select("part_code", "rank").rows() == [("pump", 1), ("lamp", 2)]


def test_variants_share_their_groups_rank():
    critical = ranked({"belt": "drive", "lamp": "drive"}, top=1)["critical_parts"]
    assert critical.select("part_code", "rank").rows() == [("belt", 1), ("lamp", 1)]


def test_an_inconsistent_survey_is_named():
    survey = {"vehicles_over_wait": 5, "vehicles_over_price": "1/5", "wait_over_price": 5}
    assert "Survey 1 is inconsistent" in ranked(surveys=[survey])["notices"][-1]["message"]


def test_a_part_that_leads_on_every_criterion_is_firm():
    assert ranked(top=1, pin=["lamp"])["critical_parts"]["firmness"].to_list() == [1, 0]


@pytest.mark.parametrize(
    ("roadside", "first"),
    [
        ([line("0", 5, "lamp")], "belt"),  # three years ago
        ([line("0", 950, "lamp")], "belt"),
        ([line("0", 950, "bolt", unit_price=5.0)], "belt"),
        ([line(str(vehicle), 950, "lamp") for vehicle in range(8)], "lamp"),
    ],
)
def test_roadside_lines_decide_the_ranking_only_if_there_are_enough(roadside, first):
    jobs = [line(str(vehicle), 900, "belt") for vehicle in range(40)]
    fleet = fleet_of(visits("0") + jobs + [one | {"source": "roadside"} for one in roadside])
    found = rank_parts(fleet.replacements, fleet.as_of, RankingSettings(), has_roadside=True)
    assert found["critical_parts"]["part_code"][0] == first
    assert any("on all orders" in one["message"] for one in found["notices"]) == (first == "belt")
