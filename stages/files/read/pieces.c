#include <eccflow/numerics/sample.h>
#include <eccflow/read/reader.h>
#include <eccflow/read/restarts.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One mode on a grid of its own. */
typedef struct {
    ecc_mode mode;
    size_t length, order;
    const double *t;
} strand;

ecc_status ecc_rows_to_piece(const ecc_call *call, const char *where, const ecc_array *rows, int ell, int m,
                             ecc_modes *piece) {
    if (rows->width < 3 || rows->is_complex)
        return ecc_fail(call, "%s: mode (%d,%d) must have the columns time, real part and imaginary part", where, ell,
                        m);
    if (ell > ECC_MAX_ELL)
        return ecc_fail(call, "%s has a mode with l = %d, and the limit is %d", where, ell, ECC_MAX_ELL);
    ecc_timeline line = {.length = rows->rows, .stored = rows->rows};
    const double *t = ecc_gather(call, &line, rows->numbers, rows->width, 1);
    ecc_mode *mode = ECC_KEEP(call, ecc_mode, 1);
    if (!t || !mode || ecc_make_timeline(call, where, rows->rows, t, rows->numbers + 1, rows->width, &line))
        return ECC_FAILED;
    *mode = (ecc_mode){ell, m, ecc_gather(call, &line, rows->numbers + 1, rows->width, 2)};
    *piece = (ecc_modes){sizeof *piece, line.length, line.t, .count = 1, .modes = mode};
    return mode->h ? ECC_OK : ECC_FAILED;
}

static int compare_strands(const void *first, const void *second) {
    const strand *a = first, *b = second;
    if (a->mode.ell != b->mode.ell)
        return a->mode.ell - b->mode.ell;
    return a->mode.m != b->mode.m ? a->mode.m - b->mode.m : (a->order > b->order) - (a->order < b->order);
}

static ecc_status join(const ecc_call *call, const char *where, size_t count, const strand *parts, strand *whole) {
    size_t length = 0;
    for (size_t k = 0; k < count; k++)
        length += parts[k].length;
    double *t = ECC_KEEP(call, double, length), *h = ECC_KEEP(call, double, 2 * length);
    if (!t || !h)
        return ECC_FAILED;
    for (size_t k = 0, at = 0; k < count; at += parts[k++].length) {
        memcpy(t + at, parts[k].t, parts[k].length * sizeof *t);
        memcpy(h + 2 * at, parts[k].mode.h, 2 * parts[k].length * sizeof *h);
    }
    ecc_timeline line;
    if (ecc_make_timeline(call, where, length, t, h, 2, &line))
        return ECC_FAILED;
    *whole = (strand){{parts->mode.ell, parts->mode.m, ecc_gather(call, &line, h, 2, 2)}, line.length, .t = line.t};
    return whole->mode.h ? ECC_OK : ECC_FAILED;
}

/* The strand at these times, which lie within its span. */
static const double *sample_strand(const ecc_call *call, const strand *from, size_t length, const double *t) {
    const size_t first = ecc_locate(from->length, from->t, t[0]);
    if (first + length <= from->length && !memcmp(from->t + first, t, length * sizeof *t))
        return from->mode.h + 2 * first;
    double *h = ECC_KEEP(call, double, 2 * length), *part = ECC_SCRATCH(call, double, from->length);
    if (!h || !part || ecc_cancelled(call))
        return NULL;
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < from->length; i++)
            part[i] = from->mode.h[2 * i + side];
        for (size_t i = 0; i < length; i++)
            h[2 * i + side] = ecc_interpolate((ecc_grid){from->length, from->t}, part, t[i]);
    }
    return h;
}

/* The grid of the (2,2) mode, over the span that all modes cover. */
static ecc_status share_grid(const ecc_call *call, const char *where, size_t count, const strand *strands,
                             ecc_modes *modes) {
    const strand *lead = strands, *shortest = strands;
    double from = -INFINITY, to = INFINITY;
    for (const strand *each = strands; each < strands + count; each++) {
        lead = each->mode.ell == 2 && each->mode.m == 2 ? each : lead;
        shortest = each->t[each->length - 1] - each->t[0] < to - from ? each : shortest;
        from = fmax(from, each->t[0]);
        to = fmin(to, each->t[each->length - 1]);
    }
    size_t first = 0, end = lead->length;
    while (first < end && lead->t[first] < from)
        first++;
    while (first < end && lead->t[end - 1] > to)
        end--;
    if (end - first < 2)
        return ecc_fail(call, "%s is too short: its modes have fewer than 2 times in common", where);
    if (end - first < lead->length - lead->length / 100)
        ecc_warn(call, "modes_cut", "%s: mode (%d,%d) is shorter than the others, so all are cut to t = %.10g to %.10g",
                 where, shortest->mode.ell, shortest->mode.m, from, to);
    ecc_mode *list = ECC_KEEP(call, ecc_mode, count);
    if (!list)
        return ECC_FAILED;
    *modes = (ecc_modes){sizeof *modes, end - first, lead->t + first, .count = count, .modes = list};
    for (size_t k = 0; k < count; k++) {
        list[k] = strands[k].mode;
        if (!(list[k].h = sample_strand(call, &strands[k], modes->length, modes->t)))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status ecc_merge_pieces(const ecc_call *call, const char *where, size_t count, const ecc_modes *pieces,
                            ecc_modes *modes) {
    size_t total = 0, used = 0, joined = 0;
    for (size_t p = 0; p < count; p++)
        total += pieces[p].length ? pieces[p].count : 0;
    if (!total)
        return ecc_fail(call, "%s holds no samples of a mode with l = 2", where);
    strand *strands = ECC_SCRATCH(call, strand, total);
    if (!strands)
        return ECC_FAILED;
    ecc_quantity quantity = ECC_STRAIN;
    for (size_t p = 0; p < count; p++)
        for (size_t k = 0; pieces[p].length && k < pieces[p].count; k++) {
            strands[used++] = (strand){pieces[p].modes[k], pieces[p].length, p, pieces[p].t};
            quantity = pieces[p].quantity == ECC_PSI4 ? ECC_PSI4 : quantity;
        }
    qsort(strands, total, sizeof *strands, compare_strands);
    for (size_t k = 0, end; k < total; k = end) {
        strand whole = strands[k];
        for (end = k + 1;
             end < total && strands[end].mode.ell == whole.mode.ell && strands[end].mode.m == whole.mode.m;)
            end++;
        if (end - k > 1 && join(call, where, end - k, strands + k, &whole))
            return ECC_FAILED;
        strands[joined++] = whole;
    }
    if (share_grid(call, where, joined, strands, modes))
        return ECC_FAILED;
    modes->quantity = quantity;
    return ECC_OK;
}
