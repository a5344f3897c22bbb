import pytest


@pytest.fixture(scope="session", autouse=True)
def _no_test_touches_the_users_own_studies(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROBUST_PMEDIAN_STORE", str(tmp_path_factory.mktemp("store")))
        patch.delenv("ROBUST_PMEDIAN_STORE_MB", raising=False)
        yield
