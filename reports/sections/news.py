"""What is new or needs a decision, the most pressing first. The email and page one lead with it."""

from weakref import WeakKeyDictionary

from reports.page.facts import Facts
from reports.sections import export_changes
from reports.sections.advice import interval_news, withheld_news
from reports.sections.break_even import missing_cost_news
from reports.sections.dealers import dealer_news
from reports.sections.decisions import decision_news
from reports.sections.early_warnings import warning_news
from reports.sections.factors import factor_news
from reports.sections.follow_up import pace_news
from reports.sections.headlines import headline_news
from reports.sections.news_item import News
from reports.sections.orders import order_news, supply_news
from reports.sections.quality import doubt_news, price_floor_news
from reports.sections.retention import retention_news
from reports.sections.since_last_report import settings_news

# Each gives its subject's items. The most pressing subject comes first.
_TOPICS = (
    *(export_changes.in_doubt, export_changes.late, export_changes.caught_up, settings_news),
    *(warning_news, headline_news, pace_news, interval_news, withheld_news, dealer_news),
    *(supply_news, order_news, decision_news, factor_news, retention_news),
    *(export_changes.put_right, doubt_news, missing_cost_news, price_floor_news),
)
# The first page, the email and a revision's note all ask for the same run's news.
_WRITTEN: WeakKeyDictionary[Facts, list[News]] = WeakKeyDictionary()


def news(facts: Facts) -> list[News]:
    """What is new comes before what has been said before."""
    if facts not in _WRITTEN:
        _WRITTEN[facts] = [item for topic in _TOPICS for item in topic(facts)]
    return sorted(_WRITTEN[facts], key=lambda item: not item.is_new)
