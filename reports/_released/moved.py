"""Where each released module and name is today. `analytics._released.finder` reads this."""

# A released module's path, and its path today.
MODULES = {
    "reports.blocks": "reports.page.blocks",
    "reports.drawing": "reports.page.drawing",
    "reports.facts": "reports.page.facts",
    "reports.language": "reports.page.language",
    "reports.letter": "reports.mail.letter",
    "reports.probability_plot": "reports.page.probability_plot",
    "reports.rendering": "reports.page.rendering",
    "reports.sections.plans": "reports.sections.work_lists",
    "reports.sections.review": "reports.sections.scorecard",
    "reports.workbook": "reports.spreadsheets.plan",
}

# By a module's path today: the names that it no longer has, each as "module" or "module:new name".
NAMES = {
    "reports.page.blocks": {"column": "reports._released.unused"},
    "reports.page.facts": {
        "MOST_ROWS": "reports.page.run_results",
        "UNBOUNDED_VIEWS": "reports.page.run_results",
    },
    "reports.sections.decisions": {
        "SHOWN_PARTS": "reports._released.unused",
        "SHOWN_ROWS": "reports.sections.first_page",
        "actions": "reports.sections.first_page",
        "assumptions": "reports.sections.first_page",
        "backlog": "reports.sections.first_page",
        "decisions": "reports.sections.first_page:first_page",
        "headline_figures": "reports.sections.first_page",
        "intervals": "reports.sections.first_page",
        "later_years": "reports.sections.first_page",
        "warnings": "reports._released.unused",
    },
    "reports.sections.news": {
        "SHOWN_DOUBTS": "reports.sections.quality",
        "SHOWN_WARNINGS": "reports.sections.early_warnings",
        "dealer_claim": "reports.sections.dealers",
    },
    "reports.sections.scorecard": {
        "backtest": "reports.sections.backtest",
        "changes": "reports.sections.since_last_report",
    },
    "reports.sections.work_lists": {
        "purchases": "reports.sections.purchases",
        "service_periods": "reports.sections.service_periods",
        "stock_checks": "reports.sections.purchases",
    },
    "reports.spreadsheets.dealers": {"dealers_files": "reports._released.unused"},
    "reports.spreadsheets.plan": {
        "WIDEST": "reports.spreadsheets.writing",
        "workbook": "reports._released.unused",
    },
    "reports.spreadsheets.work_lists": {"with_contacts": "reports._released.unused"},
}
