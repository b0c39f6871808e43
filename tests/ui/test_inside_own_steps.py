from streamlit.testing.v1 import AppTest


def page():
    import imfea
    from imfea.teaching.walk import Walk
    from imfea.ui.inside.step_view import show_step
    from tests.search.test_own_steps import OWN

    steps = imfea.steps(imfea.read("bakery"), generations=1, islands=2, population=4, **OWN)
    for index in (1, 2, 3):
        show_step(Walk(steps[0].settings, steps), index, 0)


def test_each_phase_names_its_function():
    app = AppTest.from_function(page, default_timeout=120).run()
    assert not app.exception
    optimise, compete, share = (one.value.replace("\\", "") for one in app.info)
    assert "restless" in optimise and "over_the_worst" in share
    assert "best_champion" in compete and "2 evaluations" in compete
