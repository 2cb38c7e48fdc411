from shakefit.questions.slip_length import claims as slip_length


def test_scholz_differs_only_where_he_should():
    claims = {claim.claim: claim for claim in slip_length.claims()}
    assert {name for name, claim in claims.items() if claim.status == "differs"} == {
        "α in ū = αL, strike-slip: least squares through 0",
        "α in ū = αL, thrust: least squares through 0",
        "Table 1's moments are μLWū with one rigidity, strike-slip (dyn/cm²)",
        "The factor by which L/W varies in Table 1",
        "Constant of M0 ∝ Δσ A^1.5 for small earthquakes (eq 1)",
    }
    assert claims["α in ū = αL, thrust: geometric mean of ū/L"].computed == "1.769e-05"
    assert claims["Slope of log ū on log L, strike-slip"].computed.startswith("0.849")
    assert claims["Slip follows length more than width, thrust"].computed == "R² 0.64 on log L, 0.47 on log W"
    assert claims["Fig 1: slope of log LW² on log M0, strike-slip"].computed.startswith("0.58")
    assert claims["Fig 6: correlation of Δσ with L/W, thrust"].computed.startswith("r = 0.20")
