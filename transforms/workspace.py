"""Where things are in a workspace."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path


@dataclass(frozen=True)
class Workspace:
    """The folder that holds one fleet's settings, inbox and reports, and the paths within it."""

    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "fleetcare.toml"

    @property
    def corrections_file(self) -> Path:
        return self.root / "corrections.toml"

    @property
    def decisions_file(self) -> Path:
        return self.root / "decisions.toml"

    @property
    def terms_file(self) -> Path:
        return self.root / "terms.toml"

    @property
    def templates(self) -> Path:
        return self.root / "templates"

    @property
    def expectations(self) -> Path:
        return self.root / "expectations"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def published(self) -> Path:
        return self.root / "published"

    @property
    def snapshot(self) -> Path:
        return self.published / "warehouse.duckdb"

    def report_folder(self, as_of: date) -> Path:
        return self.published / f"{as_of:%Y-%m}"

    def report_message(self, as_of: date) -> Path:
        return self.report_folder(as_of) / "report.eml"

    @property
    def private(self) -> Path:
        return self.root / ".fleetcare"

    @property
    def staging(self) -> Path:
        """Beside what it replaces, since `published` may be on another disk."""
        return self.published / ".staging"

    @property
    def lock(self) -> Path:
        return self.private / "lock"

    @property
    def prefect_home(self) -> Path:
        return self.private / "prefect"

    @property
    def database(self) -> Path:
        return self.private / "working.duckdb"

    @property
    def own_snapshot(self) -> Path:
        """A copy of the snapshot that no other tool opens, and so none can lock or alter."""
        return self.private / "snapshot.duckdb"

    @property
    def plan_basis(self) -> Path:
        return self.private / "plan_basis.pickle"

    @property
    def job_store(self) -> Path:
        """The results of the last run's jobs. They only save time, and may be deleted."""
        return self.private / "jobs"

    @property
    def archive(self) -> Path:
        return self.private / "archive"

    @property
    def outbox(self) -> Path:
        return self.private / "outbox"
