from dataclasses import fields, replace
from urllib.parse import parse_qs

import pytest

from dashboard.study.link import from_query, from_record, to_query, to_record
from dashboard.study.settings import Settings
from solver.places import bundled_count

BRATISLAVA, KOSICE, NITRA = "3060972", "724443", "3058531"
# Links are kept and sent, so this one must open the same view in every later version.
SAMPLE = (
    "p=6&rho=0.375&k=3&theta=-0.5&towns=60&costs=straight&capacity=900000&penalty=250"
    "&method=textbook&subproblem=kkt&time_limit=30&gap=1e-06&question=trade-offs&view=both"
    f"&curve=k&within=45&slide=2&required={KOSICE}&forbidden={NITRA}&protected={BRATISLAVA}"
    f"&failed={NITRA}&open={KOSICE}&open={NITRA}&share=0.8"
)
SAMPLE_SETTINGS = Settings(
    p=6,
    rho=0.375,
    k=3,
    theta=-0.5,
    towns=60,
    costs="straight",
    capacity=900_000,
    penalty=250,
    method="textbook",
    subproblem="kkt",
    time_limit=30,
    gap=1e-6,
    question="trade-offs",
    view="both",
    curve="k",
    within=45,
    share=0.8,
    slide=2,
    required=(KOSICE,),
    forbidden=(NITRA,),
    protected=(BRATISLAVA,),
    failed=(NITRA,),
    existing=(KOSICE, NITRA),
)


def test_the_sample_link_is_read_and_written():
    assert from_query(parse_qs(SAMPLE)) == (SAMPLE_SETTINGS, [])
    assert to_query(SAMPLE_SETTINGS) == parse_qs(SAMPLE)


def test_a_link_carries_all_but_what_belongs_to_one_machine():
    more = f"&max_new=2&budget=1500.5&goal=reach&plan=kept&kept={NITRA}&everyone=1"
    more += "&circle=48.5,-19&radius=12.5&circle_roads=1&closed=47.1,9.5;47.2,9.6&tool=road"
    query = parse_qs(SAMPLE + more + "&harden=3&by=Region")
    settings, notices = from_query(query)
    assert (to_query(settings), notices) == (query, [])
    usual = {one.name for one in fields(Settings) if getattr(settings, one.name) == one.default}
    assert usual == {"backend", "streets"}
    assert from_record(to_record(settings)) == settings.looking_like(Settings())


def test_a_record_from_before_a_setting_existed_gives_its_default():
    assert from_record({"p": ["3"], "from_the_future": ["1"]}) == Settings(p=3)


def test_a_link_to_todays_network_has_it_in_hand_unless_it_says_otherwise():
    settings, _ = from_query({"question": ["network"], "open": [NITRA]})
    assert settings.plan == "today"
    best = replace(settings, plan="best")
    assert from_query(to_query(best))[0] == best


def test_the_defaults_need_no_query():
    assert to_query(Settings()) == {}


def test_all_towns():
    assert from_query({"towns": ["all"]})[0].towns == bundled_count()


@pytest.mark.parametrize(
    "query",
    [
        *("p=0", "p=2.5", "p=x", "rho=nan", "rho=1.01", "k=-1", "theta=2", "theta=-inf"),
        *("towns=99999", "costs=file", "capacity=-1", "penalty=inf", "method=magic"),
        *(
            "time_limit=0",
            "gap=2",
            "question=x",
            "view=x",
            "curve=x",
            "slide=-1",
            "open=x",
            "goal=x",
            "max_new=-1",
            "plan=x",
            "everyone=2",
            *("circle=48", "circle=1,2,3", "circle=nan,1", "closed=1,2;x", "radius=-1", "tool=x"),
        ),
    ],
)
def test_a_bad_value_gives_a_notice_and_the_default(query):
    settings, (notice,) = from_query(parse_qs(query))
    name, value = query.split("=")
    assert settings == Settings()
    assert f"link's {name} " in notice
    assert f"“{value}”" in notice


def test_a_site_both_required_and_forbidden_stays_required():
    settings, notices = from_query({"required": [NITRA], "forbidden": [NITRA, KOSICE]})
    assert (settings.required, settings.forbidden, len(notices)) == ((NITRA,), (KOSICE,), 1)


def test_a_link_cannot_switch_on_street_tiles():
    assert not from_query({"streets": ["True"]})[0].streets


def test_a_link_says_that_it_cannot_carry_own_data():
    query = to_query(Settings(p=3, required=("secret depot",)), own_data=True)
    assert query == {"p": ["3"]}
    settings, (notice,) = from_query(query | {"data": ["own"]})
    assert settings == Settings(p=3)
    assert "cannot carry" in notice


def test_ids_left_over_from_own_data_stay_out_of_the_link():
    assert to_query(Settings(required=("secret depot", NITRA))) == {"required": [NITRA]}
