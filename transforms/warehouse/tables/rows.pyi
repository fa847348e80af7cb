# Written by row_types.py from the declared tables. Do not edit: run `make docs`.
# In a run that was made before a column was added, the column is None whatever its type says.
# ruff: noqa
# fmt: off
from datetime import date, datetime
from typing import Any, Literal, TypeAlias, overload
from typing_extensions import ReadOnly, TypedDict

class PartRow(TypedDict):
    """A row of any view that names a part."""
    part_code: ReadOnly[str | None]

class SegmentRow(TypedDict):
    """A row of any view that is about one segment of a part."""
    part_code: ReadOnly[str]
    segment: ReadOnly[str]

class MessageRow(TypedDict):
    """A row of any view that keeps a sentence for translation."""
    template: ReadOnly[str | None]
    details: ReadOnly[str | None]

AnyView: TypeAlias = Literal['acknowledged', 'advice_with_earlier_settings', 'backlog', 'backtest', 'call_ins', 'changes', 'coming_work', 'corrections', 'cost_curves', 'cost_forecast', 'cost_measures', 'cost_summary', 'costly_vehicles', 'costs_by_age', 'critical_parts', 'dealer_comparison', 'decisions', 'early_warnings', 'expectation_results', 'export_changes', 'follow_up', 'funnel', 'headlines', 'idle_stock', 'intake', 'interval_choices', 'interval_criteria', 'interval_scenarios', 'joint_plans', 'last_jobs', 'level_intervals', 'life_candidates', 'life_factors', 'life_meters', 'life_models', 'life_parameters', 'lifetimes', 'lost_cells', 'method_comparison', 'months', 'next_visit', 'notices', 'odometer_outliers', 'order_choices', 'orders_now', 'part_choices', 'part_impact', 'part_waits', 'parts', 'policies', 'price_index', 'progress', 'purchase_totals', 'purchases', 'questioned_figures', 'recalls', 'recommendations', 'rejected_rows', 'retention', 'scenarios', 'scorecard', 'screened_parts', 'services_kept', 'straying_customers', 'summary', 'survey_rankings', 'surveys', 'survival_curves', 'system_costs', 'vehicle_contacts', 'vehicle_costs', 'vehicles_at_risk', 'vehicles_today', 'with_earlier_settings']

class RunsRow(TypedDict):
    run_id: int
    status: Literal['running', 'good', 'failed']
    started_at: datetime
    finished_at: datetime | None
    requested_as_of: date | None
    as_of: date | None
    backfill: bool
    input_hashes: list[str]
    settings: str
    corrections: str
    templates_hash: str
    code_version: str
    error: str | None
    accepted: str | None
    decisions: str | None

class AcknowledgedRow(TypedDict):
    decision_id: str
    warning: int | None
    dealer: str | None
    measure: str | None
    observed_then: int
    has_worsened: bool

class AdviceWithEarlierSettingsRow(TypedDict):
    part_code: str
    segment: str
    action: Literal['replace_early', 'run_to_failure', 'not_proven', 'seldom_fails', 'supply_problem', 'no_model', 'by_vehicle_type', 'withheld']
    replace_at: float | None

class BacklogRow(TypedDict):
    priority: int
    vehicle_id: str
    vehicle_type: str | None
    visit_date: date
    part_code: str
    part_name: str
    position: str | None
    part_age: float
    age_known: bool
    replace_at: float
    due_date: date
    overdue: bool
    failure_probability: float
    expected_saving: float | None
    visit_saving: float | None
    quantity: float
    waiting_cost: float | None
    segment: str
    due_reading: float | None
    limit_reading: float | None
    limit_date: date
    by_calendar: bool
    life_ratio: float
    next_life_ratio: float
    waits_for_parts: bool

class BacktestRow(TypedDict):
    part_code: str
    forecast_as_of: date
    forecast: float
    low: float
    high: float
    actual: int
    within: bool
    added_planned: int
    one_vehicle_in: int

class CallInsRow(TypedDict):
    priority: int
    vehicle_id: str
    vehicle_type: str | None
    visit_date: date
    part_code: str
    part_name: str
    position: str | None
    part_age: float
    age_known: bool
    replace_at: float
    due_date: date
    overdue: bool
    failure_probability: float
    expected_saving: float | None
    visit_saving: float | None
    quantity: float
    waiting_cost: float | None
    segment: str
    due_reading: float | None
    limit_reading: float | None
    limit_date: date
    by_calendar: bool
    life_ratio: float
    next_life_ratio: float
    waits_for_parts: bool

class ChangesRow(TypedDict):
    part_code: str
    part_name: str
    segment: str | None
    change: Literal['entered', 'left', 'interval']
    before: float | None
    after: float | None
    reason: str
    template: str
    details: str
    action_before: str | None
    action_after: str | None

class ComingWorkRow(TypedDict):
    vehicle_id: str
    part_code: str
    part_name: str
    position: str | None
    part_age: float
    age_known: bool
    replace_at: float
    due_date: date
    overdue: bool
    failure_probability: float
    quantity: float
    segment: str
    due_reading: float | None
    limit_reading: float | None
    limit_date: date
    by_calendar: bool
    waits_for_parts: bool

class CorrectionsRow(TypedDict):
    correction: int
    reason: str
    rows_changed: int

class CostCurvesRow(TypedDict):
    part_code: str
    segment: str
    ratio: float
    deciding: bool
    age: float
    cost_rate: float
    efficiency: float

class CostForecastRow(TypedDict):
    month: date
    cost: float
    cost_low: float
    cost_high: float
    cost_with_plan: float

class CostMeasuresRow(TypedDict):
    dimension: Literal['fleet', 'system', 'vehicle_type', 'age', 'dealer', 'customer', 'payer']
    level: str
    measure: Literal['cost', 'orders', 'cost_per_use', 'availability', 'usage_between_calls', 'cost_per_call', 'days_to_repair', 'repeat_share', 'services_on_time']
    value: float | None
    year_earlier: float | None
    target: float | None
    mover: str | None

class CostSummaryRow(TypedDict):
    price_basis: Literal['exports', 'setting', 'none']
    inflation: float
    settings_raised_by: float
    first_month: date | None
    last_month: date | None
    months: int | None
    spend: float | None
    spend_before: float | None
    from_use: float | None
    from_prices: float | None
    from_rest: float | None
    busiest_tenth: float | None
    bill: float | None
    bill_low: float | None
    bill_high: float | None
    bill_with_plan: float | None
    forecast_made_on: date | None
    forecast_months: int | None
    forecast_said: float | None
    forecast_came: float | None
    company_saving: float | None
    customer_saving: float | None

class CostlyVehiclesRow(TypedDict):
    vehicle_id: str
    vehicle_type: str | None
    real_cost: float
    expected_cost: float
    p_value: float

class CostsByAgeRow(TypedDict):
    vehicle_type: str
    age: float
    vehicles: int
    cost: float
    cost_low: float
    cost_high: float
    cost_per_use: float

class CriticalPartsRow(TypedDict):
    part_code: str
    part_name: str
    rank: int
    group_name: str
    vehicles_served: int | None
    wait_days: float | None
    mean_price: float | None
    closeness: float | None
    pinned: bool
    firmness: float | None
    long_wait: bool
    kept_for: Literal['early_warning', 'late_export', 'replaced_early', 'decision'] | None

class DealerComparisonRow(TypedDict):
    measure: Literal['comebacks', 'missed_work']
    dealer: str
    cases: int
    observed: int
    expected: float
    limit_low: float
    limit_high: float
    standing: Literal['worse', 'usual', 'better']
    monthly_cost: float | None

class DecisionsRow(TypedDict):
    part_code: str | None
    action: Literal['run_to_failure', 'replace_at', 'cap_order', 'acknowledge']
    reason: str
    applied: bool
    yearly_cost: float | None
    decision_id: str
    status: Literal['in_force', 'lapsed', 'ended', 'unmatched', 'no_model']
    part_name: str | None
    dealer: str | None
    vehicle_id: str | None
    age: float | None
    quantity: int | None
    decided_on: date | None
    until: date | None

