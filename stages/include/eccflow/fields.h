/* The columns and attributes through which stages speak to each other, and to programs. Each is named here alone. */
#ifndef ECCFLOW_FIELDS_H
#define ECCFLOW_FIELDS_H

/* ---- A result, from a definition: one row for each reference point ---- */

#define ECC_COL_TREF "tref"
#define ECC_COL_FREF "fref"                           /* only if the points were asked for by frequency */
#define ECC_COL_ECCENTRICITY "eccentricity"           /* NaN out of range */
#define ECC_COL_MEAN_ANOMALY "mean_anomaly"           /* from 0 to 2 pi */
#define ECC_COL_UNWRAPPED_ANOMALY "unwrapped_anomaly" /* 2 pi more for each pericenter */
#define ECC_COL_AVERAGE_FREQUENCY "average_frequency" /* the mean omega_gw over 2 pi */

#define ECC_ATTR_TMIN "tmin" /* these four bound the reference points that can be measured */
#define ECC_ATTR_TMAX "tmax"
#define ECC_ATTR_FMIN "fmin"
#define ECC_ATTR_FMAX "fmax"
#define ECC_ATTR_DEFINITION "definition"             /* the stage's name */
#define ECC_ATTR_IS_E_GW "is_e_gw"                   /* only where that name does not say so */
#define ECC_ATTR_DEFINITION_ERROR "definition_error" /* from what it reads beside the envelopes, if anything */
#define ECC_ATTR_GAUGE_DEPENDENT "gauge_dependent"   /* only for trajectories, whose definition is e_Omega */
#define ECC_ATTR_FILTERED "filtered"
#define ECC_ATTR_ESTIMATOR "estimator"
#define ECC_ATTR_PERICENTER_TIMES "pericenter_times"
#define ECC_ATTR_APOCENTER_TIMES "apocenter_times"

/* ---- What the choice of an estimator, and the checks after it, add to a result ---- */

#define ECC_COL_ECCENTRICITY_ERROR "eccentricity_error"
#define ECC_COL_MEAN_ANOMALY_ERROR "mean_anomaly_error"
#define ECC_COL_TREF_ERROR "tref_error"   /* by frequency only; the other two errors include its effect */
#define ECC_COL_MEASURED_BY "measured_by" /* the estimator of that row */
#define ECC_COL_PN_ECCENTRICITY "pn_eccentricity"
#define ECC_COL_EXTRAPOLATED "extrapolated"
#define ECC_ATTR_ORBITS "orbits" /* these two only for trajectories: the orbits that were used */
#define ECC_ATTR_NEEDS_MORE_ORBITS "needs_more_orbits"
#define ECC_COL_STATUS "status" /* one of the next four */
#define ECC_ROW_MEASURED "measured"
#define ECC_ROW_UPPER_BOUND "upper_bound"
#define ECC_ROW_EXTRAPOLATED "extrapolated"
#define ECC_ROW_OUT_OF_RANGE "out_of_range"

/* ---- An estimator's errors: t, e_gw, the two errors, and these (errors/errors.h) ---- */

#define ECC_COL_T "t"
#define ECC_COL_SIGNIFICANCE "significance"      /* of the oscillation, in standard deviations */
#define ECC_ATTR_CONFIRMED "confirmed"           /* the share of the rows that a second method covers */
#define ECC_ATTR_FIRST_FIRM_ROW "first_firm_row" /* rows before these, and after, need a second opinion */
#define ECC_ATTR_FIRM_ROWS "firm_rows"
#define ECC_ATTR_TRUSTED_FROM "trusted_from" /* the times at which it may answer; NaN for none */
#define ECC_ATTR_TRUSTED_TO "trusted_to"
#define ECC_ATTR_REASON "reason" /* why those */

/* ---- How far the input is from a true mode: one row for each window, from t to t_end ---- */

#define ECC_COL_T_END "t_end"
#define ECC_COL_MISFIT "misfit"                  /* r.m.s. in ln amp_gw, beyond what noise explains */
#define ECC_COL_OSCILLATION "oscillation"        /* r.m.s. in ln omega_gw, beyond noise and the spin wobble */
#define ECC_ATTR_TYPICAL_MISFIT "typical_misfit" /* the median */
#define ECC_ATTR_SPOILED "spoiled"               /* whether it is more than simulations have */

#define ECC_KIND_SPOILED "spoiled" /* a kind of failure: the input is no (2,2) mode, and cannot be made one */

/* ---- A run, for steering: one row of a result as attributes, and these ---- */

#define ECC_ATTR_TURNS "turns"                         /* orbits in a radial period */
#define ECC_ATTR_CHIRP "chirp"                         /* d ln(mean frequency) / dt */
#define ECC_ATTR_START "start"                         /* the time of the initial data */
#define ECC_ATTR_FREQUENCY_AT_TREF "frequency_at_tref" /* the measurement's, where the row is of another time */

/* ---- A known truth: t, the eccentricity, the mean anomaly, and these ---- */

#define ECC_COL_UNWRAPPED_TRUE_ANOMALY "unwrapped_mean_anomaly"
#define ECC_ATTR_TRUE_PERICENTERS "t_pericenters"

/* ---- What `assess` adds to a result, for a comparison ---- */

#define ECC_COL_TRUE_ECCENTRICITY "true_eccentricity"
#define ECC_COL_TRUE_MEAN_ANOMALY "true_mean_anomaly"
#define ECC_ATTR_INPUT_ECCENTRICITY "input_eccentricity"
#define ECC_ATTR_ROUGHNESS "roughness"
#define ECC_ATTR_TIME_UNIT "time_unit"
#define ECC_ATTR_STUDY "study"
#define ECC_ATTR_BASELINE "baseline"
#define ECC_ATTR_OVERLAY "overlay"

/* ---- A catalogue's metadata, as far as a batch reads them ---- */

#define ECC_ATTR_REFERENCE_TIME "reference_time" /* on the waveform's axis, or NaN */

/* ---- What the runtime adds when it gathers many results into one table ---- */

#define ECC_COL_INPUT "input"
#define ECC_COL_FLAGS "flags"
#define ECC_COL_FAILURE "failure"
#define ECC_COL_FAILURE_KIND "failure_kind"
#define ECC_COL_SECONDS "seconds"
#define ECC_ATTR_NODE_NAME "node_name" /* these four have an entry for each node that ran */
#define ECC_ATTR_NODE_STAGES "node_stages"
#define ECC_ATTR_NODE_RUNS "node_runs"
#define ECC_ATTR_NODE_SECONDS "node_seconds"
#define ECC_ATTR_EDGE_FROM "edge_from" /* indices into those */
#define ECC_ATTR_EDGE_TO "edge_to"

/* ---- Diagnostics, for plots. Each is a table against t ---- */

#define ECC_DIAGNOSTIC_SEARCHED "searched" /* the series in which an extrema method looked */
#define ECC_COL_VALUE "value"
#define ECC_DIAGNOSTIC_FIT_RESIDUALS "fit_residuals" /* that series over its local fits, less 1 */
#define ECC_COL_PERICENTER "pericenter"
#define ECC_COL_APOCENTER "apocenter"
#define ECC_DIAGNOSTIC_SPECTRA "spectra" /* of each segment of the low-pass filter */
#define ECC_COL_SEGMENT "segment"
#define ECC_COL_FREQUENCY "frequency"
#define ECC_COL_MAGNITUDE "magnitude"
#define ECC_COL_F_ECC "f_ecc"
#define ECC_COL_F_CUTOFF "f_cutoff"
#define ECC_COL_F_SPIN "f_spin"

#endif
