from dataclasses import replace
from urllib.parse import parse_qs

import hypothesis
import pytest
from hypothesis import strategies as st

from dashboard.study.link import PARAMETERS, from_query, from_record, to_query, to_record
from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver.model.settings import Choice, Number, WholeNumber
from solver.places import bundled_count
from tests.dashboard.study.samples import saving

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


def test_the_other_released_parameters_are_read_and_written():
    more = f"&max_new=2&budget=1500.5&goal=reach&plan=kept&kept={NITRA}&everyone=1"
    more += "&circle=48.5,-19&radius=12.5&circle_roads=1&closed=47.1,9.5;47.2,9.6&tool=road"
    query = parse_qs(SAMPLE + more + "&harden=3&by=Region")
    settings, notices = from_query(query)
    assert (to_query(settings), notices) == (query, [])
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


def test_a_link_names_any_country_and_its_towns():
    settings, notices = from_query({"country": ["HU"], "towns": ["all"], "required": ["3054643"]})
    study = Study(settings=settings)
    assert (study.network.bundled, study.network.unit, notices) == ("hungary-all", "km", [])
    assert study.network.places.names[study.parameters.required[0]] == "Budapest"
    assert to_query(settings)["country"] == ["hungary"]
    small = Study().in_country("liechtenstein")
    assert small.network.bundled == "liechtenstein-all"
    assert saving(small, "A").in_country("slovakia").reopening("A").network is small.network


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
            "country=x",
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


def values_of(kind):
    """Anything that a declaration allows."""
    points = st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2)
    if isinstance(kind, WholeNumber):
        return st.integers(kind.lowest, bundled_count())
    if isinstance(kind, Number):
        return st.floats(kind.lowest, kind.highest, allow_infinity=False)
    if isinstance(kind, Choice):
        return st.sampled_from(list(kind.choices))
    return {
        "Switch": st.booleans(),
        "Country": st.sampled_from(["slovakia", "hungary"]),
        "Text": st.text(max_size=5),
        "Texts": st.lists(st.text(max_size=5), max_size=2),
        "PlaceIds": st.lists(st.sampled_from([BRATISLAVA, KOSICE, NITRA]), max_size=2),
        "PlanKey": st.sampled_from(["best", "today", "kept", "saved-0123456789"]),
        "Position": points,
        "Positions": st.lists(points, max_size=2),
    }[type(kind).__name__]


@hypothesis.settings(derandomize=True, max_examples=60, deadline=None)
@hypothesis.given(
    st.fixed_dictionaries(
        {}, optional={one.name: values_of(one.kind) for one in PARAMETERS.values()}
    )
)
def test_whatever_the_declarations_allow_comes_back_from_a_link_and_a_record(values):
    settings = Settings(**values)
    settings = settings.with_sites("required", settings.required)
    assert from_query(to_query(settings)) == (settings, [])
    assert from_record(to_record(settings)) == settings.looking_like(Settings())


def test_a_record_with_values_beyond_the_old_ranges_of_a_link_opens():
    settings = from_record({"penalty": ["1e+16"], "theta": ["-200"]})
    assert (settings.penalty, settings.theta) == (1e16, -200)


def test_a_released_link_with_today_in_hand_proposes_its_kept_plan():
    settings, _ = from_query({"open": [NITRA], "kept": [KOSICE], "plan": ["today"]})
    assert [plan.key for plan in Study(settings=settings).pair] == ["today", "kept"]
