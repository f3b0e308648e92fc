/* The last word on a result's rows, once every stage that could fill one has had its turn. It changes no number.
 * The range is checked as in stages/definition/reference.c. */
#include <eccflow/definition/reference.h>
#include <eccflow/kit.h>

static ecc_status run(const ecc_call *call) {
    const ecc_table *result = call->inputs[0];
    const ecc_field *before = ecc_find_column(result, ECC_COL_STATUS);
    const double *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    const double *extrapolated = ecc_column_numbers(result, ECC_COL_EXTRAPOLATED);
    if (!e)
        return ecc_fail(call, "the result has no column 'eccentricity'; connect the output of e_gw");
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
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {{"result", ECC_TABLE, "a result that may have empty or extrapolated rows"}, {0}};
static const ecc_port outputs[] = {{"result", ECC_TABLE, "the same, with the 'status' of each row"}, {0}};

ECC_STAGE(.name = "mark_rows", .family = "check",
          .summary = "Marks rows that are extrapolated or out of range, and fails if none has a value",
          .inputs = inputs, .outputs = outputs, .run = run);
