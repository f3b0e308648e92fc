/* Tables that hold several extraction radii: side by side in GRChombo's, and in rows of one time in AMSS-NCKU's. */
#include "line.h"
#include <math.h>

/* GRChombo's second header line, "# r = 50 50 100 100", has a radius for each column after the time. */
static bool read_radii(const char *line, size_t count, double *radii) {
    const char *at = line + strspn(line, "# \t");
    if (*at != 'r' || *(at += 1 + strspn(at + 1, " \t")) != '=')
        return false;
    at++;
    for (size_t k = 0; at && k < count; k++)
        at = read_number(at + strspn(at, " \t"), false, &radii[k], &(unsigned){0});
    return at && ends_row(at[strspn(at, " \t")]);
}

static ecc_status keep_columns_of_one_sphere(ecc_source *source, text_table *table, const double *radii) {
    if (ecc_choose_radius(source->call, source->where, table->count - 1, radii, &source->file.radius))
        return ECC_FAILED;
    size_t kept = 1;
    for (size_t k = 1; k < table->count; k++)
        if (radii[k - 1] == source->file.radius)
            table->columns[kept++] = table->columns[k];
    table->count = kept;
    return ECC_OK;
}

/* AMSS-NCKU writes a row for each sphere at each time, from the outermost inwards, and does not name the radii. */
static void keep_first_row_of_each_time(text_table *table) {
    const ecc_column *time = table->columns;
    size_t kept = 0;
    double previous = NAN;
    for (size_t i = 0; i < time->length; i++) {
        const double t = time->numbers[i * time->stride];
        for (size_t k = 0; t != previous && k < table->count; k++) {
            const ecc_column *column = &table->columns[k];
            if (column->stride)
                memmove((double *)column->numbers + kept * column->stride, column->numbers + i * column->stride,
                        (column->is_complex ? 2 : 1) * sizeof(double));
        }
        kept += t != previous;
        previous = t;
    }
    for (size_t k = 0; k < table->count; k++)
        table->columns[k].length = kept;
}

ecc_status choose_sphere(ecc_source *source, text_table *table) {
    double *radii = ECC_SCRATCH(source->call, double, table->count), radius;
    if (!radii)
        return ECC_FAILED;
    if (ecc_parse_column_name(table->columns[0].name).role == ECC_TIME && table->count > 2) {
        if (ecc_is_amss_name(table->columns[1].name))
            keep_first_row_of_each_time(table);
        for (const char *line = table->text; line < table->first_row; line = next_line(line))
            if (read_radii(line, table->count - 1, radii))
                return keep_columns_of_one_sphere(source, table, radii);
    }
    return ecc_choose_radius(source->call, source->where, 1, &source->file.radius, &radius);
}
