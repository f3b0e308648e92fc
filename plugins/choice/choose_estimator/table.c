/* The merged result: each row from the estimator that stage.c picked, and the attributes of both. */
#include "choice.h"

static void merge_column(const choice *made, ecc_table_builder *table, const char *name) {
    const bool is_asked = strcmp(name, made->by_frequency ? ECC_COL_FREF : ECC_COL_TREF) == 0;
    const double *paper = made->paper.table ? ecc_column_numbers(made->paper.table, name) : NULL;
    const double *fit = made->fit.table ? ecc_column_numbers(made->fit.table, name) : NULL;
    double *column = ecc_table_new_column(table, name);
    for (size_t i = 0; column && i < made->count; i++) {
        const pick chosen = made->picks[i];
        const double *source = chosen.by == &made->fit ? fit : paper;
        const bool has_value = source && (chosen.answered || is_asked);
        column[i] = has_value ? source[chosen.row] : NAN;
    }
}

/* The paper's passages where it stands, and the orbit fit's before and after. */
static void splice_passages(const choice *made, ecc_table_builder *table, const char *name, const ecc_passages *paper,
                            const ecc_passages *fit) {
    size_t first = 0, end = paper->count, count = 0;
    while (first + 2 < end && paper->t[first] < made->paper.from)
        first++;
    while (first + 2 < end && paper->t[end - 1] > made->paper.to)
        end--;
    double *t = ECC_KEEP(made->call, double, paper->count + fit->count);
    for (size_t i = 0; t && i < fit->count && fit->phase[i] < paper->phase[first] - ECC_ORBIT / 2; i++)
        t[count++] = fit->t[i];
    for (size_t i = first; t && i < end; i++)
        t[count++] = paper->t[i];
    for (size_t i = 0; t && i < fit->count; i++)
        if (fit->phase[i] > paper->phase[end - 1] + ECC_ORBIT / 2)
            t[count++] = fit->t[i];
    table->failed |= !t;
    ecc_table_list(table, name, count, t);
}

static void merge_attributes(const choice *made, ecc_table_builder *table) {
    const estimate *paper = &made->paper, *fit = &made->fit;
    for (size_t i = 0; i < made->leader->table->attribute_count; i++)
        ecc_table_put_attribute(table, made->leader->table->attributes[i]);
    if (made->leader == fit || !fit->table)
        return;
    if (paper->used == made->count) {
        /* A curve that was cut short says so. */
        if (made->count < paper->table->rows) {
            ecc_table_number(table, ECC_ATTR_TMIN, paper->t[made->picks[0].row]);
            ecc_table_number(table, ECC_ATTR_TMAX, paper->t[made->picks[made->count - 1].row]);
        }
        return;
    }
    static const char *const limits[] = {ECC_ATTR_TMIN, ECC_ATTR_TMAX, ECC_ATTR_FMIN, ECC_ATTR_FMAX};
    for (size_t k = 0; k < ECC_COUNT(limits); k++) {
        const double own = ecc_attribute_number(paper->table, limits[k]);
        const double other = ecc_attribute_number(fit->table, limits[k]);
        const bool is_upper = k % 2 == 1;
        const bool is_cut = isfinite(is_upper ? paper->to : paper->from);
        const double wider = is_upper ? fmax(own, other) : fmin(own, other);
        ecc_table_number(table, limits[k], is_cut ? other : wider);
    }
    if (fit->used && paper->extrema) {
        splice_passages(made, table, ECC_ATTR_PERICENTER_TIMES, &paper->extrema->pericenters,
                        &fit->extrema->pericenters);
        splice_passages(made, table, ECC_ATTR_APOCENTER_TIMES, &paper->extrema->apocenters, &fit->extrema->apocenters);
    }
}

ecc_table_builder merge_tables(const choice *made) {
    const ecc_table *model = made->leader->table;
    ecc_table_builder table = ecc_table_begin(made->call, made->count);
    for (size_t k = 0; k < model->column_count; k++)
        if (model->columns[k].kind == ECC_NUMBERS)
            merge_column(made, &table, model->columns[k].name);
    add_errors(made, &table);
    merge_attributes(made, &table);
    return table;
}
