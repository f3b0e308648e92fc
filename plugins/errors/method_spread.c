/* Error bars for the paper's method, which has none of its own. At each passage,
 *
 *     error(e)^2 = max over a radial period of (roughness^2 + (e_gw - e_gw of a second method)^2) + ambiguity^2
 *
 * where the roughness is the noise that the fourth divided difference of e_gw implies, and the ambiguity is what the
 * definition leaves open (stages/errors/errors.c). It assumes that two extrema methods err independently, so it misses
 * what misleads both; plugins/choice/doubt_extrema.c decides when to ask a second estimator. */
#include <eccflow/kit.h>

enum { EXTREMA, PERICENTER, APOCENTER, OTHER_EXTREMA, OTHER_PERICENTER, OTHER_APOCENTER };

enum { STENCIL = 5, REACH = 2 }; /* the passages of a fourth difference, and of one radial period, to either side */
/* Junk lifts the first passage alone, of which a fourth difference shows only 1 / sqrt(70). This restores most of it.
 */
static const double JUNK_FACTOR = 5;
/* Two pericenters cannot show the chirp. So few are met close to a merger, where it is about this. */
static const double USUAL_CHIRP = 0.3;

/* The chirp moves peaks and troughs in opposite ways, each by up to the ambiguity of l_gw. This many of those are
 * usual. */
static const double USUAL_OFFSET = 3;
/* Where passages are false, four of these bars cover any eccentricity. */
static const double UNKNOWN_E = 0.25;

typedef struct {
    double tolerance;
} options;

typedef struct {
    const ecc_extrema *extrema;
    const ecc_curve *pericenter, *apocenter;
    double t_min, t_max;
} method;

static method method_from(const ecc_call *call, size_t input) {
    method self = {call->inputs[input], call->inputs[input + 1], call->inputs[input + 2], NAN, NAN};
    if (self.extrema && self.pericenter && self.apocenter && self.extrema->pericenters.count >= 2 &&
        self.extrema->apocenters.count >= 2) {
        self.t_min = fmax(self.pericenter->t_min, self.apocenter->t_min);
        self.t_max = fmin(self.pericenter->t_max, self.apocenter->t_max);
    }
    return self;
}

/* One row for each passage in range. `observed` is e_gw with the passage's own omega_gw in place of its envelope's. */
typedef struct {
    method own, other;
    size_t count;
    ecc_error_row *rows;
    double *omega, *observed, *e_spread, *l_spread;
    bool *is_pericenter;
} comparison;

/* Threads share the rows of a long inspiral, so many at a time. */
enum { ROWS_A_BLOCK = 1024 };

static void list_passages(comparison *all) {
    const method *self = &all->own;
    ecc_error_row *rows = all->rows;
    const ecc_passages *peri = &self->extrema->pericenters, *apo = &self->extrema->apocenters;
    size_t count = 0;
    for (size_t p = 0, a = 0; p < peri->count || a < apo->count;) {
        const bool is_pericenter = a == apo->count || (p < peri->count && peri->t[p] < apo->t[a]);
        const double t = is_pericenter ? peri->t[p] : apo->t[a];
        const double omega = is_pericenter ? peri->omega[p] : apo->omega[a];
        if (is_pericenter)
            p++;
        else
            a++;
        if (t < self->t_min || t > self->t_max || (count && t <= rows[count - 1].t))
            continue;
        all->omega[count] = omega;
        all->is_pericenter[count] = is_pericenter;
        rows[count++] = (ecc_error_row){t, .significance = INFINITY};
    }
    all->count = count;
}

static void measure_rows(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const comparison *all = context;
    for (size_t i = first; i < first + count; i++) {
        const double t = all->rows[i].t, omega = all->omega[i];
        const double upper = ecc_curve_at(all->own.pericenter, t), lower = ecc_curve_at(all->own.apocenter, t);
        all->observed[i] = all->is_pericenter[i] ? ecc_e_gw(omega, lower) : ecc_e_gw(upper, omega);
        all->rows[i].eccentricity = ecc_e_gw(upper, lower);
    }
}