class EarlyWarningsRow(TypedDict):
    kind: Literal['batch', 'new_vehicles', 'jump', 'vehicle']
    part_code: str | None
    period_from: date
    period_to: date
    observed: int
    expected: float
    warning: int
    status: Literal['new', 'goes_on', 'ended']
    part_name: str | None
    vehicle_id: str | None
    first_failure: date
    warned_on: date
    p_value: float
    cost: float | None
    excess_cost: float | None
    vehicles_at_risk: int
    monthly_cost: float | None

class ExpectationResultsRow(TypedDict):
    file: str
    suite: str
    expectation: str
    column: str | None
    success: bool
    unexpected_count: int | None
    action: Literal['reject', 'blank', 'warn']

class ExportChangesRow(TypedDict):
    change_id: str
    kind: Literal['column', 'words', 'meter', 'part_code', 'vehicle', 'dealer', 'period', 'price', 'quantity', 'charge', 'total', 'stay', 'lead_time', 'count', 'pack', 'age']
    file: str
    subject: str
    holds_report: bool
    remedy: str
    remedy_file: Literal['fleetcare.toml', 'corrections.toml'] | None
    accepted: bool
    effect: Literal['rows', 'cells', 'part', 'price', 'joined', 'figure', 'unwatched', 'awaited'] | None
    source: Literal['roadside', 'service', 'vehicles', 'stock']
    files: int
    message: str
    template: str
    details: str
    first_day: date | None
    last_day: date | None

class FollowUpRow(TypedDict):
    vehicle_id: str
    part_code: str
    outcome: Literal['done', 'failed_first', 'missed', 'not_seen']
    part_name: str
    position: str | None
    list: Literal['next_visit', 'call_ins']
    listed_on: date
    due_date: date
    replaced_on: date | None
    missed_on: date | None
    dealer: str | None

class FunnelRow(TypedDict):
    step: int
    rule: Literal['loaded', 'outside_period', 'no_part', 'returns', 'cheap_parts', 'companions', 'comebacks']
    lines: int
    orders: int
    vehicles: int
    parts: int
    lines_removed: int
    orders_removed: int
    vehicles_removed: int
    parts_removed: int

class HeadlinesRow(TypedDict):
    measure: Literal['roadside_calls', 'failures', 'days_off_road', 'cost', 'vehicles', 'daily_use', 'price_index']
    month: date
    value: float
    usual: float | None
    usual_low: float | None
    usual_high: float | None
    standing: Literal['usual', 'above', 'below', 'too_early', 'incomplete']
    cause: Literal['vehicles', 'use', 'prices', 'recall', 'part', 'dealer', 'planned_work', 'rest'] | None
    from_vehicles: float | None
    from_use: float | None
    from_prices: float | None
    from_recall: float | None
    from_part: float | None
    from_dealer: float | None
    from_planned_work: float | None
    from_rest: float | None
    part_code: str | None
    part_name: str | None
    dealer: str | None

class IdleStockRow(TypedDict):
    part_code: str
    part_name: str
    on_hand: float
    last_used: date | None
    value: float | None

class IntakeRow(TypedDict):
    file: str
    sha256: str
    source: Literal['roadside', 'service', 'vehicles', 'stock'] | None
    status: Literal['loaded', 'duplicate', 'refused', 'withdrawn']
    rows_read: int
    rows_loaded: int
    rows_duplicate: int
    rows_rejected: int
    rows_filtered: int | None
    reason: str | None
    template: str | None
    details: str | None
    values_hash: str | None

class IntervalChoicesRow(TypedDict):
    part_code: str
    segment: str
    age: float
    reliability: float
    cost_rate: float
    downtime_share: float
    positive_flow: float
    negative_flow: float
    net_flow: float
    unbeaten: bool
    chosen: bool
    ahp_score: float | None
    gaia_x: float
    gaia_y: float

class IntervalCriteriaRow(TypedDict):
    part_code: str
    segment: str
    criterion: Literal['reliability', 'cost', 'downtime', 'decision']
    weight: float | None
    weight_low: float | None
    weight_high: float | None
    gaia_x: float
    gaia_y: float
    gaia_quality: float

class IntervalScenariosRow(TypedDict):
    part_code: str
    segment: str
    scenario: str
    weight_reliability: float
    weight_cost: float
    weight_downtime: float
    best_age: float

class JointPlansRow(TypedDict):
    part_code: str
    segment: str
    scope: Literal['fleet', 'sample']
    method: str
    machines: int
    periods: int
    period_days: float
    replace_now: int
    order_now: int
    expected_cost: float
    lower_bound: float

class LastJobsRow(TypedDict):
    vehicle_id: str
    date_in: date
    kind: Literal['roadside', 'failure', 'accident', 'preventive']
    reading: float | None
    parts: str | None

class LevelIntervalsRow(TypedDict):
    part_code: str
    segment: str
    factor: str
    level: str
    replace_at: float
    replace_after_days: float | None

class LifeCandidatesRow(TypedDict):
    part_code: str
    segment: str
    family: str
    outcome: str
    log_likelihood: float | None
    criterion: float | None
    mean_life: float | None
    chosen: bool

class LifeFactorsRow(TypedDict):
    part_code: str
    factor: str
    level: str
    life_ratio: float
    life_ratio_low: float
    life_ratio_high: float
    kind: Literal['class', 'measure', 'date', 'record']
    value: float | None
    changed_on: date | None
    failures: int | None

class LifeMetersRow(TypedDict):
    part_code: str
    unit: Literal['km', 'mi', 'hours', 'litres', 'days']
    failures: int
    log_likelihood: float
    best: bool
    ruled_out: bool

class LifeModelsRow(TypedDict):
    part_code: str
    segment: str
    family: str
    failures: int
    suspensions: int
    first_stretches: int
    mean_life: float | None
    mean_life_low: float | None
    mean_life_high: float | None
    b10_life: float | None
    b10_life_low: float | None
    b10_life_high: float | None
    estimator: Literal['maximum_likelihood', 'weak_prior', 'expert_prior', 'superposition']
    evidence: Literal['strong', 'fair', 'weak']
    fit_gap: float | None
    fit_p_value: float | None
    trend_per_year: float | None
    trend_p_value: float | None
    fitted_share: float
    per_vehicle: float
    early_share: float | None
    implied_failures: float | None
    recent_failures: float | None

class LifeParametersRow(TypedDict):
    part_code: str
    segment: str
    parameter: str
    estimate: float | None
    low: float | None
    high: float | None

class LifetimesRow(TypedDict):
    part_code: str
    vehicle_id: str
    vehicle_type: str | None
    position: str | None
    start: Literal['replacement', 'new_vehicle', 'original', 'unknown']
    ending: Literal['failure', 'preventive', 'accident', 'running', 'retired', 'silent', 'unwatched']
    start_date: date | None
    end_date: date
    life: float
    credited_life: float
    entry: float
    vehicle_usage: float | None
    repaired: bool
    last_working: float | None
    fitted: bool
    trusted_life: float | None

class LostCellsRow(TypedDict):
    file: str
    sheet: str | None
    line: int
    column: str
    reason: str
    template: str
    details: str

class MethodComparisonRow(TypedDict):
    part_code: str
    segment: str
    method: str
    deciding: bool
    best_age: float | None
    cost_rate: float
    efficiency: float

class MonthsRow(TypedDict):
    source: Literal['roadside', 'service']
    month: date
    lines: int
    usual_lines: float
    finding: Literal['missing', 'small', 'large'] | None
    late: bool

