/* What every definition of eccentricity shares: reference times and frequencies, the mean anomaly, and the checks. */
#ifndef ECCFLOW_DEFINITION_REFERENCE_H
#define ECCFLOW_DEFINITION_REFERENCE_H

#include <eccflow/stage.h>

typedef struct {
    ecc_list tref, fref;
    int points;
    const char *estimator;
    bool check_range;
} ecc_reference_options;
extern const ecc_option ecc_reference_option_table[];

/* In: "extrema", "pericenter", "apocenter", "average" and "signal", in this order; a stage may add more after them.
 * Out: "result". */
enum { ECC_IN_EXTREMA, ECC_IN_PERICENTER, ECC_IN_APOCENTER, ECC_IN_AVERAGE, ECC_IN_SIGNAL, ECC_REFERENCE_INPUT_COUNT };
// clang-format off
#define ECC_REFERENCE_INPUTS                                                                                           \
    {"extrema", ECC_EXTREMA, "its pericenters give the mean anomaly"},                                                 \
    {"pericenter", ECC_CURVE, "omega_gw through the pericenters"},                                                     \
    {"apocenter", ECC_CURVE, "omega_gw through the apocenters"},                                                       \
    {"average", ECC_CURVE, "the mean omega_gw, which maps fref to a time", ECC_TOLERANT},                              \
    {"signal", ECC_SERIES, "says whether the data were filtered", ECC_OPTIONAL}
// clang-format on
extern const ecc_port ecc_reference_inputs[], ecc_reference_outputs[];

/* Fills `eccentricity` for times in the valid range, where the envelopes have these values. */
typedef void ecc_definition(const void *context, size_t count, const double *t, const double *omega_pericenter,
                            const double *omega_apocenter, double *eccentricity);

/* Publishes the table of e and l at the reference points, or over the whole valid range if there are none. */
ecc_status ecc_publish_result(const ecc_call *call, ecc_definition *definition, const void *context);

/* The same for a definition that reads more than the envelopes, and so has an `error` that no estimator knows of. */
ecc_status ecc_publish_with_error(const ecc_call *call, ecc_definition *definition, const void *context, double error);
/* Warns of a result's rows that have no eccentricity, naming the valid range, and fails if none has one. */
ecc_status ecc_check_range(const ecc_call *call, const ecc_table *result);

/* Whether a result's eccentricity is e_gw, under whatever name. */
bool ecc_holds_e_gw(const ecc_table *result);
/* The same, and also if its values are those that Eq. (10) gives for these envelopes, which may be NULL. */
bool ecc_gives_e_gw(const ecc_table *result, const ecc_curve *pericenter, const ecc_curve *apocenter);

#endif
