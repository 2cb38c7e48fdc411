"""What is asked of a catalog: a folder a question, each with its settings, its fit, its result and its view."""

from typing import Any

from shakefit.questions.accelerograms import AccelerogramsQuestion
from shakefit.questions.asperities import AsperitiesQuestion
from shakefit.questions.b_value import BValueQuestion
from shakefit.questions.event_sources import EventSourcesQuestion
from shakefit.questions.explorer import ExplorerQuestion
from shakefit.questions.implied_stress_drop import ImpliedStressDropQuestion
from shakefit.questions.moment_magnitude import MomentMagnitudeQuestion
from shakefit.questions.question import Question
from shakefit.questions.record_model import RecordModelQuestion
from shakefit.questions.recorded_spectra import RecordedSpectraQuestion
from shakefit.questions.regressions import RegressionsQuestion
from shakefit.questions.return_periods import ReturnPeriodsQuestion
from shakefit.questions.slip_length import SlipLengthQuestion
from shakefit.questions.stress_drops import StressDropsQuestion

QUESTIONS: list[Question[Any]] = [
    RecordModelQuestion(),
    ExplorerQuestion(),
    EventSourcesQuestion(),
    ImpliedStressDropQuestion(),
    RegressionsQuestion(),
    AccelerogramsQuestion(),
    RecordedSpectraQuestion(),
    SlipLengthQuestion(),
    StressDropsQuestion(),
    AsperitiesQuestion(),
    MomentMagnitudeQuestion(),
    BValueQuestion(),
    ReturnPeriodsQuestion(),
]
"""They are fitted, and stand in a report, in this order."""
