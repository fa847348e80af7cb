"""One vehicle or part under several spellings, and two under nearly the same."""

from tests.economies import copied_warehouse, economise, shared_validation

economies = economise(shared_validation, copied_warehouse)

HEADER = "vehicle_id,date_in,odometer,part_code,part_name\n"


def visits(*names_and_readings):
    return "".join(
        f"{name},2024-{month:02}-10,{km},,\n"
        for month, (name, km) in enumerate(names_and_readings, 1)
    )


def names(desk, column="vehicle_id"):
    return [name for (name,) in desk.lines(f"DISTINCT {column}")]


def test_spellings_are_one_in_the_commonest_even_across_a_typing_error(desk):
    plates = ["34 ABC 100", "34ABC100", "34-abc-100", "34ABC100", "34.ABC.100"]
    desk.receive(HEADER, a=visits(*zip(plates, [1000, 2000, 30_000, 4000, 5000], strict=True)))
    assert names(desk) == ["34ABC100"]
    assert names(desk.correct('apart.vehicles = ["34 ABC 100"]')) == ["34 ABC 100", "34ABC100"]


def test_odometers_that_take_turns_show_two_vehicles(desk):
    desk.receive(
        HEADER, a=visits(("1-23", 90_000), ("12-3", 40_000), ("1-23", 95_000), ("12-3", 44_000))
    )
    assert names(desk) == ["1-23", "12-3"]
    assert names(desk.correct('same_vehicle = { "12-3" = "1-23" }')) == ["1-23"]


def test_a_plate_is_tied_to_a_chassis_number_in_any_spelling(desk):
    desk.receive(HEADER, a=visits(("34 ABC 100", 1000), ("34ABC100", 2000), ("NMB1", 3000)))
    assert names(desk.correct('same_vehicle = { "34-ABC-100" = "nmb1" }')) == ["NMB1"]


def test_codes_are_one_unless_their_names_show_two(desk):
    parts = [
        "A 000 42,Balata",
        "A00042,BALATA",
        "a00042,Balata",
        "A00042,",
        "12-345,Pump",
        "123-45,Mirror",
    ]
    parts += [",V-belt", ",V belt", ",V-belt", ",Hose 1.5", ",Hose 15"]
    desk.receive(
        HEADER, a="".join(f"T,2024-01-{day:02},,{one}\n" for day, one in enumerate(parts, 1))
    )
    assert names(desk, "coalesce(part_code, part_name)") == [
        *("12-345", "123-45", "A00042", "Hose 1.5", "Hose 15", "V-belt")
    ]
