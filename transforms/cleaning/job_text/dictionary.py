"""The dictionary of terms, built in and the workspace's own, and looking a text up in it."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

from pydantic import ConfigDict, Field

from transforms.base.section import Section
from transforms.cleaning.job_text.actions import tells_of_a_job
from transforms.reading.text import fold
from transforms.reading.toml_file import TomlFile
from transforms.workspace import Workspace

OTHER = "other"
# A component's part code begins so, which no part's own does.
FROM_TEXT = "text: "
_LONGEST_TEXT = 500
# English plurals, and the Turkish plural, possessive and case endings.
_ENDING = re.compile(r"e?s|(l[ae]r)?(s?[iu])?(n?[iu]n|n?[dt][ae]n?|[ny]?[aeiu])?(ki)?")
# A Turkish word's last consonant softens before a vowel: lastik, lastiği.
_HARD = {"g": "k", "b": "p", "d": "t"}
_FILLERS = frozenset(
    {"and", "the", "for", "on", "at", "to", "of", "in", "from", "ve", "ile", "out"}
)
Systems = Mapping[str, Mapping[str, list[str]]]


class _OwnTerms(Section):
    """terms.toml: a table for each system, with a list of terms for each component."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, dict[str, list[str]]] = Field(init=False)
    built_in: bool = True


@dataclass(frozen=True)
class Meaning:
    system: str
    component: str | None
    is_own: bool


class Dictionary:
    def __init__(self, own: Systems | None = None, *, built_in: bool = True) -> None:
        self._terms: dict[tuple[str, ...], Meaning] = {}
        for systems, is_own in ((built_in_terms() if built_in else {}, False), (own or {}, True)):
            for title, components in systems.items():
                system = names_in(title)[0]
                self._add(names_in(title), Meaning(system, None, is_own))
                for key, terms in components.items():
                    component = None if names_in(key)[0] == system else names_in(key)[0]
                    self._add([*names_in(key), *terms], Meaning(system, component, is_own))
        self._words = {word for term in self._terms for word in term}
        self._longest = max(map(len, self._terms), default=0)
        self._stems: dict[str, tuple[str, ...]] = {}

    def _add(self, terms: Iterable[str], meaning: Meaning) -> None:
        self._terms |= {tuple(words_of(term).split()): meaning for term in terms if words_of(term)}

    def look_up(self, text: str) -> Meaning | None:
        """The longest term decides; then the workspace's own, a component, and the first."""
        stems, found = list(map(self._stems_of, words_of(text).split())), []
        for start in range(len(stems)):
            terms: list[tuple[str, ...]] = [()]
            for choices in stems[start : start + self._longest]:
                terms = [(*term, stem) for term in terms for stem in choices]
                found += [(len(term), self._terms[term]) for term in terms if term in self._terms]
        best = max(
            found,
            key=lambda match: (match[0], match[1].is_own, bool(match[1].component)),
            default=None,
        )
        return best[1] if best else None

    def _stems_of(self, word: str) -> tuple[str, ...]:
        """The dictionary's words of which this is a form, the longest first."""
        if word not in self._stems:
            stems = [word]
            # A term of under three letters is an abbreviation, and takes no ending.
            for end in range(len(word) - 1, 2, -1):
                if _ENDING.fullmatch(word[end:]) and (end > 3 or len(word) > 4 or word[-1] == "s"):
                    stems += [word[:end], word[: end - 1] + _HARD.get(word[end - 1], "?")]
            self._stems[word] = tuple(stem for stem in stems if stem in self._words)
        return self._stems[word]

    def unmatched_phrases(self, texts: Iterable[str], most: int) -> list[tuple[str, int]]:
        """The commonest words and pairs in the texts that match nothing, each with its count."""
        counts = Counter[str]()
        for text, times in Counter(texts).items():
            if not self.look_up(text):
                words = [word if _could_be_a_term(word) else "" for word in words_of(text).split()]
                pairs = (f"{a} {b}" for a, b in pairwise(words) if a and b)
                counts.update(dict.fromkeys({*filter(None, words), *pairs}, times))
        # A word that nearly always stands in one pair is told by that pair.
        for pair, count in [(phrase, count) for phrase, count in counts.items() if " " in phrase]:
            for word in (word for word in pair.split() if count >= 0.8 * counts[word]):
                del counts[word]
        return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:most]


def _could_be_a_term(word: str) -> bool:
    return len(word) > 2 and word.isalpha() and word not in _FILLERS and not tells_of_a_job(word)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Folded, with single spaces in place of all marks."""
    return re.sub(r"[\W_]+", " ", fold(text[:_LONGEST_TEXT])).strip()


def names_in(key: str) -> list[str]:
    return [name.strip() for name in key.split(" / ")]


@cache
def built_in_terms() -> Systems:
    return tomllib.loads(Path(__file__).with_name("terms.toml").read_text(encoding="utf-8"))


@cache
def built_in_dictionary() -> Dictionary:
    return Dictionary()


@cache
def turkish_names() -> dict[str, str]:
    """Those of the built-in systems and components, by their English names."""
    keys = (key for title, components in built_in_terms().items() for key in (title, *components))
    return {names[0]: names[1] for names in map(names_in, keys) if len(names) > 1}


def load_dictionary(workspace: Workspace) -> Dictionary:
    if not workspace.terms_file.exists():
        return built_in_dictionary()
    own = TomlFile(workspace.terms_file).parse(_OwnTerms)
    return Dictionary(own.model_extra, built_in=own.built_in)
