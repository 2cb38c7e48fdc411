"""Which questions are asked of each kind of catalog, and which sections of the config bear on them.

A question's name is a module of `shakefit.analysis` and of `shakefit.report.sections`. They run in this order.
"""

QUESTIONS: dict[str, tuple[str, ...]] = {
    "records": (
        "record_model",
        "terms",
        "implied_stress_drop",
        "regressions",
        "accelerograms",
        "recorded_spectra",
        "moment_magnitude",
    ),
    "ruptures": ("slip_length", "asperities", "moment_magnitude"),
    "stress_drops": ("stress_drops", "asperities", "moment_magnitude"),
    "seismicity": ("b_value",),
    "hazard": ("return_periods",),
}

SETTINGS_USED: dict[str, tuple[str, ...]] = {
    "records": ("physics", "residuals", "calibration", "regression", "spectra"),
    "ruptures": ("physics", "scaling", "spectra"),
    "stress_drops": ("physics", "stress_drops", "spectra"),
    "seismicity": ("physics", "b_value"),
}
