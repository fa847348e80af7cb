"""What each input column's header tends to say, and what its values must look like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transforms.guessing import traits as t
from transforms.guessing.traits import Trait, both, either, opposite, unless_disproved
from transforms.reading.columns import VOCABULARIES
from transforms.reading.units import CURRENCY_MARKS
from transforms.reading.vocabulary import first_match


@dataclass(frozen=True)
class Expected:
    """The patterns match whole words of a header, which have no capitals or accents."""

    kind: Trait
    """Whether its cells are of the right type at all."""
    clear: str = ""
    """Words that name the column. The `hints` of its declaration count for less."""
    likely: str = ""
    """Words that count like those hints."""
    vague: str = ""
    """Words for which it is offered, but never taken as sure."""
    never: str = ""
    """Words of a header that is about something else."""
    must: Sequence[Trait] = ()
    """If one of these fails, it is not the column, whatever its header."""
    should: Sequence[Trait] = ()
    """Unless all of these hold, it stays in doubt."""
    tells: Trait | None = None
    """If this holds too, it is the column, whatever its header."""
    prefer: Trait | None = None
    """Decides between two that are otherwise equal."""
    needless_beside: Sequence[str] = ()
    is_asked: bool = True
    """Whether a doubt about it changes the report enough to be put to the user."""


def _known_words(column: str, least: float = 0.9, among: Sequence[str] = ()) -> Trait:
    return t.has_words(VOCABULARIES[column].usual, least, among=among)


_WORDS = both(t.is_label, t.has_few_values)
_NAME = both(t.is_label, opposite(t.is_number))
_OF_A_PERSON = (
    r"customer|client|partner|owner|driver|operator|technician|mechanic|musteri|surucu|sofor"
)
_OF_A_KIND = r"type|model|class|make|brand|group|category|status|tipi?|turu?|marka\w*|cinsi|grubu?"
_OF_A_SUM = r"costs?|prices?|total|amount|qty|quantity|fiyati?|tutari?|maliyeti?|adet|miktari?"
_OF_LIFE = r"purchased?|acqui\w+|bought|built|production|manufactur\w+|commission\w*|registration"
_OF_LIFE += r"|in service|tescil|uretim|alis|alim|sold|retire\w*|dispos\w+|birth|hire"
_OF_ANOTHER_DAY = r"due|next|last|previous|expir\w+|warranty|updated|modified|export\w*|sonraki|son"
_OF_AN_END = (
    r"clos\w+|finish\w*|complet\w+|end(ed)?|out|released?|returned|cikis|bitis|kapanis|teslim"
)
_OF_A_BILL = r"invoiced?|bill\w*|post\w+|paid|payment|fatura|odeme"
_MONEY = (
    r"costs?|amount|subtotal|spend|spent|charges?|expenses?|value|net|tutari?|maliyeti?|bedeli?"
    rf"|ucreti?|{CURRENCY_MARKS}"
)
_NO_COST = (
    r"tax|vat|kdv|discount|iskonto|estimated?|budget|planned|purchase|fuel|yakit|rate|cent(er|re)"
)
_NO_COST += r"|code|id|no|type|hours?|hrs|km|miles?|meter|odometer"
_LABOUR = r"labou?r|lab|iscilik"
_DOWN = r"down ?time|down|off( road)?|out of service|oos|vor|in shop|stay|durus|bekleme|serviste"
_DAYS, _HOURS = r"days?|gunu?", r"hours?|hrs?|h|saati?|min(ute)?s?|dakika|dk"
_PLACES = first_match(place=r"left|right|front|rear|[lr][hfr]|[fr][lr]|inner|outer|sol|sag|on|arka")

# A part recurs across vehicles and differs within an order. A customer does neither.
_LIKE_A_PART = (
    t.recurs_across_vehicles,
    either(
        opposite(t.varies), both(t.has_lines, opposite(t.one_for_each_order)), opposite(t.has_lines)
    ),
)
_NOT_THE_VEHICLES_OWN = either(
    opposite(t.varies), unless_disproved(opposite(t.one_for_each_vehicle)), t.names_components
)
_ON_LINES = both(t.has_lines, opposite(t.one_for_each_order))
# Without a number or a quantity, a vehicle's rows of one day may as well be several jobs.
_BILLED_BY_LINE = both(t.beside("work_order", "quantity"), _ON_LINES)
_NOT_OF_THE_ORDER = either(_ON_LINES, opposite(t.has_lines))
_HAS_PART = t.beside("part_code", "part_name")

# Each is tested against the others. Where two could have one header, the earlier has it.
EXPECTED = {
    "vehicle_id": Expected(
        t.is_label,
        clear=(
            r"(vehicle|truck|bus|asset|unit|machine|equip\w*|fleet|arac|makine|kapi) ?(id|no|nr"
            r"|num\w*|code|kodu?)"
            r"|vin|plate|plaka\w*|sas[ie]|chassis|rego?"
        ),
        likely=(
            r"veh|unit|serial|seri|tractor|trailer|coach|van|car|arac|otobus|kamyon|makine|ekipman"
        ),
        never=(
            rf"{_OF_A_KIND}|{_OF_A_SUM}|{_OF_A_PERSON}|age|year|desc\w*|parent|part|km|miles|hours"
            r"|measure"
        ),
        must=[t.joins_best("vehicle_id")],
        should=[t.is_filled],
        tells=either(t.as_elsewhere("vehicle_id"), t.is_vin_or_plate, t.carries_a_meter),
        prefer=t.is_code,
    ),
    "date_in": Expected(
        t.is_date,
        clear=r"open\w*|start\w*|in|arriv\w+|received|event|job|repair|service|maintenance|failure"
        r"|breakdown|visit|giris|acilis|kabul|gelis|baslangic|baslama|ariza|islem|bakim|servis",
        likely=r"date\w*|day|time\w*|when|created|reported|tarih\w*|gun",
        never=rf"{_OF_LIFE}|{_OF_ANOTHER_DAY}",
        must=[opposite(t.one_for_each_vehicle)],
        should=[
            either(t.has_any_day, t.is_the_only_date),
            either(opposite(t.headed(f"{_OF_AN_END}|{_OF_A_BILL}")), t.is_the_only_date),
        ],
        tells=t.is_the_only_date,
        prefer=t.comes_first,
    ),
    "work_order": Expected(
        t.is_label,
        clear=(
            r"(order|wo|ro|job|card|ticket|repair|maintenance|service|claim|emri|fis|kayit) ?(id"
            r"|no|nr|num\w*|ref)"
        ),
        likely=r"wo|ro|job|invoice|doc|document|fatura|belge|fis",
        vague=r"id|no|nr|number|ref|reference|key",
        never=rf"{_OF_A_KIND}|{_OF_A_SUM}|year|line|purchase|po|text|desc\w*",
        must=[t.names_one_visit, t.joins_best("work_order")],
        should=[t.is_code],
        tells=t.as_elsewhere("work_order"),
        is_asked=False,
    ),
    "date_out": Expected(
        t.is_date,
        clear=_OF_AN_END,
        never=rf"{_OF_ANOTHER_DAY}|{_OF_A_BILL}|{_OF_LIFE}|planned|promised|target",
        must=[t.follows_date_in],
        should=[t.beside("date_in")],
    ),
    "in_service_date": Expected(
        t.is_date,
        clear=r"in service|commission\w*|first reg\w*|hizmete|trafige|tescil|filoya",
        likely=r"purchased?|acqui\w+|bought|deliver\w+|regist\w+|since|start\w*|alis|alim|teslim",
        vague=r"built|production|manufactur\w+|uretim|date|tarih",
        never=rf"{_OF_ANOTHER_DAY}|sold|retire\w*|dispos\w+",
        must=[t.one_for_each_vehicle, t.against_orders("before")],
        is_asked=False,
    ),
    "retired_date": Expected(
        t.is_date,
        clear=r"retire\w*|sold|sale|dispos\w+|scrap\w*|decommission\w*|hurda|satis",
        must=[t.against_orders("after")],
    ),
    "odometer": Expected(
        t.is_number,
        clear=r"odo\w*|mileage|kilomet\w+|kms?|miles",
        likely=r"reading|counter|sayac\w*",
        never=rf"{_OF_ANOTHER_DAY}|{_HOURS}|trip|since|per",
        must=[t.rises_daily(1, 2500)],
        should=[t.rises_daily(1, 2500)],
        tells=both(t.rises_daily(25, 2500), t.is_each_vehicles_own),
    ),
    "engine_hours": Expected(
        t.is_number,
        clear=r"smu|smr|(engine|machine|motor|calisma|meter) (hours|hrs|saati?)|hour ?meter",
        likely=r"hrs|saati?",
        never=rf"{_OF_ANOTHER_DAY}|{_LABOUR}|{_DOWN}|delay",
        must=[t.rises_daily(0.1, 24)],
        should=[t.rises_daily(0.1, 24)],
    ),
    "job_type": Expected(
        _WORDS,
        clear=(
            r"(job|order|service|pm|work|repair|maint\w*|event|activity) ?(type|class|category"
            r"|kind)"
            r"|(islem|is|bakim|servis|emri) (tipi|turu|cinsi)"
        ),
        vague=r"type|reason|category|tipi?|turu?|neden\w*",
        never=r"vehicle|asset|unit|equipment|fuel|line|part|pay|arac|yakit|kalem",
        should=[_known_words("job_type", 0.6)],
        tells=both(t.is_short, _known_words("job_type", among=("failure", "preventive"))),
    ),
    "order_status": Expected(
        _WORDS,
        likely=r"state|stage|durumu",
        must=[_known_words("order_status", 0.01)],
        should=[_known_words("order_status", 0.6)],
    ),
    "line_type": Expected(
        _WORDS,
        must=[_known_words("line_type", 0.01)],
        tells=_known_words("line_type", among=("part", "labour")),
    ),
    "payer": Expected(
        _WORDS, clear=r"pay\w*|paid|bill to|odeyen|odeme", must=[_known_words("payer", 0.6)]
    ),
    "position": Expected(
        _NAME,
        tells=both(t.is_short, t.has_words(_PLACES, 0.8), opposite(t.names_components)),
        is_asked=False,
    ),
    "part_code": Expected(
        both(t.is_label, t.is_code),
        clear=(
            r"(part|item|material|article|product|spare|component|parca|malzeme|stok|urun) ?(id"
            r"|no|nr|num\w*|code|ref|kodu?)|sku|pn"
        ),
        likely=r"parts?|comp|component|item|article|material|parca|urun",
        never=rf"{_OF_A_SUM}|{_OF_A_KIND}|line|serial|count",
        must=_LIKE_A_PART,
        should=[_NOT_THE_VEHICLES_OWN, either(t.repeats, _ON_LINES, opposite(t.beside("date_in")))],
        tells=either(
            t.as_elsewhere("part_code"), both(opposite(t.is_number), t.goes_with("part_name"))
        ),
    ),
    "quantity": Expected(
        t.is_number,
        clear=r"qty|quantity|miktari?|adet|adedi|pcs|pieces",
        likely=r"units|count",
        never=rf"{_LABOUR}|{_HOURS}|fuel|yakit|hand|stock",
        must=[t.usually_between(0, 100)],
        should=[t.usually_between(0, 20)],
    ),
    "part_name": Expected(
        both(t.is_label, opposite(t.is_code)),
        clear=(
            r"(part|item|material|article|product|spare|component|parca|malzeme|urun) ?(name"
            r"|desc\w*|text|adi|tanimi)"
        ),
        likely=r"item|article|material|product|spare|malzeme|urun|kalem",
        never=rf"{_OF_A_SUM}|{_OF_A_KIND}|supplier|vendor",
        must=_LIKE_A_PART,
        should=[
            _NOT_THE_VEHICLES_OWN,
            either(t.goes_with("part_code"), both(t.repeats, t.is_short), _ON_LINES),
            either(t.goes_with("part_code"), opposite(t.tells_of_jobs)),
        ],
        tells=either(
            t.as_elsewhere("part_name"),
            both(t.goes_with("part_code"), t.names_components),
            both(_ON_LINES, t.names_components),
            both(t.beside("quantity"), t.names_components),
        ),
        prefer=t.names_components,
    ),
    "description": Expected(
        _NAME,
        clear=r"desc\w*|work done|complaint|aciklama\w*|yapilan|sikayet\w*",
        likely=r"details?|task|problem|issue|fault|defect|remarks?|summary|ariza|islem\w*",
        vague=r"comments?|not(lar)?",
        never=rf"{_OF_A_PERSON}|{_OF_A_KIND}|vehicle|asset|equipment|location|arac",
        should=[either(t.names_components, t.tells_of_jobs, opposite(t.is_short))],
        tells=both(opposite(_HAS_PART), t.names_components),
        prefer=t.tells_of_jobs,
        is_asked=False,
    ),
    "labour_total": Expected(
        t.is_number,
        clear=rf"({_LABOUR}) ?({_MONEY}|total|toplami?)|({_MONEY}|total) (of )?({_LABOUR})",
        vague=_LABOUR,
        never=rf"{_NO_COST}|{_HOURS}|time|suresi",
        should=[unless_disproved(t.one_for_each_number)],
    ),
    "unit_price": Expected(
        t.is_number,
        clear=r"prices?|fiyati?|(unit|birim) \w+|each",
        likely=_MONEY,
        never=rf"{_NO_COST}|{_LABOUR}|tow\w*|total|toplam\w*",
        must=[
            _NOT_OF_THE_ORDER,
            opposite(t.grows_with_quantity),
            either(_HAS_PART, opposite(t.beside("order_total"))),
        ],
        should=[_HAS_PART, either(t.is_steady_for_a_part, _BILLED_BY_LINE)],
        needless_beside=["line_total"],
    ),
    "line_total": Expected(
        t.is_number,
        clear=(
            rf"(line|ext\w*|parts?|mat|materials?|satir|kalem|parca|malzeme) ({_MONEY}|total"
            r"|toplami?)"
        ),
        likely=rf"{_MONEY}|price|toplam\w*",
        never=rf"{_NO_COST}|{_LABOUR}|tow\w*",
        must=[_NOT_OF_THE_ORDER],
        should=[
            either(
                both(t.grows_with_quantity, t.is_steady_for_a_part),
                _BILLED_BY_LINE,
                both(t.beside("labour_total"), t.headed("parts?|mat|materials?|parca|malzeme")),
            )
        ],
        needless_beside=["unit_price", "order_total"],
    ),
    "order_total": Expected(
        t.is_number,
        clear=r"total|toplam\w*",
        likely=rf"{_MONEY}|price|fiyati?|invoiced|billed",
        never=(
            rf"{_NO_COST}|{_LABOUR}|tow\w*|parts?|mat|materials?|line|unit|parca|malzeme|birim"
            rf"|{_DOWN}|{_DAYS}"
        ),
        must=[t.one_for_each_number, either(opposite(_HAS_PART), opposite(_BILLED_BY_LINE))],
        should=[
            unless_disproved(t.exceeds_its_shares),
            either(
                opposite(_HAS_PART),
                both(t.has_lines, t.one_for_each_order),
                t.exceeds_its_shares,
                opposite(t.is_steady_for_a_part),
            ),
        ],
    ),
    "currency": Expected(
        _WORDS,
        likely=r"curr\w*|ccy|doviz|pb",
        should=[
            t.has_words(lambda word: word if re.fullmatch(CURRENCY_MARKS, word.lower()) else None)
        ],
        is_asked=False,
    ),
    "downtime_days": Expected(
        t.is_number,
        clear=rf"({_DOWN})\b.*\b({_DAYS})|({_DAYS})\b.*\b({_DOWN})",
        vague=rf"{_DOWN}|duration|sure\w*",
        never=rf"{_HOURS}|{_MONEY}|{_LABOUR}",
        must=[t.is_kept_up, t.usually_between(0, 60)],
        needless_beside=["downtime_hours"],
    ),
    "downtime_hours": Expected(
        t.is_number,
        clear=rf"({_DOWN})\b.*\b({_HOURS})|({_HOURS})\b.*\b({_DOWN})",
        vague=rf"{_DOWN}|duration|sure\w*",
        never=rf"{_DAYS}|{_MONEY}|{_LABOUR}",
        must=[t.is_kept_up],
        needless_beside=["downtime_days"],
    ),
    "vehicle_type": Expected(
        t.is_label,
        clear=(
            r"(vehicle|truck|bus|asset|unit|equipment|machine|arac) (type|class|category|tipi"
            r"|turu|sinifi)"
        ),
        likely=r"modeli?|brand|marka\w*|^(type|class|tipi?|cinsi)$",
        never=r"year|yili?|id",
        must=[t.one_for_each_vehicle],
        should=[t.repeats],
        prefer=t.headed("modeli?"),
        is_asked=False,
    ),
    "dealer": Expected(
        t.is_label,
        clear=r"dealer\w*|workshop|garage|shop|service cent(er|re)|bayi\w*|atolye|servis noktasi",
        vague=r"location|site|branch|depot|facility|sube|servis|lokasyon",
        never=rf"{_OF_A_SUM}|{_OF_A_KIND}|{_HOURS}|{_DAYS}",
        must=[t.one_for_each_number, opposite(t.names_components)],
        should=[t.repeats],
        prefer=opposite(t.is_code),
        is_asked=False,
    ),
    "customer": Expected(
        t.is_label,
        clear=r"customer|client|musteri\w*|cari",
        likely=r"partner|owner|account|firma",
        vague=r"department|company|operator|birim",
        never=rf"{_OF_A_SUM}|{_OF_A_KIND}|complaint|phone|email|address|city|pay|sikayet\w*",
        must=[t.one_for_each_number],
        should=[unless_disproved(t.one_for_each_vehicle)],
        prefer=opposite(t.is_code),
        is_asked=False,
    ),
    "on_hand": Expected(
        t.is_number,
        clear=r"on hand|in stock|available|balance|eldeki|mevcut|bakiye|kalan",
        likely=r"stock|inventory|qty|quantity|stok|miktari?|adet",
        never=r"min\w*|max\w*|safety|reorder|order\w*|value|code|no|id|kodu|siparis\w*|asgari",
    ),
    "on_order": Expected(
        t.is_number, clear=r"on order|ordered|incoming|in transit|siparis\w*|yolda"
    ),
    "lead_time_days": Expected(
        t.is_number,
        clear=r"lead|delivery (time|days)|tedarik|termin",
        should=[t.usually_between(1, 365)],
    ),
}
