/* The standard mean frequency (Shaikh et al., arXiv:2302.11257): for consecutive passages of one kind,
 *
 *     <omega_gw> = (phase_gw(t[i+1]) - phase_gw(t[i])) / (t[i+1] - t[i]),  placed at (t[i] + t[i+1]) / 2,
 *
 * and a spline through the means of both kinds. It assumes that the mean rises.
 *
 * Departure: an error s in ln <omega_gw> moves the time of a frequency by s / c radial periods, where the chirp c is
 * the rise of ln <omega_gw> in one period. In a slow inspiral a little noise thus spoils the mean anomaly. If it
 * would, a mean gives way to a parabola fitted to its neighbours, over the narrowest window that is enough. The
 * parabola is in y = <omega_gw>^(-8/3), which an inspiral makes nearly linear in time. A misplaced passage raises one
 * mean and lowers the next, so under smooth weights w the variance is that of a passage times the sum of (w[i+1] -
 * w[i])^2. */
#include <eccflow/average/orbit_average.h>
#include <eccflow/kit.h>

static const double CHIRP_POWER = -8.0 / 3;
/* Smoothing stops once the scatter moves l_gw by less than this, beyond what its definition leaves open. */
static const double HARMLESS_ANOMALY = 0.03;
/* A wider window is biased if it moves the mean by more than this many errors. */
static const double BIAS_LIMIT = 3;
/* Windows, in means of both kinds: the narrowest leaves a parabola some freedom, and the widest bounds the work. */
enum { NARROWEST = 8, WIDEST = 512 };
enum { STENCIL = 5, NEIGHBOURS = 8 }; /* a fourth difference; and those to either side whose r.m.s. is the scatter */

/* The scatter of few means may be low by chance, so it is raised by this many over their number. */
static const double FEW_MEANS = 8;

/* The means in time order. */
typedef struct {
    const ecc_call *call;
    size_t count;
    double *t, *omega, *y, *period;
    int *kind;
    double tolerated; /* radians of l_gw */
} means;

typedef struct {
    double y, error;
} estimate;

static double midpoint(const ecc_passages *passages, size_t i) {
    return i + 1 < passages->count ? passages->t[i] + (passages->t[i + 1] - passages->t[i]) / 2 : INFINITY;
}

ECC_KERNEL(linearise, (size_t count, const double *restrict omega, double *restrict y), (count, omega, y)) {
    for (size_t k = 0; k < count; k++)
        y[k] = ecc_vector_exp(CHIRP_POWER * ecc_vector_log(omega[k] / omega[0]));
}

/* False if they are out of order or not positive. */
static bool list_means(const ecc_passages *const kinds[2], means *list) {
    size_t next[2] = {0, 0};
    for (list->count = 0; next[0] + 1 < kinds[0]->count || next[1] + 1 < kinds[1]->count; list->count++) {
        const bool has_second = next[1] + 1 < kinds[1]->count;
        const int kind = has_second && midpoint(kinds[1], next[1]) <= midpoint(kinds[0], next[0]) ? 1 : 0;
        const ecc_passages *from = kinds[kind];
        const size_t i = next[kind], k = list->count;
        next[kind]++;
        list->kind[k] = kind;
        list->t[k] = midpoint(from, i);
        list->period[k] = from->t[i + 1] - from->t[i];
        list->omega[k] = (from->phase[i + 1] - from->phase[i]) / list->period[k];
        if (!(list->omega[k] > 0) || (k && !(list->t[k] > list->t[k - 1])))
            return false;
    }
    linearise(list->call, list->count, list->omega, list->y);
    return list->count >= 2;
}

/* The first of `width` neighbours about k. */
static size_t window_start(size_t count, size_t k, size_t width) {
    return ecc_min_size(k > width / 2 ? k - width / 2 : 0, count - width);
}

/* The highest divided difference of `points` means, `stride` apart, as the relative error of a mean that would explain
 * it. Means of one kind are 2 apart. */
ECC_INLINE double roughness_from(const means *list, size_t first, size_t stride, size_t points) {
    const double *t = list->t + first, *y = list->y + first, over_period = 1 / list->period[first];
    double sum = 0, size = 0;
#pragma GCC unroll 5
    for (size_t i = 0; i < points; i++) {
        double product = 1;
#pragma GCC unroll 5
        for (size_t j = 0; j < points; j++)
            product *= j == i ? 1 : (t[i * stride] - t[j * stride]) * over_period;
        const double term = y[i * stride] / product;
        sum += term;
        size += fabs(term); /* the errors alternate in sign, as the weights do */
    }
    return fabs(sum) / size;
}

