"""Where each released module and name is today. `analytics._released.finder` reads this."""

# A released module's path, and its path today.
MODULES = {
    "flows.answer": "flows.commands.answer",
    "flows.cron": "flows.settings.cron",
    "flows.engine": "flows.engines.direct",
    "flows.fan_out": "flows.engines.fan_out",
    "flows.fit_table": "flows.commands.fit_table",
    "flows.local_jobs": "flows.engines.local_jobs",
    "flows.one_run": "flows.running.one_run",
    "flows.operating.settings": "flows.settings.running",
    "flows.pipeline": "flows.running.pipeline",
    "flows.prefect_environment": "flows.settings.prefect_environment",
    "flows.prefect_flow": "flows.serving.prefect_flow",
    "flows.prefect_launch": "flows.serving.prefect_launch",
    "flows.progress": "flows.engines.progress",
    "flows.run": "flows.commands.run",
    "flows.run_settings": "flows.settings.running",
    "flows.server_login": "flows.operating.server_login",
    "flows.solve": "flows.commands.solve",
    "flows.solve.case": "flows.commands.solve.case",
    "flows.solve.case_file": "flows.commands.solve.case_file",
    "flows.solve.interval": "flows.commands.solve.interval",
    "flows.solve.joint": "flows.commands.solve.joint",
    "flows.solve.order": "flows.commands.solve.order",
    "flows.solve.rank": "flows.commands.solve.rank",
    "flows.solve.replacement": "flows.commands.solve.replacement",
    "flows.summary": "flows.running.summary",
    "flows.tuning": "flows.engines.tuning",
}

# By a module's path today: the names that it no longer has, each as "module" or "module:new name".
NAMES = {
    "flows.cli.check": {"SHOWN_REJECTIONS": "flows.commands.check"},
    "flows.engines.fan_out": {"fan_out": "flows._released.fan_out"},
    "flows.settings": {
        "Settings": "flows.settings.file",
        "check_is_workspace": "flows.settings.file",
        "commented_settings": "flows.settings.file",
        "load_settings": "flows.settings.file",
    },
}
