/* What the Fits methods do around their search (tangent.c): its arrays, its threads, and its outputs. */
#include "tangent.h"

#define SPACING 0.6                    /* radians between the points of the outline: 21 an orbit */
enum { WIDEST_WINDOW = 15 };           /* a bound on the work */
enum { POINTS_WORTH_A_THREAD = 8192 }; /* of the outline, for the second kind of extrema */

const ecc_option ecc_fits_option_table[] = {
    {ECC_OPTION(ecc_fits_options, window, ECC_INTEGER), "7", "extrema in each local fit", 3, WIDEST_WINDOW}, {0}};

static ecc_status keep_passages(const extrema_list *list, ecc_passages *passages) {
    double *times = ECC_KEEP(list->call, double, count_of(list));
    if (!times || ecc_cancelled(list->call))
        return ECC_FAILED;
    memcpy(times, list->t + list->begin, count_of(list) * sizeof *times);
    return ecc_sample_passages(list->call, list->signal, count_of(list), times, passages);
}

static ecc_status diagnose_residuals(const ecc_call *call, extrema_list lists[2]) {
    if (!call->wants_diagnostics || (count_of(&lists[0]) < 2 && count_of(&lists[1]) < 2))
        return ECC_OK;
    ecc_outline outline;
    if (ecc_outline_of(call, lists->signal, SPACING / 4, &outline)) /* finer, to draw a smooth line */
        return ECC_FAILED;
    ecc_table_builder table = ecc_table_begin(call, outline.count);
    double *t = ecc_table_new_column(&table, ECC_COL_T);
    double *pericenter = ecc_table_new_column(&table, ECC_COL_PERICENTER);
    double *apocenter = ecc_table_new_column(&table, ECC_COL_APOCENTER);
    if (!t || !pericenter || !apocenter)
        return ECC_FAILED;
    memcpy(t, outline.t, outline.count * sizeof *t);
    ecc_tangent_residual(&lists[0], &outline, pericenter);
    ecc_tangent_residual(&lists[1], &outline, apocenter);
    return ecc_table_diagnose(&table, ECC_DIAGNOSTIC_FIT_RESIDUALS);
}

ecc_status ecc_publish_tangent_points(const ecc_call *call, const double *y, int window) {
    const ecc_series *signal = call->inputs[0];
    ecc_outline outline;
    if (ecc_diagnose_searched(call, signal->length, signal->t, y) || ecc_outline_of(call, signal, SPACING, &outline))
        return ECC_FAILED;
    ecc_outline_logs(call, &outline, y);
    const size_t room = outline.count / 4 + 32; /* on each side of the seed, for an extremum at every eighth point */
    double *residual = ECC_SCRATCH(call, double, outline.count);
    extrema_list lists[2];
    for (size_t c = 0; c < 2; c++) {
        lists[c] = (extrema_list){
            call, signal, y, &outline, (size_t)window, c ? ECC_APOCENTERS : ECC_PERICENTERS, .room = room};
        lists[c].t = ECC_SCRATCH(call, double, room);
        lists[c].phase = ECC_SCRATCH(call, double, room);
        lists[c].log_y = ECC_SCRATCH(call, double, room);
        lists[c].around = ECC_SCRATCH(call, surroundings, room);
        lists[c].due_in_pass = ECC_SCRATCH(call, signed char, room);
        if (!residual || !lists[c].t || !lists[c].phase || !lists[c].log_y || !lists[c].around || !lists[c].due_in_pass)
            return ECC_FAILED;
    }
    ecc_seed_tangents(lists, residual);
    ecc_in_tasks(call, outline.count >= POINTS_WORTH_A_THREAD, 2, ecc_complete_tangents, lists);
    ecc_extrema extrema = {0};
    if (keep_passages(&lists[0], &extrema.pericenters) || keep_passages(&lists[1], &extrema.apocenters) ||
        diagnose_residuals(call, lists))
        return ECC_FAILED;
    return ecc_publish(call, 0, &extrema);
}