/* That of up to STENCIL means about each; 0 if there are too few. */
ECC_KERNEL(find_roughness, (const means *list, size_t stride, double *restrict roughness), (list, stride, roughness)) {
    const size_t count = list->count, reach = STENCIL / 2 * stride;
    const size_t centred = count - ecc_min_size(count, 2 * reach);
#pragma omp simd
    for (size_t first = 0; first < centred; first++)
        roughness[first + reach] = roughness_from(list, first, stride, STENCIL);
    for (size_t kind = 0; kind < ecc_min_size(stride, count); kind++) {
        const size_t available = (count - 1 - kind) / stride + 1, last = kind + (available - 1) * stride;
        if (available < STENCIL) {
            const double of_all = available < stride + 2 ? 0 : roughness_from(list, kind, stride, available);
            for (size_t k = kind; k < count; k += stride)
                roughness[k] = of_all;
            continue;
        }
        for (size_t from_end = 0; from_end < reach; from_end += stride) { /* these share the nearest whole stencil */
            roughness[kind + from_end] = roughness[kind + reach];
            roughness[last - from_end] = roughness[last - reach];
        }
    }
}

static double rms_near(size_t count, const double *values, size_t k, size_t reach) {
    const size_t width = ecc_min_size(count, 2 * reach + 1), first = window_start(count, k, width);
    return sqrt(ecc_vector_dot(width, values + first, values + first) / width);
}

/* The parabola through `width` means, at mean k. `noise` is the error that one passage gives a mean's y. */
static estimate fit_parabola(const means *list, size_t k, size_t width, double noise) {
    const size_t first = window_start(list->count, k, width);
    const double *t = list->t + first, span = t[width - 1] - t[0];
    double kernel[WIDEST], weight[WIDEST] = {0}, basis[3][WIDEST];
    for (size_t i = 0; i < width; i++)
        kernel[i] = (i + 1.0) * (width - i);
    /* Polynomials that are orthogonal under the kernel, by Gram-Schmidt. */
    double norm[3];
    for (size_t degree = 0; degree < 3; degree++) {
        double *p = basis[degree];
        for (size_t i = 0; i < width; i++)
            p[i] = degree ? basis[degree - 1][i] * (t[i] - t[0]) / span : sqrt(kernel[i]);
        for (size_t lower = 0; lower < degree; lower++) {
            const double overlap = ecc_vector_dot(width, p, basis[lower]) / norm[lower];
            for (size_t i = 0; i < width; i++)
                p[i] -= overlap * basis[lower][i];
        }
        norm[degree] = ecc_vector_dot(width, p, p);
        for (size_t i = 0; i < width; i++)
            weight[i] += p[k - first] / basis[0][k - first] * p[i] * basis[0][i] / norm[degree];
    }
    double variance = 0, previous[2] = {0, 0};
    for (size_t i = 0; i < width; i++) {
        const int kind = list->kind[first + i];
        variance += pow(weight[i] - previous[kind], 2);
        previous[kind] = weight[i];
    }
    variance += previous[0] * previous[0] + previous[1] * previous[1];
    return (estimate){ecc_vector_dot(width, weight, list->y + first), noise * sqrt(variance)};
}

/* The error of y at mean k that moves l_gw by this much more than its definition leaves open. */
static double harmless_error(const means *list, size_t k, double anomaly) {
    const size_t width = ecc_min_size(list->count, NARROWEST), first = window_start(list->count, k, width);
    const size_t last = first + width - 1;
    const double fall = fabs(list->y[first] - list->y[last]) / (list->t[last] - list->t[first]) * list->period[k];
    const double chirp = fall / list->y[k] / -CHIRP_POWER;
    return fall * (anomaly + ecc_anomaly_ambiguity(chirp)) / (2 * ECC_PI);
}

typedef enum { NONE, AS_NEEDED, UTMOST } smoothing;