class NextVisitRow(TypedDict):
    vehicle_id: str
    vehicle_type: str | None
    part_code: str
    part_name: str
    position: str | None
    part_age: float
    age_known: bool
    replace_at: float
    due_date: date
    overdue: bool
    failure_probability: float
    expected_saving: float | None
    quantity: float
    segment: str
    next_service: date | None
    due_reading: float | None
    limit_reading: float | None
    limit_date: date
    by_calendar: bool
    life_ratio: float
    next_life_ratio: float
    waits_for_parts: bool

class NoticesRow(TypedDict):
    topic: Literal['input', 'settings', 'records', 'cleaning', 'ranking', 'life', 'policy', 'stock', 'backtest', 'retention', 'decisions', 'fault']
    severity: Literal['info', 'warning', 'error']
    part_code: str | None
    message: str
    template: str
    details: str

class OdometerOutliersRow(TypedDict):
    vehicle_id: str
    date_in: date
    reading: float
    repaired: float
    cause: Literal['extra_digit', 'missing_digit', 'backwards', 'impossible_distance', 'meter_swap', 'copied_forward']
    file: str | None
    line: int | None

class OrderChoicesRow(TypedDict):
    part_code: str
    segment: str
    best_age: float
    order_quantity: int
    yearly_demand: float
    yearly_spend: float
    inventory_cost: float
    budget: float | None
    within_budget: bool

class OrdersNowRow(TypedDict):
    part_code: str
    monthly_demand: float
    order_up_to: float
    on_hand: float | None
    on_order: float | None
    order_quantity: int | None
    unit_price: float | None
    part_name: str
    supplier: str | None
    basis: Literal['plan', 'forecast', 'superseded']
    pack_size: int
    lead_time_days: float
    usual_monthly_use: float
    breakdown_demand: float
    for_breakdowns: int | None
    for_planned: int | None
    spend: float | None
    stands_out: bool

class PartChoicesRow(TypedDict):
    part_code: str
    kind: Literal['supplier', 'variant']
    choice: str
    unit_price: float
    mean_life: float
    cost_rate: float
    lives_differ: bool
    cheapest: bool

class PartImpactRow(TypedDict):
    part_code: str | None
    part_name: str | None
    roadside_calls: int
    days_off_road: int
    roadside_calls_share: float | None
    days_off_road_share: float | None

class PartWaitsRow(TypedDict):
    part_code: str
    part_name: str
    repairs: int
    days_waited: float
    longest_days: int

class PartsRow(TypedDict):
    part_code: str
    part_name: str
    part_group: str | None
    unit_price: float | None
    quantity: float
    replacements: int
    failure_days: float | None
    preventive_days: float | None

class PoliciesRow(TypedDict):
    part_code: str
    segment: str
    ratio: float
    deciding: bool
    best_age: float | None
    best_age_low: float | None
    best_age_high: float | None
    cost_rate: float
    run_to_failure_cost_rate: float
    efficiency: float
    probability_pays: float | None
    probability_any_pays: float

class PriceIndexRow(TypedDict):
    month: date
    price_index: float
    basis: Literal['exports', 'setting', 'none']

class ProgressRow(TypedDict):
    listed_on: date
    until: date
    lines: int
    done: int
    failed_first: int
    missed: int
    not_seen: int
    chances: int
    vehicles_missed: int
    call_ins: int
    call_ins_made: int
    complete: bool
    saving_earned: float | None
    saving_earned_low: float | None
    saving_earned_high: float | None
    unwatched: int | None

class PurchaseTotalsRow(TypedDict):
    part_code: str
    part_name: str
    on_hand: float | None
    on_order: float
    lead_time_days: float
    stock_assumed: bool
    service_level: float
    runs_out: bool
    expected_demand: float
    demand_low: float
    demand_high: float
    order_now: int
    order_now_spend: float | None
    order_quantity: int
    spend: float | None
    stock_date: date | None
    used_since: float
    ordered_since: float
    yearly_use: float | None
    listed_demand: float
    plan_adds_now: int | None
    plan_adds_quantity: int | None
    real_spend: float | None
    days_waiting: float | None

class PurchasesRow(TypedDict):
    part_code: str
    part_name: str
    month: date
    expected_demand: float
    demand_low: float
    demand_high: float
    planned_demand: float
    failure_demand: float
    order_quantity: int
    spend: float | None
    expected_stock: float

class QuestionedFiguresRow(TypedDict):
    change_id: str
    kind: Literal['price', 'quantity', 'charge', 'total', 'stay', 'lead_time', 'count', 'pack', 'age']
    file: str
    line: int
    subject: str
    column: str
    given: str
    stands_in: str | None
    at_stake: float | None
    accepted: bool
    vehicle_id: str | None
    date_in: date | None
    message: str
    template: str
    details: str

class RecallsRow(TypedDict):
    part_code: str | None
    part_name: str | None
    first_day: date
    last_day: date
    vehicles: int
    spend: float
    basis: Literal['setting', 'export', 'pattern']

class RecommendationsRow(TypedDict):
    part_code: str
    segment: str
    action: Literal['replace_early', 'run_to_failure', 'not_proven', 'seldom_fails', 'supply_problem', 'no_model', 'by_vehicle_type', 'withheld']
    method: str | None
    ratio: float | None
    replace_at: float | None
    probability_pays: float | None
    preventive_cost: float | None
    failure_cost: float | None
    mean_life: float | None
    parts_in_use: int | None
    yearly_usage: float | None
    yearly_run_to_failure_cost: float | None
    yearly_saving: float | None
    yearly_saving_low: float | None
    yearly_saving_high: float | None
    yearly_failures: float | None
    breakdowns_avoided: float | None
    breakdowns_avoided_low: float | None
    breakdowns_avoided_high: float | None
    yearly_planned_replacements: float | None
    reason: str | None
    template: str | None
    details: str | None
    roadside_calls_avoided: float | None
    later_yearly_saving: float | None
    yearly_planned_today: float | None
    roadside_share: float | None
    break_even_ratio: float | None
    break_even_cost: float | None
    own_limit_low: float | None
    own_limit_high: float | None
    replace_after_days: float | None
    seen_share: float | None

class RejectedRowsRow(TypedDict):
    file: str
    sheet: str | None
    line: int
    reason: str
    template: str
    details: str

class RetentionRow(TypedDict):
    vehicle_id: str
    services_expected: int
    services_seen: int
    share_elsewhere: float
    trusted_to: date | None

class ScenariosRow(TypedDict):
    ratio: float | None
    deciding: bool
    period: float | None
    cost_rate: float
    saving: float
    yearly_saving: float | None
    yearly_arrivals: float
    yearly_visits_due: float
    efficient: bool
    within_capacity: bool
    recommended: bool

class ScorecardRow(TypedDict):
    measure: Literal['roadside_calls', 'usage_between_calls', 'days_off_road', 'parts_spend', 'planned_share']
    month: date
    value: float | None
    change: float | None
    mover: str | None
    mover_change: float | None
    month_complete: bool

class ScreenedPartsRow(TypedDict):
    part_code: str
    part_name: str
    yearly_failures: float
    shape: float
    mean_life: float
    replace_at: float
    yearly_saving: float

class ServicesKeptRow(TypedDict):
    grouped_by: Literal['fleet', 'age', 'dealer']
    name: str
    services_expected: int
    services_seen: int
    kept_share: float

class StrayingCustomersRow(TypedDict):
    customer: str
    dealer: str | None
    vehicles: int
    services_expected: int
    services_seen: int
    kept_share_before: float

