"""Last month's settings, as they are read back from the warehouse."""

from flows.running.earlier_settings import as_set
from flows.settings.file import Settings


def test_a_cost_that_was_left_to_the_work_orders_is_left_to_them_again():
    then = Settings.model_validate({"policy": {"day_off_road_cost": 3000}})
    now = Settings.model_validate({"policy": {"day_off_road_cost": 9000, "labour_cost": 0}})
    again = Settings.model_validate(as_set(then.model_dump(mode="json"), now))
    assert again.policy.model_dump(exclude_unset=True) == {
        "day_off_road_cost": 3000,
        "labour_cost": 0,
    }
    assert "fitting_cost" not in again.workshop.model_fields_set
