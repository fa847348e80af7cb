"""Putting a question to whoever is at the terminal."""

import re
import textwrap

from transforms.guessing.proposal import Question

_WIDTH = 100


def ask_in_terminal(question: Question) -> list[int] | str | None:
    print(f"\n{textwrap.fill(question.text, _WIDTH)}")
    for number, option in enumerate(question.options, 1):
        print(f"  {number}  {option}")
    if not question.other:
        print("  0  none of these")
    wanted = "Numbers" if question.takes_several else "Number"
    while True:
        try:
            typed = input(f"{wanted}, or Enter to leave it open: ").strip()
        except EOFError:
            return None
        if not typed:
            return None
        if question.other and re.fullmatch(question.other, typed):
            return typed
        words = typed.replace(",", " ").split()
        offered = [str(number) for number in range(1, len(question.options) + 1)]
        if words == ["0"]:
            return []
        if words and set(words) <= set(offered) and (question.takes_several or len(words) == 1):
            return sorted({offered.index(word) for word in words})
        print("That is not one of them.")
