"""The steps from the inbox to the core tables, without the analyses."""

from transforms.intake.accounts import account_for_rows
from transforms.intake.archive import Archive
from transforms.intake.corrections_file import load_corrections
from transforms.intake.current import refresh_core, store_identities
from transforms.intake.loading import load_files
from transforms.intake.settings import IntakeSettings
from transforms.intake.suites import load_suites
from transforms.reading.settings import InputSettings
from transforms.warehouse.database import connect
from transforms.workspace import Workspace

HEADER = "work_order,vehicle_id,date_in,date_out,odometer,part_code,unit_price\n"
OPEN = "1,A,2024-01-30,,1000,P,300\n"
CLOSED = "1,A,2024-01-30,2024-02-02,1000,P,350\n"
OTHER = "2,B,2024-02-10,2024-02-10,2000,P,300\n"


class Desk:
    def __init__(self, root):
        self.workspace, self.connection = Workspace(root), connect()
        self.workspace.inbox.mkdir(parents=True)
        self.reading = InputSettings()

    def receive(self, header=HEADER, **files):
        for name, rows in files.items():
            (self.workspace.inbox / f"{name}.csv").write_text(header + rows, encoding="utf-8")
        archive, corrections = Archive(self.workspace), load_corrections(self.workspace)
        self.left = archive.take_new_files(0)
        archive.forget_mended(self.connection)
        self.read = load_files(
            self.connection,
            archive,
            self.reading,
            IntakeSettings(),
            corrections,
            suites=load_suites(self.workspace.expectations),
        )
        store_identities(self.connection, corrections)
        refresh_core(self.connection, corrections.successors)
        self.results = account_for_rows(self.connection, archive, corrections)
        for read, *rest in self.intake(
            "rows_read", "rows_loaded", "rows_duplicate", "rows_rejected"
        ):
            assert read == sum(rest)
            assert min(rest) >= 0
        return self

    def correct(self, text):
        self.workspace.corrections_file.write_text(text, encoding="utf-8")
        return self.receive()

    def lines(self, columns="work_order, unit_price", table="work_order_lines"):
        return self.connection.sql(f"SELECT {columns} FROM core.{table} ORDER BY ALL").fetchall()

    def intake(self, *columns):
        return self.results["intake"].select(columns).rows() if "intake" in self.results else []

    @property
    def warnings(self):
        return self.results["notices"]["message"].to_list() if "notices" in self.results else []
