import io
import json
import random
import zipfile
from pathlib import Path

import pytest

from dashboard.study import file
from dashboard.study.file import dump_study, load_study
from dashboard.study.study import Study
from solver import InputError
from tests.dashboard.study import samples
from tests.dashboard.study.samples import essence, full_study, saving


def rewritten(contents, **changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(contents)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            is_index = name == "study.json"
            new.writestr(name, json.dumps(json.loads(part) | changes) if is_index else part)
    return buffer.getvalue()


@pytest.mark.parametrize("make", [full_study, lambda: saving(Study().changed(towns=6), "A"), Study])
def test_a_study_reads_back_equal(make):
    assert essence(load_study(dump_study(make()))) == essence(make())


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("version-1", samples.assert_is_the_first_sample),
        ("version-1-beyond-links", samples.assert_is_beyond_links),
        ("version-2", samples.assert_is_the_second_sample),
    ],
)
def test_the_sample_of_each_version_opens(name, check):
    check(load_study(Path(__file__).with_name(f"{name}.study").read_bytes()))


def test_a_corrupted_file_is_refused_or_reads_the_same():
    whole, dice, refused = dump_study(full_study()), random.Random(1), 0
    expected = essence(full_study())
    for _ in range(300):
        at = dice.randrange(len(whole))
        flipped = whole[:at] + bytes([whole[at] ^ dice.randrange(1, 256)]) + whole[at + 1 :]
        try:
            assert essence(load_study(dice.choice([flipped, flipped, whole[:at]]))) == expected
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 99}, "Upgrade"),
        ({"format": "other"}, "describes no study"),
        ({"data": 7}, "entry 7"),
        ({"settings": {"p": ["0"]}}, "A setting"),
        ({"settings": {"p": 3}}, "lists of text"),
        ({"name": None}, "'name'"),
    ],
)
def test_wrong_contents_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_study(rewritten(dump_study(full_study()), **changes))


def test_a_file_cannot_switch_on_street_tiles_or_unpack_without_limit(monkeypatch):
    contents = rewritten(dump_study(full_study()), settings={"streets": ["1"]})
    assert not load_study(contents).settings.streets
    monkeypatch.setattr(file, "MOST_INDEX_BYTES", 100)
    with pytest.raises(InputError, match="too much"):
        load_study(contents)


def test_a_scenario_file_is_sent_to_compare():
    with pytest.raises(InputError, match="under Compare"):
        load_study(b'{"format": "robust-pmedian scenarios"}')
