from tests.road_maps import own_road_cache  # noqa: F401