/* The noise that would explain the fourth divided difference of the five values around one. */
static double roughness(size_t count, const ecc_error_row *rows, const double *values, size_t centre) {
    const size_t points = ecc_min_size(count, STENCIL);
    const size_t first = ecc_min_size(centre > REACH ? centre - REACH : 0, count - points);
    const double over_span = 1 / (rows[first + points - 1].t - rows[first].t);
    double sum = 0, squares = 0;
    for (size_t i = first; i < first + points; i++) {
        double product = 1;
        for (size_t j = first; j < first + points; j++)
            product *= j == i ? 1 : (rows[i].t - rows[j].t) * over_span;
        const double weight = 1 / product;
        sum += weight * values[i];
        squares += weight * weight;
    }
    return fabs(sum) / sqrt(squares);
}

/* Differences pass through zero by chance, so each row takes the largest within a radial period. */
static double largest_near(size_t count, const double *values, size_t centre) {
    double largest = 0;
    for (size_t i = centre > REACH ? centre - REACH : 0; i < count && i <= centre + REACH; i++)
        largest = values[i] > largest ? values[i] : largest;
    return largest;
}

/* The relative change of the radial period over the period around a time. */
static double chirp_at(const ecc_passages *pericenters, double t) {
    if (pericenters->count < 3)
        return USUAL_CHIRP;
    const double *near =
        pericenters->t + ecc_min_size(ecc_locate(pericenters->count, pericenters->t, t), pericenters->count - 3);
    return fabs(log((near[2] - near[1]) / (near[1] - near[0])));
}

/* An orbit is symmetric about its apocenter, which therefore lies at l = pi, later by pi / 4 of the chirp. What is left
 * of a difference shows passages that are misplaced, as on the flat peaks of a zoom-whirl orbit. NaN if the radial
 * period around t holds no apocenter, or two: some passages are then false. */
static double apocenter_offset(const ecc_extrema *extrema, double t) {
    const ecc_passages *peri = &extrema->pericenters, *apo = &extrema->apocenters;
    const double *ends = peri->t + ecc_locate(peri->count, peri->t, t);
    size_t a = ecc_locate(apo->count, apo->t, ends[0]);
    if (apo->t[a] <= ends[0])
        a++;
    if (apo->t[a] <= ends[0] || apo->t[a] >= ends[1] || (a + 1 < apo->count && apo->t[a + 1] < ends[1]))
        return NAN;
    const double anomaly = 2 * ECC_PI * (apo->t[a] - ends[0]) / (ends[1] - ends[0]);
    const double chirp = chirp_at(peri, t);
    return fmax(0, fabs(anomaly - ECC_PI * (1 + chirp / 4)) - USUAL_OFFSET * ecc_anomaly_ambiguity(chirp));
}

/* The last passages before a merger are often poor on a waveform that is otherwise clean. */
static void mark_firm_rows(ecc_table_builder *table, size_t count, const ecc_error_row *rows, double tolerance) {
    size_t first = 0, end = count;
    while (first < end && !(rows[first].eccentricity_error < tolerance * rows[first].eccentricity))
        first++;
    while (first < end && !(rows[end - 1].eccentricity_error < tolerance * rows[end - 1].eccentricity))
        end--;
    ecc_table_number(table, ECC_ATTR_FIRST_FIRM_ROW, first);
    ecc_table_number(table, ECC_ATTR_FIRM_ROWS, end - first);
}

/* A second method that gives the very same passages is the first again, and confirms nothing. */
static bool is_independent(const method *self, const method *other) {
    const ecc_passages *own = &self->extrema->pericenters;
    return other->extrema && (other->extrema->pericenters.count != own->count ||
                              memcmp(other->extrema->pericenters.t, own->t, own->count * sizeof *own->t) != 0);
}

static bool covers(const method *self, double t) {
    return t >= self->t_min && t <= self->t_max;
}

static void compare_rows(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const comparison *all = context;
    const method *other = &all->other;
    double *e_spread = all->e_spread, *l_spread = all->l_spread;
    for (size_t i = first; i < first + count; i++) {
        const double t = all->rows[i].t;
        e_spread[i] = roughness(all->count, all->rows, all->observed, i) * (i == 0 ? JUNK_FACTOR : 1);
        l_spread[i] = apocenter_offset(all->own.extrema, t);
        if (isnan(l_spread[i])) {
            l_spread[i] = ECC_PI;
            e_spread[i] = ecc_in_quadrature(e_spread[i], UNKNOWN_E);
        }
        if (!covers(other, t))
            continue;
        const double e = ecc_e_gw(ecc_curve_at(other->pericenter, t), ecc_curve_at(other->apocenter, t));
        e_spread[i] = ecc_in_quadrature(e_spread[i], e - all->rows[i].eccentricity);
        l_spread[i] = fmax(l_spread[i], fabs(ecc_anomaly_difference(all->own.extrema, other->extrema, t)));
    }
}