class SummaryRow(TypedDict):
    as_of: date
    data_from: date
    previous_as_of: date | None
    usage_unit: Literal['km', 'mi', 'hours', 'litres', 'days']
    life_method: Literal['censored', 'complete']
    lines: int
    work_orders: int
    vehicles: int
    active_vehicles: int
    yearly_usage: float | None
    yearly_arrivals_today: float
    critical_parts: int
    modelled_parts: int
    replace_early_parts: int
    plan_method: str
    plan_ratio: float | None
    yearly_run_to_failure_cost: float | None
    yearly_saving: float | None
    yearly_saving_low: float | None
    yearly_saving_high: float | None
    yearly_failures: float | None
    breakdowns_avoided: float | None
    breakdowns_avoided_low: float | None
    breakdowns_avoided_high: float | None
    capacity_share: float | None
    startup_cost: float | None
    monthly_capacity: int
    capacity_assumed: bool
    call_in_visits: int
    call_in_parts: int
    call_in_saving: float | None
    backlog_visits: int
    backlog_parts: int | None
    backlog_months: int | None
    service_period: float | None
    order_now_parts: int | None
    order_now_spend: float | None
    yearly_spend: float | None
    budget: float | None
    backtest_parts: int | None
    backtest_within: int | None
    withheld_parts: int
    roadside_calls_avoided: float | None
    later_yearly_saving: float | None
    saving_range: Literal['sampling', 'ratios'] | None
    visit_cost: float | None
    visit_cost_basis: Literal['setting', 'day_cost', 'part_price']
    next_visit_vehicles: int
    next_visit_parts: int
    waiting_parts: int
    stock_date: date | None
    budget_needed: float | None
    budget_loss: float | None
    yearly_cost_today: float | None
    yearly_spend_today: float | None
    start_outlay: float | None
    payback_months: int | None
    first_report: date | None
    done_share: float | None
    saving_earned: float | None
    saving_earned_low: float | None
    saving_earned_high: float | None
    calls_since: int | None
    calls_expected: float | None
    calls_expected_low: float | None
    calls_expected_high: float | None
    record_days: int | None
    short_records: bool
    failure_cost_basis: Literal['built', 'setting', 'assumed']
    saving_claimed: bool
    plan_adds_now_spend: float | None
    plan_adds_yearly_spend: float | None
    towing_cost: float
    labour_cost: float
    day_off_road_cost: float
    fitting_cost: float
    yearly_real_spend: float | None

class SurveyRankingsRow(TypedDict):
    survey: str
    group_name: str
    rank: int
    vehicles_served: int | None
    wait_days: float | None
    mean_price: float | None
    closeness: float
    in_top: bool

class SurveysRow(TypedDict):
    survey: str
    weight_vehicles: float
    weight_wait: float
    weight_price: float
    consistency_ratio: float

class SurvivalCurvesRow(TypedDict):
    part_code: str
    segment: str
    age: float
    fitted: float
    fitted_low: float
    fitted_high: float
    observed: float | None
    observed_low: float | None
    observed_high: float | None

class SystemCostsRow(TypedDict):
    system: str
    month: date
    jobs: int
    roadside_calls: int
    cost: float | None
    real_cost: float | None

class VehicleContactsRow(TypedDict):
    vehicle_id: str
    dealer: str | None
    customer: str | None

class VehicleCostsRow(TypedDict):
    vehicle_id: str
    month: date
    usage: float | None
    cost: float | None
    real_cost: float | None
    days_off_road: float | None

class VehiclesAtRiskRow(TypedDict):
    warning: int
    vehicle_id: str
    vehicle_type: str | None
    part_code: str | None
    position: str | None
    fitted_on: date | None
    part_age: float | None

class VehiclesTodayRow(TypedDict):
    vehicle_id: str
    plate: str | None
    vehicle_type: str | None
    reading: float | None
    planned_for: bool

class WithEarlierSettingsRow(TypedDict):
    yearly_saving: float | None
    call_in_visits: int
    order_now_spend: float | None
    saving_claimed: bool

