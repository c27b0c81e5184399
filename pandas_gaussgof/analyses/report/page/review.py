"""The three questions on a model under review, and the section that supports their answers."""

from collections.abc import Sequence
from typing import NamedTuple

from ..outcomes import Failed
from .blocks import Block, Picture
from .question import Answer, Question

PASSES = "Does the model pass?"
COSTS = "What does its miss cost?"
WHY = "Why does it miss?"


class Review(NamedTuple):
    #: The model in words.
    model: str
    questions: Sequence[Question]
    chart: Picture | None
    blocks: Sequence[Block]


def asked(text: str, answer: Answer, caution: str = "") -> Question:
    return Question("review", text, answer, (), caution)


def unanswered_review(model: str, failure: Failed, blocks: Sequence[Block]) -> Review:
    not_tested = Answer("Not known.", [f"The model could not be tested. {failure.reason}"])
    not_known = Answer("Not known.", [])
    questions = [asked(PASSES, not_tested), asked(COSTS, not_known), asked(WHY, not_known)]
    return Review(model, questions, None, blocks)
