/* The last word on a result's rows, once every stage that could fill one has had its turn. It changes no number.
 * The range is checked as in stages/definition/reference.c. For trajectories it also says whether the run should go on.
 */
#include <eccflow/definition/reference.h>
#include <eccflow/kit.h>

/* A simulation that has not merged should go on if it has fewer orbits than the first, or fewer than the second while
 * most rows are only bounds or have a relative error above LOOSE_ERROR. Later orbits add little. All are empirical. */
static const double FEWEST_ORBITS = 2.4, ENOUGH_ORBITS = 5, LOOSE_ERROR = 0.1;

static void judge_length(ecc_table_builder *table, const ecc_series *signal, const double *e) {
    const double orbits = (signal->phase[signal->length - 1] - signal->phase[0]) / ECC_ORBIT;
    const double *error = ecc_column_numbers(&table->table, ECC_COL_ECCENTRICITY_ERROR);
    size_t loose = 0, answered = 0;
    for (size_t i = 0; error && i < table->table.rows; i++) {
        loose += error[i] > LOOSE_ERROR * e[i];
        answered += !isnan(e[i]);
    }
    const double wanted = 2 * loose > answered ? ENOUGH_ORBITS : FEWEST_ORBITS;
    const bool needs_more = !signal->has_merger && orbits < wanted;
    ecc_table_number(table, ECC_ATTR_ORBITS, orbits);
    ecc_table_boolean(table, ECC_ATTR_NEEDS_MORE_ORBITS, needs_more);
    if (needs_more)
        ecc_warn(table->call, "needs_more_orbits",
                 "the run has %.1f orbits after the junk, which leave the eccentricity loose; let it go on for about "
                 "%.0f more",
                 orbits, ceil(wanted - orbits));
}

static ecc_status run(const ecc_call *call) {
    const ecc_table *result = call->inputs[0];
    const ecc_field *before = ecc_find_column(result, ECC_COL_STATUS);
    const double *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const double *extrapolated = ecc_column_numbers(result, ECC_COL_EXTRAPOLATED);
    if (!e)
        return ecc_fail(call, "the result has no column 'eccentricity'; connect the output of e_gw");
    const ecc_series *signal = call->inputs[1];
    call->host->disregard(call, 1);
    if (signal && signal->is_orbital && ecc_holds_e_gw(result))
        return ecc_fail(call, "trajectories have no e_gw, but a stage has dropped their mark; a stage that makes a "
                              "series must copy 'is_orbital' from its input");
    const char **status = ECC_KEEP(call, const char *, result->rows);
    if (!status || ecc_check_range(call, result))
        return ECC_FAILED;
    for (size_t i = 0; i < result->rows; i++) {
        status[i] = before && before->texts ? before->texts[i] : ECC_ROW_MEASURED;
        if (isnan(e[i]))
            status[i] = ECC_ROW_OUT_OF_RANGE;
        else if (extrapolated && extrapolated[i] != 0)
            status[i] = ECC_ROW_EXTRAPOLATED;
    }
    ecc_table_builder table = ecc_table_extend(call, result);
    ecc_table_put_column(&table, (ecc_field){.name = ECC_COL_STATUS, .kind = ECC_TEXTS, .texts = status});
    if (signal && signal->is_orbital)
        judge_length(&table, signal, e);
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {{"result", ECC_TABLE, "a result that may have empty or extrapolated rows"},
                                  {"signal", ECC_SERIES, "what it was measured on", ECC_OPTIONAL},
                                  {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with the 'status' of each row"}, {0}};

ECC_STAGE(.name = "mark_rows", .family = "check",
          .summary = "Marks rows that are extrapolated or out of range, and fails if none has a value",
          .inputs = inputs, .outputs = outputs, .run = run);
