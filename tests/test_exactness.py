from tests.exactness import check_seed


def test_the_long_run_finds_no_fault_in_its_first_seeds():
    assert [fault for _, _, fault in map(check_seed, range(60)) if fault] == []
