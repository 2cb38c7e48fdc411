"""Each event's moment and corner frequency from its own spectrum, and the law of the stress drops that they give."""

from typing import TYPE_CHECKING

from shakefit.questions.event_sources.settings import Settings
from shakefit.questions.question import Given, Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.report.blocks import Section

if TYPE_CHECKING:
    from shakefit.questions.event_sources.result import EventSources


class EventSourcesQuestion(Question["EventSources"]):
    kinds = ("records",)
    settings = Settings
    needs = (RecordModelQuestion,)

    def fit(self, given: Given) -> "EventSources | None":
        from shakefit.questions.event_sources.fit import fit

        if (modelled := given.result(RecordModelQuestion)) is None or modelled.calibration is None:
            return None
        return fit(given.catalog, modelled.calibration.calibration, given.settings(Settings), given.log)

    def view(self, result: "EventSources") -> list[Section]:
        from shakefit.questions.event_sources.view import view

        return view(result)
