from tests.dashboard.page.running import memory, menu, opened, save, settled, study


def test_another_country_is_chosen_under_data_and_goes_into_the_address():
    app = settled(opened("question=data&p=2&k=0&towns=10"))
    next(one for one in app.selectbox if "country" in one.label).set_value("hungary")
    app = settled(app.run())
    assert (study(app).network.bundled, app.query_params["country"]) == ("hungary-10", "hungary")
    assert "rural" in app.warning[0].value
    assert study(settled(opened("country=VA&k=0&p=1"))).network.places.count == 1


def test_the_menus_link_lets_a_stakeholder_save_only_into_a_copy():
    owner = save(settled(opened("p=2&k=0&towns=10")), "Ours")
    query = menu(owner, "study-menu").code[0].value.partition("?")[2]
    guest = menu(settled(opened(query)), "study-menu")
    labels = {button.label for button in guest.button}
    assert "Make a copy" in labels and "Delete…" not in labels
    assert owner.query_params["study"] not in query + guest.code[0].value
    save(settled(guest), "Theirs")
    assert [plan.name for plan in study(guest).scenarios] == ["Ours", "Theirs"]
    assert memory(guest).workspace.can_change
    assert [plan.name for plan in study(settled(owner.run())).scenarios] == ["Ours"]