static void set_errors(const ecc_call *call, void *context, size_t first, size_t count) {
    (void)call;
    const comparison *all = context;
    for (size_t i = first; i < first + count; i++) {
        ecc_error_row *row = &all->rows[i];
        const double e = fabs(row->eccentricity), chirp = chirp_at(&all->own.extrema->pericenters, row->t);
        const double e_spread = largest_near(all->count, all->e_spread, i);
        const double l_spread = largest_near(all->count, all->l_spread, i);
        row->eccentricity_error = ecc_in_quadrature(e_spread, ecc_eccentricity_ambiguity(e, chirp));
        row->mean_anomaly_error =
            fmin(ECC_PI, ecc_in_quadrature(l_spread + e_spread / e, ecc_anomaly_ambiguity(chirp)));
    }
}

static ecc_status run(const ecc_call *call) {
    comparison all = {method_from(call, EXTREMA), method_from(call, OTHER_EXTREMA)};
    for (size_t input = OTHER_EXTREMA; input <= OTHER_APOCENTER; input++)
        call->host->disregard(call, input);
    const size_t room = all.own.extrema->pericenters.count + all.own.extrema->apocenters.count;
    all.rows = ECC_SCRATCH(call, ecc_error_row, room);
    all.is_pericenter = ECC_SCRATCH(call, bool, room);
    all.omega = ECC_SCRATCH(call, double, 4 * room);
    if (!all.rows || !all.is_pericenter || !all.omega)
        return ECC_FAILED;
    all.observed = all.omega + room;
    all.e_spread = all.observed + room;
    all.l_spread = all.e_spread + room;
    if (all.own.t_min < all.own.t_max)
        list_passages(&all);
    const size_t count = all.count;
    if (count < 2)
        return ecc_fail(call, "the pericenters and the apocenters do not overlap in time");
    if (ecc_in_blocks_of(call, ROWS_A_BLOCK, count, measure_rows, &all) ||
        ecc_in_blocks_of(call, ROWS_A_BLOCK, count, compare_rows, &all) ||
        ecc_in_blocks_of(call, ROWS_A_BLOCK, count, set_errors, &all))
        return ECC_FAILED;

    size_t confirmed = 0;
    for (size_t i = 0; i < count; i++)
        confirmed += covers(&all.other, all.rows[i].t);
    ecc_table_builder table = ecc_errors_table(call, count, all.rows);
    ecc_table_number(&table, ECC_ATTR_CONFIRMED, is_independent(&all.own, &all.other) ? (double)confirmed / count : 0);
    mark_firm_rows(&table, count, all.rows, ((const options *)call->options)->tolerance);
    return ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {
    [EXTREMA] = {"extrema", ECC_EXTREMA, "the passages behind the answer"},
    [PERICENTER] = {"pericenter", ECC_CURVE, "their upper envelope"},
    [APOCENTER] = {"apocenter", ECC_CURVE, "their lower envelope"},
    [OTHER_EXTREMA] = {"other_extrema", ECC_EXTREMA, "those of a second method", ECC_OPTIONAL | ECC_TOLERANT},
    [OTHER_PERICENTER] = {"other_pericenter", ECC_CURVE, "its upper envelope", ECC_OPTIONAL | ECC_TOLERANT},
    [OTHER_APOCENTER] = {"other_apocenter", ECC_CURVE, "its lower envelope", ECC_OPTIONAL | ECC_TOLERANT},
    {0}};
static const ecc_port outputs[] = {
    {"errors", ECC_TABLE, "e_gw and the errors at each passage; 'confirmed' is the share that both methods cover"},
    {0}};

static const ecc_option option_table[] = {{ECC_OPTION(options, tolerance, ECC_NUMBER), "0.03",
                                           "passages at either end with a larger relative error are not firm", 0, 1e9},
                                          {0}};

ECC_STAGE(.name = "method_spread", .family = "errors",
          .summary = "Error bars from the spread between two methods and the scatter of the passages", .inputs = inputs,
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
