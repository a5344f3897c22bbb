from tests.dashboard.page.running import opened, settled, study


def test_another_country_is_chosen_under_data_and_goes_into_the_address():
    app = settled(opened("question=data&p=2&k=0&towns=10"))
    next(one for one in app.selectbox if "country" in one.label).set_value("hungary")
    app = settled(app.run())
    assert (study(app).network.bundled, app.query_params["country"]) == ("hungary-10", "hungary")
    assert "rural" in app.warning[0].value
    assert study(settled(opened("country=VA&k=0&p=1"))).network.places.count == 1