/* Widens the window while the error is harmful and the bias is not (Lepski's rule). */
static estimate smooth_mean(const means *list, size_t k, estimate plain, double noise, smoothing how) {
    const size_t widest = ecc_min_size(list->count, WIDEST);
    const double harmless = how == AS_NEEDED ? harmless_error(list, k, HARMLESS_ANOMALY) : 0;
    if (how == NONE || list->count < NARROWEST || sqrt(2) * noise <= harmless)
        return plain;
    estimate best = fit_parabola(list, k, NARROWEST, noise);
    for (size_t width = NARROWEST; width < widest && best.error > harmless;) {
        width = ecc_min_size(widest, 3 * width / 2);
        const estimate wider = fit_parabola(list, k, width, noise);
        const double change = fabs(wider.y - best.y);
        if (how == AS_NEEDED && change > BIAS_LIMIT * best.error)
            return (estimate){best.y, hypot(best.error, change / 2)};
        best = (estimate){wider.y, hypot(wider.error, change / 2)};
    }
    return best;
}

/* A fast chirp, or junk, makes a few means rough in clean data too, so the typical one decides. `ratios` is room. */
static bool is_noisy(const means *list, const double *scatter, double *ratios) {
    for (size_t k = 0; k < list->count; k++)
        ratios[k] = sqrt(2) * scatter[k] * list->y[k] / harmless_error(list, k, list->tolerated);
    return ecc_median(list->count, ratios) > 1;
}

/* Fills omega and its error at each mean, and says whether omega rises. `work` holds 2 numbers for each. */
static bool join_means(const means *list, size_t kinds, smoothing how, double *work, double *omega, double *error) {
    double *own_kind = work, *both_kinds = work + list->count;
    find_roughness(list->call, list, kinds, own_kind);
    find_roughness(list->call, list, 1, both_kinds); /* this also sees an offset between the kinds */
    if (how == AS_NEEDED && !is_noisy(list, own_kind, error))
        how = NONE;
    const double caution = 1 + FEW_MEANS / list->count;
    bool rises = true;
    for (size_t k = 0; k < list->count; k++) {
        const double noise = caution * list->y[k] * rms_near(list->count, own_kind, k, NEIGHBOURS);
        const double offset = list->y[k] * rms_near(list->count, both_kinds, k, 2);
        const estimate plain = {list->y[k], ecc_in_quadrature(sqrt(2) * noise, offset)};
        const estimate mean = smooth_mean(list, k, plain, noise, how);
        omega[k] = list->omega[k] * (mean.y == list->y[k] ? 1 : pow(mean.y / list->y[k], 1 / CHIRP_POWER));
        error[k] = omega[k] * mean.error / mean.y / -CHIRP_POWER;
        rises = rises && (k == 0 ? omega[k] > 0 : omega[k] > omega[k - 1]);
    }
    return rises;
}

ecc_status ecc_orbit_average(const ecc_call *call, const ecc_extrema *extrema, double tolerated, ecc_curve *average) {
    const size_t room = extrema->pericenters.count + extrema->apocenters.count;
    double *work = ECC_SCRATCH(call, double, 5 * room), *kept = ECC_KEEP(call, double, 4 * room);
    int *kind = ECC_SCRATCH(call, int, room);
    ecc_curve *error_curve = ECC_KEEP(call, ecc_curve, 1);
    if (!work || !kept || !kind || !error_curve)
        return ECC_FAILED;
    means list = {call, 0, kept, work + 2 * room, work + 3 * room, work + 4 * room, kind, tolerated};
    double *omega = kept + room, *error = kept + 2 * room, *flat = memset(kept + 3 * room, 0, room * sizeof *kept);

    /* A small offset between the two kinds can outweigh a slow inspiral; the pericenters alone then serve. */
    const struct {
        size_t kinds;
        smoothing how;
    } attempts[] = {{2, AS_NEEDED}, {1, AS_NEEDED}, {2, isinf(tolerated) ? NONE : UTMOST}};
    *average = (ecc_curve){0};
    for (size_t a = 0; a < ECC_COUNT(attempts); a++) {
        const ecc_passages *kinds[] = {&extrema->pericenters,
                                       attempts[a].kinds == 2 ? &extrema->apocenters : &(ecc_passages){0}};
        if (!list_means(kinds, &list) || !join_means(&list, attempts[a].kinds, attempts[a].how, work, omega, error))
            continue;
        if (ecc_spline(call, list.count, list.t, omega, average) ||
            ecc_hermite(call, list.count, list.t, error, flat, error_curve))
            return ECC_FAILED;
        average->error = error_curve;
        break;
    }
    return ECC_OK;
}
