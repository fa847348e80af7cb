"""What the fleet costs."""

from transforms.warehouse.tables.declaration import (
    COST_RATE,
    DAYS,
    MONEY,
    SHARE,
    USAGE,
    VEHICLE_ID,
    VEHICLE_TYPE,
    Result,
    count,
    day,
    number,
    ranged,
    text,
    whole,
)

_MONTH = day("month", "The first day of the month.")
_NO_COSTS = "if the exports have no costs, or damaged ones"
_NO_YEAR = "without twelve whole months that have 30 orders with costs"
_NO_COMPARISON = "without costs for the same months a year earlier"
_NO_MONTH = "without a whole month of orders"
_NO_FORECAST = "without an earlier forecast of which three months are over"
_NO_PAYER = "without a saving, or where under four fifths of the repairs name a payer"
_BASIS = "Where the index comes from. With none, too few prices repeat and it is 1 throughout."
_COSTS = [
    number("cost", "All that was spent, in the month's own money.", MONEY, null=_NO_COSTS),
    number(
        "real_cost", "The same in today's money: that of the report's month.", MONEY, null=_NO_COSTS
    ),
]

PRICE_INDEX = Result(
    "price_index",
    "The level of prices in each month. A month that has been published stands.",
    [
        _MONTH,
        number("price_index", "Against the first month that was published, which is 1."),
        text("basis", _BASIS, values="exports setting none"),
    ],
    key=("month",),
)
VEHICLE_COSTS = Result(
    "vehicle_costs",
    "Each vehicle in each month in which it was watched: cheap parts, labour and towing too.",
    [
        VEHICLE_ID,
        _MONTH,
        number("usage", "Its use.", USAGE, null="if use cannot be measured"),
        *_COSTS,
        number(
            "days_off_road",
            "Its days off the road, each once however many orders overlap.",
            DAYS,
            null="if no order has a date out or a downtime",
        ),
    ],
    key=("vehicle_id", "month"),
    detailed=True,
)
SYSTEM_COSTS = Result(
    "system_costs",
    "Each system in each month. An order's parts go to their own systems, and all else of it to "
    "the system of its dearest part, or of its text.",
    [
        text("system", "By the dictionary of terms; 'other' for what matches none."),
        _MONTH,
        count("jobs", "The orders that were mainly about it."),
        count("roadside_calls", "Those of them in the roadside export."),
        *_COSTS,
    ],
    key=("system", "month"),
    detailed=True,
)
COST_MEASURES = Result(
    "cost_measures",
    "The measures over the months of mart.cost_summary, for the fleet and each part of it.",
    [
        text(
            "dimension",
            "How the fleet is divided.",
            values="fleet system vehicle_type age dealer customer payer",
        ),
        text("level", "The part of it: 'all', a name, or an age in years such as '2-5'."),
        text(
            "measure",
            "What is measured. Money is today's.",
            values="cost orders cost_per_use availability usage_between_calls cost_per_call "
            "days_to_repair repeat_share services_on_time",
        ),
        number("value", "The measure, in its own unit.", null="if there is nothing to measure"),
        number("year_earlier", "The same a year earlier.", null="if that is not known"),
        number("target", "That of [targets].", null="if none is set, and for a system or payer"),
        text("mover", "The system that moved it most.", null="except for the whole fleet"),
    ],
    key=("dimension", "level", "measure"),
    detailed=True,
)
COSTS_BY_AGE = Result(
    "costs_by_age",
    "The mean cumulative cost of a vehicle, in today's money, from the curve's first age on.",
    [
        text("vehicle_type", "A common type, 'other' for the rest, or 'all'."),
        number("age", "The meter's reading, or the age in days.", USAGE),
        count("vehicles", "The vehicles that were watched at that age."),
        *ranged(number("cost", "What a vehicle has cost by then.", MONEY)),
        number("cost_per_use", "The curve's slope there, smoothed.", COST_RATE),
    ],
    key=("vehicle_type", "age"),
)
COSTLY_VEHICLES = Result(
    "costly_vehicles",
    "The vehicles that cost twice their curve or more in the last twelve months, beyond chance.",
    [
        VEHICLE_ID,
        VEHICLE_TYPE,
        number("real_cost", "What it cost, in today's money.", MONEY),
        number("expected_cost", "What its type's curve gives for its use.", MONEY),
        number("p_value", "At most the chance of so much, for one vehicle."),
    ],
    key=("vehicle_id",),
)
COST_FORECAST = Result(
    "cost_forecast",
    "The bill of the next 12 months, in each month's own money.",
    [
        _MONTH,
        *ranged(number("cost", "At today's practice.", MONEY)),
        number(
            "cost_with_plan", "If the lists are followed. Days off the road are on no bill.", MONEY
        ),
    ],
    key=("month",),
)
COST_SUMMARY = Result(
    "cost_summary",
    "The headline figures of the costs, in one row.",
    [
        text("price_basis", _BASIS, values="exports setting none"),
        number("inflation", "The yearly rise in prices that the bill and the orders assume."),
        number("settings_raised_by", "How far the settings' sums were raised, as a share."),
        day("first_month", "The first of the months that are measured.", null=_NO_MONTH),
        day("last_month", "The last of them.", null=_NO_MONTH),
        whole("months", "How many they are: up to 12, all whole.", null=_NO_MONTH),
        number("spend", "What was spent in them, in their own money.", MONEY, null=_NO_COSTS),
        number("spend_before", "The same a year earlier.", MONEY, null=_NO_COMPARISON),
        number("from_use", "The change that more or less use made.", MONEY, null=_NO_COMPARISON),
        number("from_prices", "The change that prices made on top.", MONEY, null=_NO_COMPARISON),
        number("from_rest", "The rest of the change.", MONEY, null=_NO_COMPARISON),
        number(
            "busiest_tenth",
            "The share of the orders that the busiest tenth of the vehicles that came had.",
            SHARE,
            null="with under 30 vehicles",
        ),
        *ranged(number("bill", "The next 12 months, in their own money.", MONEY, null=_NO_YEAR)),
        number("bill_with_plan", "The same if the lists are followed.", MONEY, null=_NO_YEAR),
        day(
            "forecast_made_on", "The oldest report of the last year with a bill.", null=_NO_FORECAST
        ),
        whole("forecast_months", "How many of that bill's months are over.", null=_NO_FORECAST),
        number(
            "forecast_said", "What it said for them, at its practice.", MONEY, null=_NO_FORECAST
        ),
        number("forecast_came", "What they cost.", MONEY, null=_NO_FORECAST),
        number("company_saving", "The company's part of the plan's saving.", MONEY, null=_NO_PAYER),
        number("customer_saving", "The customers' part.", MONEY, null=_NO_PAYER),
    ],
)

TABLES = (
    *(COST_SUMMARY, COST_MEASURES, COST_FORECAST, VEHICLE_COSTS, SYSTEM_COSTS),
    *(COSTS_BY_AGE, COSTLY_VEHICLES, PRICE_INDEX),
)
