"""The settings of `flows.run_settings`, under the path at which they were released."""

from flows.run_settings import DaskSettings, ScheduleSettings, Trigger

__all__ = ["DaskSettings", "ScheduleSettings", "Trigger"]
