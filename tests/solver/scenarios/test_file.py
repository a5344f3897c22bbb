import base64
import json
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from solver import Event, InputError, Parameters, Result, evaluate, solve
from solver.analysis import fail_sites
from solver.evaluation.failures import apply_failure
from solver.model.failure import Circle, Failure, Road
from solver.places import Network, Places, bundled_network, with_capacity
from solver.places.building import instance_of
from solver.scenarios import Scenario, dump_scenarios, load_scenarios, matrices
from solver.scenarios.file import checksum
from tests.capacity_brute_force import capacitated_case
from tests.scenario_cases import awkward_scenario, line_scenario, random_scenario

# Saved by version 1. Never write it again: it stands for the files that users have kept.
SAMPLE = (Path(__file__).parent / "version-1.json").read_bytes()
SAMPLE_2 = (Path(__file__).parent / "version-2.json").read_bytes()


def contents(value):
    """Everything in a scenario, as plain values."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return list(value.items())
    if hasattr(value, "__dataclass_fields__"):
        return {name: contents(getattr(value, name)) for name in value.__dataclass_fields__}
    return value


def check_round_trip(*scenarios):
    loaded = load_scenarios(dump_scenarios(scenarios))
    assert list(map(contents, loaded)) == list(map(contents, scenarios))
    return loaded


def resealed(change, sample=SAMPLE):
    """The sample after `change`, with a checksum that fits, as another program might write it."""
    document = json.loads(sample)
    change(document)
    return json.dumps(document | {"checksum": checksum(document)})


def test_scenarios_come_back_whole():
    check_round_trip(awkward_scenario(), *map(random_scenario, range(30)))


def with_everything():
    """Two places, and two depots of their own. Depot 1 has no route to place 2."""
    places = Places(
        ids=("1", "2", "1", "2"),
        names=("Ash", "Birch", "North depot", "South depot"),
        latitude=np.array([1000.0, 2000, 1100, 1900]),
        longitude=np.array([500.0, 500, 600, 600]),
        demand=np.array([10.0, 30, 0, 0]),
        candidate=np.array([False, False, True, True]),
        capacity=np.full(4, np.inf),
        site_only=np.array([False, False, True, True]),
        existing=np.array([False, False, True, False]),
        opening_cost=np.array([0.0, 0, 5, 7]),
        columns={"Ward": ("007", "=1+1", "", ""), "Kind": ("", "", "hub", "shop")},
        shapes=(shapely.box(400, 900, 600, 1100).wkb, None, None, None),
        planar=True,
    )
    instance = instance_of(places, np.array([[1, 9], [np.inf, 2], [0, np.inf], [np.inf, 0]]))
    network = Network(places, instance, "roads", "min", "Depots", roads="a" * 64)
    parameters = Parameters(p=2, k=1, theta=0, existing=[2], max_new=1, budget=7)
    detours = np.array([[1, 12], [np.inf, 2], [0, np.inf], [np.inf, 0]])
    plan = evaluate(instance, parameters, [2, 3])
    today = evaluate(instance, parameters, [2])
    road = Road("High Street", [(47.1, 9.5)], [[(47.0, 9.5), (47.2, 9.5)]])
    return Scenario(
        "Flood",
        network,
        parameters,
        apply_failure(instance, parameters, plan, Failure(sites=[2]), detours),
        today=apply_failure(instance, parameters, today, Failure(), detours[:, :1] + 3),
        today_detours=detours[:, :1] + 3,
        reach=5,
        hazard=Failure(Circle(1100, 600, 50, True), (road,)),
        detours=detours,
    )


def test_separate_sites_decisions_and_hazards_come_back_whole():
    flood = with_everything()
    covering = replace(flood.parameters, within=5)
    plan = evaluate(flood.network.instance, covering, [3])
    check_round_trip(flood, Scenario("Reach", flood.network, covering, plan))


def with_threats():
    """Plans whose worst case is an event or a circle, and one under an event that is no threat."""
    towns = replace(bundled_network(6, "straight"), currency="€", period="year")
    priced = replace(towns.places, opening_cost=np.arange(6.0) * 1e5)
    slow = towns.instance.costs * 3
    flood = Event("Flood", [0, 2], slow, shapely.box(17, 48, 18.2, 48.4).wkb)
    instance = replace(instance_of(priced, towns.instance.costs), events=(flood,))
    network = replace(towns, places=priced, instance=instance)
    calm = replace(network, instance=replace(instance, events=()))
    money, wide = Parameters(p=2, k=0, theta=0, rate=0.5), Parameters(k=0, disaster_radius=60)
    plan = evaluate(calm.instance, wide, [0, 1, 2])
    what_if = apply_failure(calm.instance, wide, plan, Failure(event=flood, sites=[1]))
    return [
        Scenario("Event", network, money, evaluate(network.instance, money, [0, 1])),
        Scenario("Circle", calm, wide, plan),
        Scenario("What if", calm, wide, what_if, today=what_if),
    ]


def test_threats_and_money_come_back_whole():
    check_round_trip(*with_threats())


def test_the_version_3_sample_still_opens():
    event, circle, what_if = load_scenarios(Path(__file__).with_name("version-3.json").read_bytes())
    assert (event.outcome.worst_threat.event.name, event.failed) == ("Flood", (0,))
    assert (event.parameters.rate, event.outcome.site_cost, event.network.currency) == (
        0.5,
        1e5,
        "€",
    )
    assert (circle.outcome.worst_threat.circle.radius, circle.failure) == (60, Failure())
    assert (what_if.failed, what_if.network.instance.events) == ((0, 1, 2), ())
    assert what_if.failure.event == event.network.instance.events[0]


def test_a_bound_on_an_unproven_worst_case_is_kept_as_a_bound():
    line = line_scenario()
    worst = 2 * line.outcome.worst_cost
    objective = 0.75 * line.outcome.normal_cost + 0.25 * worst
    bounded = replace(line.outcome, objective=objective, worst_cost=worst, worst_proven=False)
    check_round_trip(replace(line, outcome=bounded))


def test_the_version_2_sample_still_opens():
    (flood,) = load_scenarios(SAMPLE_2)
    assert contents(flood) == contents(with_everything())
    assert flood.outcome.scenario_cost == 10 * 12 + 30 * 2
    assert flood.today.scenario_cost == 10 * 4 + 30 * 18
    assert flood.today.normal.unserved.tolist() == [0, 30, 0, 0]


@pytest.mark.parametrize("costs", ["driving", "straight"])
def test_loaded_networks_with_equal_costs_share_one_matrix(costs):
    networks = [with_capacity(bundled_network(6, costs), limit) for limit in (None, 1e7, 2e7)]
    plan = evaluate(networks[0].instance, Parameters(), [0])
    saved = [Scenario(str(at), one, Parameters(), plan) for at, one in enumerate(networks)]
    assert len({id(one.network.instance.costs) for one in check_round_trip(*saved)}) == 1


def test_matrices_are_bounded_by_bytes(monkeypatch):
    saved = [
        Scenario(str(count), one, Parameters(), evaluate(one.instance, Parameters(), [0]))
        for count in (10, 11, 12)
        for one in [bundled_network(count, "straight")]
    ]
    monkeypatch.setattr(matrices, "MOST_BYTES_IN_MEMORY", 1000)
    loaded = [one.network.instance for one in check_round_trip(*saved)]
    assert [one.costs.flags.owndata for one in loaded] == [True, False, False]
    assert solve(loaded[2], Parameters(p=2)).status == "optimal"
    monkeypatch.setattr(matrices, "MOST_BYTES", 2000)
    with pytest.raises(InputError, match="which is the limit"):
        load_scenarios(dump_scenarios(saved))


def test_scenarios_with_capacities_come_back_whole():
    check_round_trip(*(random_scenario(seed, capacitated_case) for seed in range(10)))


@pytest.mark.parametrize("costs", ["driving", "straight"])
@pytest.mark.parametrize("time_limit", [None, 0])
def test_a_result_keeps_its_status_bound_and_history(costs, time_limit):
    network, parameters = bundled_network(15, costs), Parameters(p=3, protected=[0])
    result = solve(network.instance, parameters, time_limit=time_limit)
    chosen = fail_sites(network.instance, parameters, result, result.open)
    loaded = check_round_trip(
        Scenario("A", network, parameters, result), Scenario("B", network, parameters, chosen)
    )
    assert isinstance(loaded[0].outcome, Result)
    assert loaded[0].network is loaded[1].network
    assert loaded[0].network.digest == network.digest


def test_costs_are_stored_once_and_straight_lines_not_at_all():
    driving = bundled_network(12)
    networks = [driving, with_capacity(driving, 1e7), bundled_network(12, "straight")]
    scenarios = [
        Scenario(str(number), one, Parameters(), evaluate(one.instance, Parameters(), [0]))
        for number, one in enumerate(networks)
    ]
    document = json.loads(dump_scenarios(scenarios))
    assert [network["matrix"] for network in document["networks"]] == ["0", "0", None]
    assert len(document["matrices"]) == 1
    check_round_trip(*scenarios)


def test_the_version_1_sample_still_opens():
    solved, limited, straight = load_scenarios(SAMPLE)
    assert (solved.name, solved.open, solved.failed) == ("Solved", (0, 3), (3,))
    assert (solved.outcome.normal_cost, solved.outcome.worst_cost) == (7000, 28000)
    assert solved.outcome.status == "optimal"
    assert solved.parameters == Parameters(p=2, k=1, theta=0, forbidden=[1], protected=[0])
    assert limited.outcome.scenario.unserved.tolist() == [0, 0, 100, 300]
    assert straight.network.places.names == ("Žilina", "=1+1")
    assert straight.network.instance.costs[0, 1] == pytest.approx(111.19, abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    whole = lambda text: int(float(text)) if float(text).is_integer() else float(text)  # noqa: E731
    document = json.loads(SAMPLE, parse_float=whole)
    text = json.dumps(document, indent=2, sort_keys=True, ensure_ascii=False)
    assert len(load_scenarios(text.replace("\n", "\r\n").encode(encoding))) == 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "is empty"),
        (b"name,latitude\nA,1", "not a scenario file"),
        (b"PK\x03\x04\xff\xfe", "not a scenario file"),
        (b'{"type": "FeatureCollection"}', "not a scenario file"),
        (b"[1]", "not a scenario file"),
        (b"[" * 100_000, "not a scenario file"),
        (SAMPLE[:-40], "cut short"),
        (SAMPLE.replace(b'"version": 1', b'"version": 9'), "has version 9.*Upgrade"),
        (SAMPLE.replace(b'"version": 1', b'"version": true'), "no valid version"),
        (SAMPLE.replace(b"Cedar", b"Cider"), "changed since it was saved.*Nothing was loaded"),
    ],
    ids=range(10),
)
def test_a_wrong_file_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        load_scenarios(data)


def test_no_changed_byte_goes_unnoticed():
    original = list(map(contents, load_scenarios(SAMPLE)))
    for position in range(0, len(SAMPLE), 3):
        damaged = bytearray(SAMPLE)
        damaged[position] ^= 1 << position % 8
        try:
            loaded = load_scenarios(bytes(damaged))
        except InputError:
            continue
        assert list(map(contents, loaded)) == original


@pytest.mark.parametrize(
    ("part", "values", "message"),
    [
        ("scenarios", {"open": [0, 9]}, "'open' holds 9, which is not a candidate"),
        ("scenarios", {"open": []}, "'open' is empty"),
        ("scenarios", {"worst_cost": 1}, "'worst_cost' is not what the plan costs"),
        ("scenarios", {"network": -1}, "'network' refers to entry -1"),
        ("scenarios", {"name": "Limited"}, "Two scenarios are named 'Limited'"),
        ("networks", {"demand": [1, 2]}, "'demand' has 2 entries instead of 4"),
        ("networks", {"latitude": [0, 0, 0, 91]}, "'latitude' goes beyond"),
        ("networks", {"ids": ["a"] * 4}, "an id twice"),
        ("networks", {"ids": [""] * 8000, "sites": [0] * 8000}, "the limit is"),
    ],
)
def test_contradictions_are_named(part, values, message):
    with pytest.raises(InputError, match=message):
        load_scenarios(resealed(lambda document: document[part][0].update(values)))


def test_a_matrix_that_unpacks_to_too_much_is_refused():
    packed = base64.b64encode(zlib.compress(bytes(10**6))).decode()
    with pytest.raises(InputError, match="does not hold 4 × 4 costs"):
        load_scenarios(resealed(lambda document: document.update(matrices=[packed])))


@pytest.mark.parametrize("sample", [SAMPLE, SAMPLE_2], ids=["1", "2"])
def test_a_wrong_type_anywhere_is_an_input_error(sample):
    def paths(value, path=()):
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(min(1, len(value))):
                yield (*path, key)
                yield from paths(value[key], (*path, key))

    for *parents, last in paths(json.loads(sample) | {"checksum": None}):

        def spoil(part, parents=parents, last=last):
            for key in parents:
                part = part[key]
            part[last] = [[{}]]

        if last != "checksum":
            with pytest.raises(InputError):
                load_scenarios(resealed(spoil, sample))


def test_a_file_that_would_not_load_is_not_written():
    with pytest.raises(InputError, match="Two scenarios are named 'Line'"):
        dump_scenarios([line_scenario(), replace(line_scenario([1]), name="Line")])
