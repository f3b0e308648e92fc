/* Which estimator answered. That one is drawn boldly, and the other says why it did not. */
#include "panels.h"

static const ecc_colour own_colours[ESTIMATES] = {ECC_BLUE, ECC_GREEN};

static const char *text_of(const ecc_table *result, const char *name) {
    const ecc_field *field = result ? ecc_find_attribute(result, name) : NULL;
    return field && field->texts && field->count ? field->texts[0] : "";
}

/* Its rows with a value, and how many of those are only bounds. A result without the column is the paper's. */
static size_t count_rows_by(const ecc_table *result, size_t estimator, size_t *bounds) {
    const ecc_field *by = ecc_find_column(result, ECC_COL_MEASURED_BY),
                    *status = ecc_find_column(result, ECC_COL_STATUS);
    const double *e = ecc_column_numbers(result, ECC_COL_ECCENTRICITY);
    size_t count = 0;
    for (size_t i = 0; e && i < result->rows; i++) {
        const char *name = by && by->texts ? by->texts[i] : "extrema";
        if (isnan(e[i]) || !*name || (strcmp(name, "extrema") == 0) != (estimator == BY_EXTREMA))
            continue;
        count++;
        *bounds += status && status->texts && strcmp(status->texts[i], ECC_ROW_UPPER_BOUND) == 0;
    }
    return count;
}

/* Extrema that gave no row may still be sound, and only lie beside the points that were asked for. */
static bool are_extrema_trusted(const scene *view) {
    if (view->verdict)
        return !isnan(ecc_attribute_number(view->verdict, ECC_ATTR_TRUSTED_FROM));
    return strcmp(text_of(view->result, "estimator_reason"), "it was asked for") == 0;
}

static const char *role_of(const scene *view, size_t estimator) {
    const estimate *own = &view->estimates[estimator];
    if (!view->result)
        return "";
    if (own->answers)
        return own->is_noise ? " (not significant)" : " (answer)";
    return own->is_rejected ? " (rejected)" : estimator == BY_ORBIT_FIT ? " (check)" : " (not used)";
}

void cast_estimates(scene *view) {
    size_t rows[ESTIMATES] = {0};
    for (size_t k = 0; k < ESTIMATES; k++) {
        estimate *own = &view->estimates[k];
        size_t bounds = 0;
        rows[k] = view->result ? count_rows_by(view->result, k, &bounds) : 0;
        own->answers = rows[k] || !view->result;
        own->is_noise = rows[k] && bounds == rows[k];
        /* The second estimator runs to check the first, so only the first can lose. */
        own->is_rejected = !own->answers && k == BY_EXTREMA && !are_extrema_trusted(view);
        own->pen = rows[k] > bounds ? (ecc_pen){own_colours[k], 2.4}
                                    : (ecc_pen){own->is_rejected ? ECC_GREY : own_colours[k], 1.1, 1};
        own->name = ecc_text(view->call, "%s%s", own->name, role_of(view, k));
        view->figure->legend.failed |= !own->name;
    }
    const size_t top = rows[BY_ORBIT_FIT] > rows[BY_EXTREMA] ? BY_ORBIT_FIT : BY_EXTREMA;
    view->layers[0] = &view->estimates[1 - top];
    view->layers[1] = &view->estimates[top];
}
