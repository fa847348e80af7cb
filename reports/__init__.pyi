from .build import build_report as build_report
from .settings import ReportSettings as ReportSettings
