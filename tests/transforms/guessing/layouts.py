"""A simulated workshop's records, to be exported under any system's headers."""

from functools import cache

import numpy as np
import polars as pl
from xlsxwriter import Workbook

from flows.commands.init.first_settings import guess_settings
from transforms.reading.export import read_export

PARTS = {
    "WP-10": ("Water pump", "Su pompası", 700),
    "BP-22": ("Brake pads", "Fren balatası", 150),
    "OF-10": ("Oil filter", "Yağ filtresi", 20),
    "AL-31": ("Alternator", "Alternatör", 900),
    "TB-7": ("Turbocharger", "Turbo", 2500),
    "CL-9": ("Clutch disc", "Debriyaj diski", 600),
}
VEHICLES = 20


@cache
def lines(most=3, seed=1):
    """150 orders of up to `most` parts, with every column that some export has."""
    rng, rows = np.random.default_rng(seed), []
    start, pace = rng.uniform(5e4, 5e5, VEHICLES), rng.uniform(100, 400, VEHICLES)
    born = np.datetime64("2016-01-01") + rng.integers(2000, size=VEHICLES)
    for number, days in enumerate(np.sort(rng.choice(700, 150, replace=False))):
        at, stay, shop = (int(rng.integers(top)) for top in (VEHICLES, 5, 4))
        day, labour = np.datetime64("2023-01-01") + days, round(rng.uniform(50, 600), 2)
        codes = rng.choice(list(PARTS), rng.integers(1, most + 1), replace=False)
        counts = rng.choice([1, 1, 2, 4], len(codes))
        prices = np.round([PARTS[code][2] * rng.lognormal(0, 0.08) for code in codes], 2)
        order = {
            "order": f"W{5000 + number}",
            "order_no": 70000 + number,
            "vehicle": f"T{100 + at}",
            "vehicle_no": at + 1,
            "plate": f"34 AB {100 + at}",
            "vin": f"1FUJGLDR{at:09}",
            "model": ["Actros", "FH16", "Cascadia"][at % 3],
            "born": born[at].item(),
            "customer": ["Acme", "Borealis", "Cargo Co", "Delta Foods", "Eastway"][at % 5],
            "shop": ["North", "South", "Izmir", "Bursa"][shop],
            "shop_no": shop + 1,
            "came": day.item(),
            "left": (day + stay).item(),
            "billed": (day + stay + 3).item(),
            "due": (day + 90).item(),
            "month": day.item().replace(day=1),
            "days": stay + 1,
            "hours": 24 * stay + 5,
            "km": int(start[at] + pace[at] * days),
            "engine": int((start[at] + pace[at] * days) / 40),
            "job": "Repair" if number % 3 else "Preventive",
            "is": "Arıza" if number % 3 else "Periyodik Bakım",
            "job_code": "ZM01" if number % 3 else "ZM02",
            "text": f"Replaced {PARTS[codes[0]][0].lower()} and road tested",
            "metin": f"{PARTS[codes[0]][1]} değiştirildi",
            "labour": labour,
            "parts": round(float(counts @ prices), 2),
            "total": round(labour + float(counts @ prices), 2),
        }
        for line, (code, count, price) in enumerate(zip(codes, counts, prices, strict=True), 1):
            part = dict(zip(("name", "ad"), PARTS[code], strict=False))
            part |= {"code": str(code), "part_no": list(PARTS).index(code) + 1, "line": line}
            sums = {"price": price, "amount": round(count * price, 2), "vat": count * price / 5}
            rows.append(order | part | sums | {"count": int(count)})
    return pl.DataFrame(rows)


def jobs():
    return lines().filter(line=1)


def each(column):
    return lines().unique(column, keep="last", maintain_order=True)


def under(rows, headers):
    """`headers` is such as "Bus=vehicle, Date=came"."""
    return rows.select(**dict(pair.strip().rsplit("=", 1) for pair in headers.split(",")))


class Tried:
    """Files, of which a workbook is given as its sheets, and the settings guessed for them."""

    def __init__(self, folder, files, answers=()):
        self.folder, self.questions, self._answers = folder, [], list(answers)
        for name, rows in files.items():
            if isinstance(rows, dict):
                with Workbook(folder / name) as book:
                    for sheet, table in rows.items():
                        table.write_excel(book, sheet)
            else:
                rows.write_csv(folder / name)
        self.first = guess_settings([folder / name for name in files], self._ask)
        self.settings, self.text = self.first.settings, self.first.text
        self.said = "\n".join(self.first.proposal.remarks)

    def _ask(self, question):
        self.questions.append(question)
        return self._answers.pop(0) if self._answers else None

    def read(self, name):
        return read_export(self.folder / name, self.settings.input, units=self.settings.units)

    def filled(self, name):
        """The columns that are read from the file, but for those that every export gets."""
        rows = self.read(name).rows.drop("sheet", "line", "raw", "awaiting_order")
        rows = rows.drop("line_type", "attributes", strict=False)
        return {cells.name: cells.to_list() for cells in rows if cells.count()}