class ViewReader:
    def _all_rows(self, view: AnyView) -> list[dict[str, Any]]: ...
    @overload
    def rows(self, view: Literal['acknowledged'], *, decision_id: str = ..., warning: int | None = ..., dealer: str | None = ..., measure: str | None = ..., observed_then: int = ..., has_worsened: bool = ...) -> list[AcknowledgedRow]: ...
    @overload
    def rows(self, view: Literal['advice_with_earlier_settings'], *, part_code: str = ..., segment: str = ..., action: Literal['replace_early', 'run_to_failure', 'not_proven', 'seldom_fails', 'supply_problem', 'no_model', 'by_vehicle_type', 'withheld'] = ..., replace_at: float | None = ...) -> list[AdviceWithEarlierSettingsRow]: ...
    @overload
    def rows(self, view: Literal['backlog'], *, priority: int = ..., vehicle_id: str = ..., vehicle_type: str | None = ..., visit_date: date = ..., part_code: str = ..., part_name: str = ..., position: str | None = ..., part_age: float = ..., age_known: bool = ..., replace_at: float = ..., due_date: date = ..., overdue: bool = ..., failure_probability: float = ..., expected_saving: float | None = ..., visit_saving: float | None = ..., quantity: float = ..., waiting_cost: float | None = ..., segment: str = ..., due_reading: float | None = ..., limit_reading: float | None = ..., limit_date: date = ..., by_calendar: bool = ..., life_ratio: float = ..., next_life_ratio: float = ..., waits_for_parts: bool = ...) -> list[BacklogRow]: ...
    @overload
    def rows(self, view: Literal['backtest'], *, part_code: str = ..., forecast_as_of: date = ..., forecast: float = ..., low: float = ..., high: float = ..., actual: int = ..., within: bool = ..., added_planned: int = ..., one_vehicle_in: int = ...) -> list[BacktestRow]: ...
    @overload
    def rows(self, view: Literal['call_ins'], *, priority: int = ..., vehicle_id: str = ..., vehicle_type: str | None = ..., visit_date: date = ..., part_code: str = ..., part_name: str = ..., position: str | None = ..., part_age: float = ..., age_known: bool = ..., replace_at: float = ..., due_date: date = ..., overdue: bool = ..., failure_probability: float = ..., expected_saving: float | None = ..., visit_saving: float | None = ..., quantity: float = ..., waiting_cost: float | None = ..., segment: str = ..., due_reading: float | None = ..., limit_reading: float | None = ..., limit_date: date = ..., by_calendar: bool = ..., life_ratio: float = ..., next_life_ratio: float = ..., waits_for_parts: bool = ...) -> list[CallInsRow]: ...
    @overload
    def rows(self, view: Literal['changes'], *, part_code: str = ..., part_name: str = ..., segment: str | None = ..., change: Literal['entered', 'left', 'interval'] = ..., before: float | None = ..., after: float | None = ..., reason: str = ..., template: str = ..., details: str = ..., action_before: str | None = ..., action_after: str | None = ...) -> list[ChangesRow]: ...
    @overload
    def rows(self, view: Literal['coming_work'], *, vehicle_id: str = ..., part_code: str = ..., part_name: str = ..., position: str | None = ..., part_age: float = ..., age_known: bool = ..., replace_at: float = ..., due_date: date = ..., overdue: bool = ..., failure_probability: float = ..., quantity: float = ..., segment: str = ..., due_reading: float | None = ..., limit_reading: float | None = ..., limit_date: date = ..., by_calendar: bool = ..., waits_for_parts: bool = ...) -> list[ComingWorkRow]: ...
    @overload
    def rows(self, view: Literal['corrections'], *, correction: int = ..., reason: str = ..., rows_changed: int = ...) -> list[CorrectionsRow]: ...
    @overload
    def rows(self, view: Literal['cost_curves'], *, part_code: str = ..., segment: str = ..., ratio: float = ..., deciding: bool = ..., age: float = ..., cost_rate: float = ..., efficiency: float = ...) -> list[CostCurvesRow]: ...
    @overload
    def rows(self, view: Literal['cost_forecast'], *, month: date = ..., cost: float = ..., cost_low: float = ..., cost_high: float = ..., cost_with_plan: float = ...) -> list[CostForecastRow]: ...
    @overload
    def rows(self, view: Literal['cost_measures'], *, dimension: Literal['fleet', 'system', 'vehicle_type', 'age', 'dealer', 'customer', 'payer'] = ..., level: str = ..., measure: Literal['cost', 'orders', 'cost_per_use', 'availability', 'usage_between_calls', 'cost_per_call', 'days_to_repair', 'repeat_share', 'services_on_time'] = ..., value: float | None = ..., year_earlier: float | None = ..., target: float | None = ..., mover: str | None = ...) -> list[CostMeasuresRow]: ...
    @overload
    def rows(self, view: Literal['cost_summary'], *, price_basis: Literal['exports', 'setting', 'none'] = ..., inflation: float = ..., settings_raised_by: float = ..., first_month: date | None = ..., last_month: date | None = ..., months: int | None = ..., spend: float | None = ..., spend_before: float | None = ..., from_use: float | None = ..., from_prices: float | None = ..., from_rest: float | None = ..., busiest_tenth: float | None = ..., bill: float | None = ..., bill_low: float | None = ..., bill_high: float | None = ..., bill_with_plan: float | None = ..., forecast_made_on: date | None = ..., forecast_months: int | None = ..., forecast_said: float | None = ..., forecast_came: float | None = ..., company_saving: float | None = ..., customer_saving: float | None = ...) -> list[CostSummaryRow]: ...
    @overload
    def rows(self, view: Literal['costly_vehicles'], *, vehicle_id: str = ..., vehicle_type: str | None = ..., real_cost: float = ..., expected_cost: float = ..., p_value: float = ...) -> list[CostlyVehiclesRow]: ...
    @overload
    def rows(self, view: Literal['costs_by_age'], *, vehicle_type: str = ..., age: float = ..., vehicles: int = ..., cost: float = ..., cost_low: float = ..., cost_high: float = ..., cost_per_use: float = ...) -> list[CostsByAgeRow]: ...
    @overload
    def rows(self, view: Literal['critical_parts'], *, part_code: str = ..., part_name: str = ..., rank: int = ..., group_name: str = ..., vehicles_served: int | None = ..., wait_days: float | None = ..., mean_price: float | None = ..., closeness: float | None = ..., pinned: bool = ..., firmness: float | None = ..., long_wait: bool = ..., kept_for: Literal['early_warning', 'late_export', 'replaced_early', 'decision'] | None = ...) -> list[CriticalPartsRow]: ...
    @overload
    def rows(self, view: Literal['dealer_comparison'], *, measure: Literal['comebacks', 'missed_work'] = ..., dealer: str = ..., cases: int = ..., observed: int = ..., expected: float = ..., limit_low: float = ..., limit_high: float = ..., standing: Literal['worse', 'usual', 'better'] = ..., monthly_cost: float | None = ...) -> list[DealerComparisonRow]: ...
    @overload
    def rows(self, view: Literal['decisions'], *, part_code: str | None = ..., action: Literal['run_to_failure', 'replace_at', 'cap_order', 'acknowledge'] = ..., reason: str = ..., applied: bool = ..., yearly_cost: float | None = ..., decision_id: str = ..., status: Literal['in_force', 'lapsed', 'ended', 'unmatched', 'no_model'] = ..., part_name: str | None = ..., dealer: str | None = ..., vehicle_id: str | None = ..., age: float | None = ..., quantity: int | None = ..., decided_on: date | None = ..., until: date | None = ...) -> list[DecisionsRow]: ...
    @overload
    def rows(self, view: Literal['early_warnings'], *, kind: Literal['batch', 'new_vehicles', 'jump', 'vehicle'] = ..., part_code: str | None = ..., period_from: date = ..., period_to: date = ..., observed: int = ..., expected: float = ..., warning: int = ..., status: Literal['new', 'goes_on', 'ended'] = ..., part_name: str | None = ..., vehicle_id: str | None = ..., first_failure: date = ..., warned_on: date = ..., p_value: float = ..., cost: float | None = ..., excess_cost: float | None = ..., vehicles_at_risk: int = ..., monthly_cost: float | None = ...) -> list[EarlyWarningsRow]: ...
    @overload
    def rows(self, view: Literal['expectation_results'], *, file: str = ..., suite: str = ..., expectation: str = ..., column: str | None = ..., success: bool = ..., unexpected_count: int | None = ..., action: Literal['reject', 'blank', 'warn'] = ...) -> list[ExpectationResultsRow]: ...
    @overload
    def rows(self, view: Literal['export_changes'], *, change_id: str = ..., kind: Literal['column', 'words', 'meter', 'part_code', 'vehicle', 'dealer', 'period', 'price', 'quantity', 'charge', 'total', 'stay', 'lead_time', 'count', 'pack', 'age'] = ..., file: str = ..., subject: str = ..., holds_report: bool = ..., remedy: str = ..., remedy_file: Literal['fleetcare.toml', 'corrections.toml'] | None = ..., accepted: bool = ..., effect: Literal['rows', 'cells', 'part', 'price', 'joined', 'figure', 'unwatched', 'awaited'] | None = ..., source: Literal['roadside', 'service', 'vehicles', 'stock'] = ..., files: int = ..., message: str = ..., template: str = ..., details: str = ..., first_day: date | None = ..., last_day: date | None = ...) -> list[ExportChangesRow]: ...
    @overload
    def rows(self, view: Literal['follow_up'], *, vehicle_id: str = ..., part_code: str = ..., outcome: Literal['done', 'failed_first', 'missed', 'not_seen'] = ..., part_name: str = ..., position: str | None = ..., list: Literal['next_visit', 'call_ins'] = ..., listed_on: date = ..., due_date: date = ..., replaced_on: date | None = ..., missed_on: date | None = ..., dealer: str | None = ...) -> list[FollowUpRow]: ...
    @overload
    def rows(self, view: Literal['funnel'], *, step: int = ..., rule: Literal['loaded', 'outside_period', 'no_part', 'returns', 'cheap_parts', 'companions', 'comebacks'] = ..., lines: int = ..., orders: int = ..., vehicles: int = ..., parts: int = ..., lines_removed: int = ..., orders_removed: int = ..., vehicles_removed: int = ..., parts_removed: int = ...) -> list[FunnelRow]: ...
    @overload
    def rows(self, view: Literal['headlines'], *, measure: Literal['roadside_calls', 'failures', 'days_off_road', 'cost', 'vehicles', 'daily_use', 'price_index'] = ..., month: date = ..., value: float = ..., usual: float | None = ..., usual_low: float | None = ..., usual_high: float | None = ..., standing: Literal['usual', 'above', 'below', 'too_early', 'incomplete'] = ..., cause: Literal['vehicles', 'use', 'prices', 'recall', 'part', 'dealer', 'planned_work', 'rest'] | None = ..., from_vehicles: float | None = ..., from_use: float | None = ..., from_prices: float | None = ..., from_recall: float | None = ..., from_part: float | None = ..., from_dealer: float | None = ..., from_planned_work: float | None = ..., from_rest: float | None = ..., part_code: str | None = ..., part_name: str | None = ..., dealer: str | None = ...) -> list[HeadlinesRow]: ...
    @overload
    def rows(self, view: Literal['idle_stock'], *, part_code: str = ..., part_name: str = ..., on_hand: float = ..., last_used: date | None = ..., value: float | None = ...) -> list[IdleStockRow]: ...
    @overload
    def rows(self, view: Literal['intake'], *, file: str = ..., sha256: str = ..., source: Literal['roadside', 'service', 'vehicles', 'stock'] | None = ..., status: Literal['loaded', 'duplicate', 'refused', 'withdrawn'] = ..., rows_read: int = ..., rows_loaded: int = ..., rows_duplicate: int = ..., rows_rejected: int = ..., rows_filtered: int | None = ..., reason: str | None = ..., template: str | None = ..., details: str | None = ..., values_hash: str | None = ...) -> list[IntakeRow]: ...
    @overload
    def rows(self, view: Literal['interval_choices'], *, part_code: str = ..., segment: str = ..., age: float = ..., reliability: float = ..., cost_rate: float = ..., downtime_share: float = ..., positive_flow: float = ..., negative_flow: float = ..., net_flow: float = ..., unbeaten: bool = ..., chosen: bool = ..., ahp_score: float | None = ..., gaia_x: float = ..., gaia_y: float = ...) -> list[IntervalChoicesRow]: ...
    @overload
    def rows(self, view: Literal['interval_criteria'], *, part_code: str = ..., segment: str = ..., criterion: Literal['reliability', 'cost', 'downtime', 'decision'] = ..., weight: float | None = ..., weight_low: float | None = ..., weight_high: float | None = ..., gaia_x: float = ..., gaia_y: float = ..., gaia_quality: float = ...) -> list[IntervalCriteriaRow]: ...
    @overload
    def rows(self, view: Literal['interval_scenarios'], *, part_code: str = ..., segment: str = ..., scenario: str = ..., weight_reliability: float = ..., weight_cost: float = ..., weight_downtime: float = ..., best_age: float = ...) -> list[IntervalScenariosRow]: ...
    @overload
    def rows(self, view: Literal['joint_plans'], *, part_code: str = ..., segment: str = ..., scope: Literal['fleet', 'sample'] = ..., method: str = ..., machines: int = ..., periods: int = ..., period_days: float = ..., replace_now: int = ..., order_now: int = ..., expected_cost: float = ..., lower_bound: float = ...) -> list[JointPlansRow]: ...
    @overload
    def rows(self, view: Literal['last_jobs'], *, vehicle_id: str = ..., date_in: date = ..., kind: Literal['roadside', 'failure', 'accident', 'preventive'] = ..., reading: float | None = ..., parts: str | None = ...) -> list[LastJobsRow]: ...
    @overload
    def rows(self, view: Literal['level_intervals'], *, part_code: str = ..., segment: str = ..., factor: str = ..., level: str = ..., replace_at: float = ..., replace_after_days: float | None = ...) -> list[LevelIntervalsRow]: ...
    @overload
    def rows(self, view: Literal['life_candidates'], *, part_code: str = ..., segment: str = ..., family: str = ..., outcome: str = ..., log_likelihood: float | None = ..., criterion: float | None = ..., mean_life: float | None = ..., chosen: bool = ...) -> list[LifeCandidatesRow]: ...
    @overload
    def rows(self, view: Literal['life_factors'], *, part_code: str = ..., factor: str = ..., level: str = ..., life_ratio: float = ..., life_ratio_low: float = ..., life_ratio_high: float = ..., kind: Literal['class', 'measure', 'date', 'record'] = ..., value: float | None = ..., changed_on: date | None = ..., failures: int | None = ...) -> list[LifeFactorsRow]: ...
    @overload
    def rows(self, view: Literal['life_meters'], *, part_code: str = ..., unit: Literal['km', 'mi', 'hours', 'litres', 'days'] = ..., failures: int = ..., log_likelihood: float = ..., best: bool = ..., ruled_out: bool = ...) -> list[LifeMetersRow]: ...
    @overload
    def rows(self, view: Literal['life_models'], *, part_code: str = ..., segment: str = ..., family: str = ..., failures: int = ..., suspensions: int = ..., first_stretches: int = ..., mean_life: float | None = ..., mean_life_low: float | None = ..., mean_life_high: float | None = ..., b10_life: float | None = ..., b10_life_low: float | None = ..., b10_life_high: float | None = ..., estimator: Literal['maximum_likelihood', 'weak_prior', 'expert_prior', 'superposition'] = ..., evidence: Literal['strong', 'fair', 'weak'] = ..., fit_gap: float | None = ..., fit_p_value: float | None = ..., trend_per_year: float | None = ..., trend_p_value: float | None = ..., fitted_share: float = ..., per_vehicle: float = ..., early_share: float | None = ..., implied_failures: float | None = ..., recent_failures: float | None = ...) -> list[LifeModelsRow]: ...
    @overload
    def rows(self, view: Literal['life_parameters'], *, part_code: str = ..., segment: str = ..., parameter: str = ..., estimate: float | None = ..., low: float | None = ..., high: float | None = ...) -> list[LifeParametersRow]: ...
    @overload
    def rows(self, view: Literal['lifetimes'], *, part_code: str = ..., vehicle_id: str = ..., vehicle_type: str | None = ..., position: str | None = ..., start: Literal['replacement', 'new_vehicle', 'original', 'unknown'] = ..., ending: Literal['failure', 'preventive', 'accident', 'running', 'retired', 'silent', 'unwatched'] = ..., start_date: date | None = ..., end_date: date = ..., life: float = ..., credited_life: float = ..., entry: float = ..., vehicle_usage: float | None = ..., repaired: bool = ..., last_working: float | None = ..., fitted: bool = ..., trusted_life: float | None = ...) -> list[LifetimesRow]: ...
    @overload
    def rows(self, view: Literal['lost_cells'], *, file: str = ..., sheet: str | None = ..., line: int = ..., column: str = ..., reason: str = ..., template: str = ..., details: str = ...) -> list[LostCellsRow]: ...
    @overload
    def rows(self, view: Literal['method_comparison'], *, part_code: str = ..., segment: str = ..., method: str = ..., deciding: bool = ..., best_age: float | None = ..., cost_rate: float = ..., efficiency: float = ...) -> list[MethodComparisonRow]: ...
    @overload
    def rows(self, view: Literal['months'], *, source: Literal['roadside', 'service'] = ..., month: date = ..., lines: int = ..., usual_lines: float = ..., finding: Literal['missing', 'small', 'large'] | None = ..., late: bool = ...) -> list[MonthsRow]: ...
    @overload
    def rows(self, view: Literal['next_visit'], *, vehicle_id: str = ..., vehicle_type: str | None = ..., part_code: str = ..., part_name: str = ..., position: str | None = ..., part_age: float = ..., age_known: bool = ..., replace_at: float = ..., due_date: date = ..., overdue: bool = ..., failure_probability: float = ..., expected_saving: float | None = ..., quantity: float = ..., segment: str = ..., next_service: date | None = ..., due_reading: float | None = ..., limit_reading: float | None = ..., limit_date: date = ..., by_calendar: bool = ..., life_ratio: float = ..., next_life_ratio: float = ..., waits_for_parts: bool = ...) -> list[NextVisitRow]: ...
    @overload
    def rows(self, view: Literal['notices'], *, topic: Literal['input', 'settings', 'records', 'cleaning', 'ranking', 'life', 'policy', 'stock', 'backtest', 'retention', 'decisions', 'fault'] = ..., severity: Literal['info', 'warning', 'error'] = ..., part_code: str | None = ..., message: str = ..., template: str = ..., details: str = ...) -> list[NoticesRow]: ...
    @overload
    def rows(self, view: Literal['odometer_outliers'], *, vehicle_id: str = ..., date_in: date = ..., reading: float = ..., repaired: float = ..., cause: Literal['extra_digit', 'missing_digit', 'backwards', 'impossible_distance', 'meter_swap', 'copied_forward'] = ..., file: str | None = ..., line: int | None = ...) -> list[OdometerOutliersRow]: ...
    @overload
    def rows(self, view: Literal['order_choices'], *, part_code: str = ..., segment: str = ..., best_age: float = ..., order_quantity: int = ..., yearly_demand: float = ..., yearly_spend: float = ..., inventory_cost: float = ..., budget: float | None = ..., within_budget: bool = ...) -> list[OrderChoicesRow]: ...
    @overload
    def rows(self, view: Literal['orders_now'], *, part_code: str = ..., monthly_demand: float = ..., order_up_to: float = ..., on_hand: float | None = ..., on_order: float | None = ..., order_quantity: int | None = ..., unit_price: float | None = ..., part_name: str = ..., supplier: str | None = ..., basis: Literal['plan', 'forecast', 'superseded'] = ..., pack_size: int = ..., lead_time_days: float = ..., usual_monthly_use: float = ..., breakdown_demand: float = ..., for_breakdowns: int | None = ..., for_planned: int | None = ..., spend: float | None = ..., stands_out: bool = ...) -> list[OrdersNowRow]: ...
    @overload
    def rows(self, view: Literal['part_choices'], *, part_code: str = ..., kind: Literal['supplier', 'variant'] = ..., choice: str = ..., unit_price: float = ..., mean_life: float = ..., cost_rate: float = ..., lives_differ: bool = ..., cheapest: bool = ...) -> list[PartChoicesRow]: ...
    @overload
    def rows(self, view: Literal['part_impact'], *, part_code: str | None = ..., part_name: str | None = ..., roadside_calls: int = ..., days_off_road: int = ..., roadside_calls_share: float | None = ..., days_off_road_share: float | None = ...) -> list[PartImpactRow]: ...
    @overload
    def rows(self, view: Literal['part_waits'], *, part_code: str = ..., part_name: str = ..., repairs: int = ..., days_waited: float = ..., longest_days: int = ...) -> list[PartWaitsRow]: ...
    @overload
    def rows(self, view: Literal['parts'], *, part_code: str = ..., part_name: str = ..., part_group: str | None = ..., unit_price: float | None = ..., quantity: float = ..., replacements: int = ..., failure_days: float | None = ..., preventive_days: float | None = ...) -> list[PartsRow]: ...
    @overload
    def rows(self, view: Literal['policies'], *, part_code: str = ..., segment: str = ..., ratio: float = ..., deciding: bool = ..., best_age: float | None = ..., best_age_low: float | None = ..., best_age_high: float | None = ..., cost_rate: float = ..., run_to_failure_cost_rate: float = ..., efficiency: float = ..., probability_pays: float | None = ..., probability_any_pays: float = ...) -> list[PoliciesRow]: ...
    @overload
    def rows(self, view: Literal['price_index'], *, month: date = ..., price_index: float = ..., basis: Literal['exports', 'setting', 'none'] = ...) -> list[PriceIndexRow]: ...
    @overload
    def rows(self, view: Literal['progress'], *, listed_on: date = ..., until: date = ..., lines: int = ..., done: int = ..., failed_first: int = ..., missed: int = ..., not_seen: int = ..., chances: int = ..., vehicles_missed: int = ..., call_ins: int = ..., call_ins_made: int = ..., complete: bool = ..., saving_earned: float | None = ..., saving_earned_low: float | None = ..., saving_earned_high: float | None = ..., unwatched: int | None = ...) -> list[ProgressRow]: ...
    @overload
    def rows(self, view: Literal['purchase_totals'], *, part_code: str = ..., part_name: str = ..., on_hand: float | None = ..., on_order: float = ..., lead_time_days: float = ..., stock_assumed: bool = ..., service_level: float = ..., runs_out: bool = ..., expected_demand: float = ..., demand_low: float = ..., demand_high: float = ..., order_now: int = ..., order_now_spend: float | None = ..., order_quantity: int = ..., spend: float | None = ..., stock_date: date | None = ..., used_since: float = ..., ordered_since: float = ..., yearly_use: float | None = ..., listed_demand: float = ..., plan_adds_now: int | None = ..., plan_adds_quantity: int | None = ..., real_spend: float | None = ..., days_waiting: float | None = ...) -> list[PurchaseTotalsRow]: ...
    @overload
    def rows(self, view: Literal['purchases'], *, part_code: str = ..., part_name: str = ..., month: date = ..., expected_demand: float = ..., demand_low: float = ..., demand_high: float = ..., planned_demand: float = ..., failure_demand: float = ..., order_quantity: int = ..., spend: float | None = ..., expected_stock: float = ...) -> list[PurchasesRow]: ...
    @overload
    def rows(self, view: Literal['questioned_figures'], *, change_id: str = ..., kind: Literal['price', 'quantity', 'charge', 'total', 'stay', 'lead_time', 'count', 'pack', 'age'] = ..., file: str = ..., line: int = ..., subject: str = ..., column: str = ..., given: str = ..., stands_in: str | None = ..., at_stake: float | None = ..., accepted: bool = ..., vehicle_id: str | None = ..., date_in: date | None = ..., message: str = ..., template: str = ..., details: str = ...) -> list[QuestionedFiguresRow]: ...
    @overload
    def rows(self, view: Literal['recalls'], *, part_code: str | None = ..., part_name: str | None = ..., first_day: date = ..., last_day: date = ..., vehicles: int = ..., spend: float = ..., basis: Literal['setting', 'export', 'pattern'] = ...) -> list[RecallsRow]: ...
    @overload
    def rows(self, view: Literal['recommendations'], *, part_code: str = ..., segment: str = ..., action: Literal['replace_early', 'run_to_failure', 'not_proven', 'seldom_fails', 'supply_problem', 'no_model', 'by_vehicle_type', 'withheld'] = ..., method: str | None = ..., ratio: float | None = ..., replace_at: float | None = ..., probability_pays: float | None = ..., preventive_cost: float | None = ..., failure_cost: float | None = ..., mean_life: float | None = ..., parts_in_use: int | None = ..., yearly_usage: float | None = ..., yearly_run_to_failure_cost: float | None = ..., yearly_saving: float | None = ..., yearly_saving_low: float | None = ..., yearly_saving_high: float | None = ..., yearly_failures: float | None = ..., breakdowns_avoided: float | None = ..., breakdowns_avoided_low: float | None = ..., breakdowns_avoided_high: float | None = ..., yearly_planned_replacements: float | None = ..., reason: str | None = ..., template: str | None = ..., details: str | None = ..., roadside_calls_avoided: float | None = ..., later_yearly_saving: float | None = ..., yearly_planned_today: float | None = ..., roadside_share: float | None = ..., break_even_ratio: float | None = ..., break_even_cost: float | None = ..., own_limit_low: float | None = ..., own_limit_high: float | None = ..., replace_after_days: float | None = ..., seen_share: float | None = ...) -> list[RecommendationsRow]: ...
    @overload
    def rows(self, view: Literal['rejected_rows'], *, file: str = ..., sheet: str | None = ..., line: int = ..., reason: str = ..., template: str = ..., details: str = ...) -> list[RejectedRowsRow]: ...
    @overload
    def rows(self, view: Literal['retention'], *, vehicle_id: str = ..., services_expected: int = ..., services_seen: int = ..., share_elsewhere: float = ..., trusted_to: date | None = ...) -> list[RetentionRow]: ...
    @overload
    def rows(self, view: Literal['scenarios'], *, ratio: float | None = ..., deciding: bool = ..., period: float | None = ..., cost_rate: float = ..., saving: float = ..., yearly_saving: float | None = ..., yearly_arrivals: float = ..., yearly_visits_due: float = ..., efficient: bool = ..., within_capacity: bool = ..., recommended: bool = ...) -> list[ScenariosRow]: ...
    @overload
    def rows(self, view: Literal['scorecard'], *, measure: Literal['roadside_calls', 'usage_between_calls', 'days_off_road', 'parts_spend', 'planned_share'] = ..., month: date = ..., value: float | None = ..., change: float | None = ..., mover: str | None = ..., mover_change: float | None = ..., month_complete: bool = ...) -> list[ScorecardRow]: ...
    @overload
    def rows(self, view: Literal['screened_parts'], *, part_code: str = ..., part_name: str = ..., yearly_failures: float = ..., shape: float = ..., mean_life: float = ..., replace_at: float = ..., yearly_saving: float = ...) -> list[ScreenedPartsRow]: ...
    @overload
    def rows(self, view: Literal['services_kept'], *, grouped_by: Literal['fleet', 'age', 'dealer'] = ..., name: str = ..., services_expected: int = ..., services_seen: int = ..., kept_share: float = ...) -> list[ServicesKeptRow]: ...
    @overload
    def rows(self, view: Literal['straying_customers'], *, customer: str = ..., dealer: str | None = ..., vehicles: int = ..., services_expected: int = ..., services_seen: int = ..., kept_share_before: float = ...) -> list[StrayingCustomersRow]: ...
    @overload
    def rows(self, view: Literal['summary'], *, as_of: date = ..., data_from: date = ..., previous_as_of: date | None = ..., usage_unit: Literal['km', 'mi', 'hours', 'litres', 'days'] = ..., life_method: Literal['censored', 'complete'] = ..., lines: int = ..., work_orders: int = ..., vehicles: int = ..., active_vehicles: int = ..., yearly_usage: float | None = ..., yearly_arrivals_today: float = ..., critical_parts: int = ..., modelled_parts: int = ..., replace_early_parts: int = ..., plan_method: str = ..., plan_ratio: float | None = ..., yearly_run_to_failure_cost: float | None = ..., yearly_saving: float | None = ..., yearly_saving_low: float | None = ..., yearly_saving_high: float | None = ..., yearly_failures: float | None = ..., breakdowns_avoided: float | None = ..., breakdowns_avoided_low: float | None = ..., breakdowns_avoided_high: float | None = ..., capacity_share: float | None = ..., startup_cost: float | None = ..., monthly_capacity: int = ..., capacity_assumed: bool = ..., call_in_visits: int = ..., call_in_parts: int = ..., call_in_saving: float | None = ..., backlog_visits: int = ..., backlog_parts: int | None = ..., backlog_months: int | None = ..., service_period: float | None = ..., order_now_parts: int | None = ..., order_now_spend: float | None = ..., yearly_spend: float | None = ..., budget: float | None = ..., backtest_parts: int | None = ..., backtest_within: int | None = ..., withheld_parts: int = ..., roadside_calls_avoided: float | None = ..., later_yearly_saving: float | None = ..., saving_range: Literal['sampling', 'ratios'] | None = ..., visit_cost: float | None = ..., visit_cost_basis: Literal['setting', 'day_cost', 'part_price'] = ..., next_visit_vehicles: int = ..., next_visit_parts: int = ..., waiting_parts: int = ..., stock_date: date | None = ..., budget_needed: float | None = ..., budget_loss: float | None = ..., yearly_cost_today: float | None = ..., yearly_spend_today: float | None = ..., start_outlay: float | None = ..., payback_months: int | None = ..., first_report: date | None = ..., done_share: float | None = ..., saving_earned: float | None = ..., saving_earned_low: float | None = ..., saving_earned_high: float | None = ..., calls_since: int | None = ..., calls_expected: float | None = ..., calls_expected_low: float | None = ..., calls_expected_high: float | None = ..., record_days: int | None = ..., short_records: bool = ..., failure_cost_basis: Literal['built', 'setting', 'assumed'] = ..., saving_claimed: bool = ..., plan_adds_now_spend: float | None = ..., plan_adds_yearly_spend: float | None = ..., towing_cost: float = ..., labour_cost: float = ..., day_off_road_cost: float = ..., fitting_cost: float = ..., yearly_real_spend: float | None = ...) -> list[SummaryRow]: ...
    @overload
    def rows(self, view: Literal['survey_rankings'], *, survey: str = ..., group_name: str = ..., rank: int = ..., vehicles_served: int | None = ..., wait_days: float | None = ..., mean_price: float | None = ..., closeness: float = ..., in_top: bool = ...) -> list[SurveyRankingsRow]: ...
    @overload
    def rows(self, view: Literal['surveys'], *, survey: str = ..., weight_vehicles: float = ..., weight_wait: float = ..., weight_price: float = ..., consistency_ratio: float = ...) -> list[SurveysRow]: ...
    @overload
    def rows(self, view: Literal['survival_curves'], *, part_code: str = ..., segment: str = ..., age: float = ..., fitted: float = ..., fitted_low: float = ..., fitted_high: float = ..., observed: float | None = ..., observed_low: float | None = ..., observed_high: float | None = ...) -> list[SurvivalCurvesRow]: ...
    @overload
    def rows(self, view: Literal['system_costs'], *, system: str = ..., month: date = ..., jobs: int = ..., roadside_calls: int = ..., cost: float | None = ..., real_cost: float | None = ...) -> list[SystemCostsRow]: ...
    @overload
    def rows(self, view: Literal['vehicle_contacts'], *, vehicle_id: str = ..., dealer: str | None = ..., customer: str | None = ...) -> list[VehicleContactsRow]: ...
    @overload
    def rows(self, view: Literal['vehicle_costs'], *, vehicle_id: str = ..., month: date = ..., usage: float | None = ..., cost: float | None = ..., real_cost: float | None = ..., days_off_road: float | None = ...) -> list[VehicleCostsRow]: ...
    @overload
    def rows(self, view: Literal['vehicles_at_risk'], *, warning: int = ..., vehicle_id: str = ..., vehicle_type: str | None = ..., part_code: str | None = ..., position: str | None = ..., fitted_on: date | None = ..., part_age: float | None = ...) -> list[VehiclesAtRiskRow]: ...
    @overload
    def rows(self, view: Literal['vehicles_today'], *, vehicle_id: str = ..., plate: str | None = ..., vehicle_type: str | None = ..., reading: float | None = ..., planned_for: bool = ...) -> list[VehiclesTodayRow]: ...
    @overload
    def rows(self, view: Literal['with_earlier_settings'], *, yearly_saving: float | None = ..., call_in_visits: int = ..., order_now_spend: float | None = ..., saving_claimed: bool = ...) -> list[WithEarlierSettingsRow]: ...
    @overload
    def rows_about(self, view: Literal['advice_with_earlier_settings'], other: SegmentRow) -> list[AdviceWithEarlierSettingsRow]: ...
    @overload
    def rows_about(self, view: Literal['changes'], other: SegmentRow) -> list[ChangesRow]: ...
    @overload
    def rows_about(self, view: Literal['cost_curves'], other: SegmentRow) -> list[CostCurvesRow]: ...
    @overload
    def rows_about(self, view: Literal['interval_choices'], other: SegmentRow) -> list[IntervalChoicesRow]: ...
    @overload
    def rows_about(self, view: Literal['interval_criteria'], other: SegmentRow) -> list[IntervalCriteriaRow]: ...
    @overload
    def rows_about(self, view: Literal['interval_scenarios'], other: SegmentRow) -> list[IntervalScenariosRow]: ...
    @overload
    def rows_about(self, view: Literal['joint_plans'], other: SegmentRow) -> list[JointPlansRow]: ...
    @overload
    def rows_about(self, view: Literal['level_intervals'], other: SegmentRow) -> list[LevelIntervalsRow]: ...
    @overload
    def rows_about(self, view: Literal['life_candidates'], other: SegmentRow) -> list[LifeCandidatesRow]: ...
    @overload
    def rows_about(self, view: Literal['life_models'], other: SegmentRow) -> list[LifeModelsRow]: ...
    @overload
    def rows_about(self, view: Literal['life_parameters'], other: SegmentRow) -> list[LifeParametersRow]: ...
    @overload
    def rows_about(self, view: Literal['method_comparison'], other: SegmentRow) -> list[MethodComparisonRow]: ...
    @overload
    def rows_about(self, view: Literal['order_choices'], other: SegmentRow) -> list[OrderChoicesRow]: ...
    @overload
    def rows_about(self, view: Literal['policies'], other: SegmentRow) -> list[PoliciesRow]: ...
    @overload
    def rows_about(self, view: Literal['recommendations'], other: SegmentRow) -> list[RecommendationsRow]: ...
    @overload
    def rows_about(self, view: Literal['survival_curves'], other: SegmentRow) -> list[SurvivalCurvesRow]: ...
