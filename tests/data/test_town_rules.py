from data.recipes.towns import Town, without_double_counts

BRATISLAVA = Town(1, "Bratislava", 48.15, 17.11, 420_000, 90)


def test_a_borough_goes_but_its_namesake_elsewhere_stays():
    borough = Town(2, "Nové Mesto", 48.17, 17.13, 44_000, 0)
    prefixed = Town(3, "Bratislava - Vajnory", 48.2, 17.2, 6000, 0)
    namesake = Town(4, "Nové Mesto", 48.4, 21.67, 1000, 0)
    assert without_double_counts([BRATISLAVA, borough, prefixed, namesake]) == [
        BRATISLAVA,
        namesake,
    ]


def test_of_two_copies_the_well_known_one_stays():
    copy, town = (
        Town(2, "Komarno", 48.1, 17.2, 32_000, 0),
        Town(3, "Komárno", 47.8, 18.1, 32_287, 30),
    )
    assert without_double_counts([BRATISLAVA, copy, town]) == [BRATISLAVA, town]


def test_namesakes_of_different_size_both_stay():
    towns = [Town(1, "Lehota", 48.3, 18.0, 2200, 0), Town(2, "Lehota", 49.0, 19.0, 900, 0)]
    assert without_double_counts(towns) == towns
