# The default study: the papers' own catalogs. Copy it, or let `shakefit init DIR FILE` write one for your file.
# Paths count from this file's folder; catalogs/... also finds the catalogs that ship with shakefit.
schema_version: 1

catalogs:
  # Hanks & McGuire (1981), Table 2: stress drops worked out from a_rms for seven Oroville aftershocks.
  oroville:
    path: catalogs/oroville.csv
    # The paper leaves these two stations out of its means. Empty the list to see their station terms.
    exclude_stations: [DJR, DWR]
    physics: {f_max_hz: 25, moment_constant: 16.0}

  # a_rms measured on the accelerograms of that paper's Table 1 and of the San Fernando earthquake.
  california:
    path: catalogs/california.csv
    physics: {moment_constant: 16.0}

  # Scholz (1982), Table 1: lengths, widths and slips of large earthquakes.
  sykes_quittmeyer:
    path: catalogs/sykes_quittmeyer.csv
    physics: {moment_constant: 16.0}

  # Caputo (1980), Table I: eight histograms of stress drop.
  caputo:
    path: catalogs/caputo.csv

  # Your own catalog is one more entry:
  # mine:
  #   path: data/flatfile.csv
  #   units: {pga: g}
  #   filters: ["magnitude >= 4"]

# Keys of a catalog's entry:
#   path: A table, a list of accelerograms or a folder of them, relative to this file.
#   kind: records, ruptures, stress_drops or seismicity. null: inferred.
#   columns: Canonical name: the header (or column number) that holds it.
#   units: Canonical name: its unit, where the file does not state it.
#   filters: Conditions that a row must meet, such as 'magnitude >= 4'.
#   exclude_stations: Stations to set aside.
#   exclude_events: Events to set aside.
#   group_by: A column whose values split the rows into groups.

# Constants and choices, at their defaults. A catalog's entry may override any of them.

# Constants of the source and the medium. A catalog's own column of the same name wins, row by row.
physics:
  # Density, ρ.
  density_g_cm3: 2.7
  # Shear-wave speed, β.
  shear_velocity_km_s: 3.2
  # Anelastic quality factor, Q.
  quality_factor: 300.0
  # The instrument's upper frequency, used where it is below Qβ/(πR). null: no limit.
  f_max_hz: null
  # The stress drop that the models assume (10 MPa is the papers' 100 bar).
  reference_stress_drop_mpa: 10.0
  # d in log10 M0 [dyn·cm] = 1.5 M + d: 16.05 for modern Mw, 16.0 in the papers.
  moment_constant: 16.05

# Record against model.
residuals:

# The refitted random-vibration model.
calibration:

# Event and station terms, and the user's own regressions.
regression:

# Slip against length.
scaling:

# Stress-drop distributions.
stress_drops:

# b-values of seismicity catalogs.
b_value:

# Measuring accelerograms.
waveforms:

# Trifunac's spectra and asperities.
spectra:
