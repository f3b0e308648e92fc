/* Least squares for the power law y = A (T - t)^n, in the form
 *
 *     ln y = level + slope g(u),   g = -ln(1 - bend u) / bend,   u from -1 to 1 over the points     (1)
 *
 * The pole T is at u = 1 / bend. The level and the slope are linear, so Gauss-Newton steps move the bend alone:
 *
 *     ln y = level + slope (g + step d),   d = dg / d bend                                          (2) */
#include <eccflow/numerics/lanes.h>
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/trend.h>

/* Closer to zero than LEAST_BEND, the bend is lost in the round-off of the logarithm, and changes nothing. Noise may
 * bend the points a little the wrong way. The pole stays just after the limit, and 1 - bend u stays positive. */
static const double LEAST_BEND = 1e-4, MOST_CONCAVE = -0.2, POLE_CLEARANCE = 0.9999, LEAST_DISTANCE = 1e-9;
/* The start, over the largest bend allowed: with no earlier fit to go by, and at most. Empirical, like those below. */
static const double FIRST_BEND = 0.3, MOST_FIRST_BEND = 0.99;
/* Steps, over the gap 1 - bend that is left before the pole reaches the last point. */
static const double LONGEST_APPROACH = 0.7, LONGEST_RETREAT = 2, SHORT_STEP = 0.05, TOLERANCE = 1e-3;
/* A step that explains less than this share of the scatter is the last, and is only taken if it is short. On a very
 * eccentric orbit the bend would otherwise wander through all the iterations. */
static const double LEAST_EXPLAINED = 0.005;
enum { MAX_ITERATIONS = 30 };

ECC_INLINE double distance_to_pole(double bend, double u) {
    const double distance = 1 - bend * u;
    return distance > LEAST_DISTANCE ? distance : LEAST_DISTANCE;
}

/* The means of g, d and ln y, and the sums of their products about those means. */
typedef struct {
    double g, d, y, gg, gd, dd, gy, dy, yy;
} moments;

/* u and ln y of up to one vector of points, with zeros in the spare lanes. */
typedef struct {
    double u[ECC_LANES], y[ECC_LANES];
} points;

ECC_INLINE void load_points(const ecc_power_law *law, size_t count, const double *t, const double *log_y, double offset,
                            points *restrict loaded) {
    const double origin = law->origin, scale = 1 / law->unit;
#pragma omp simd
    for (size_t i = 0; i < ECC_LANES; i++) {
        loaded->u[i] = i < count ? (t[i] - origin) * scale : 0;
        loaded->y[i] = i < count ? log_y[i] - offset : 0;
    }
}

enum { G, D, Y, GG, GD, DD, GY, DY, YY, MOMENTS };

ECC_INLINE void find_products(const points *some, double bend, double products[MOMENTS][ECC_LANES]) {
    const double inverse_bend = 1 / bend;
#pragma omp simd
    for (size_t i = 0; i < ECC_LANES; i++) {
        const double u = some->u[i], y = some->y[i], distance = distance_to_pole(bend, u);
        const double g = -ecc_vector_log(distance) * inverse_bend; /* (1) */
        const double d = (u / distance - g) * inverse_bend;
        products[G][i] = g;
        products[D][i] = d;
        products[Y][i] = y;
        products[GG][i] = g * g;
        products[GD][i] = g * d;
        products[DD][i] = d * d;
        products[GY][i] = g * y;
        products[DY][i] = d * y;
        products[YY][i] = y * y;
    }
}

/* Most fits have 7 points, so the leading vector is loaded once for all the iterations. */
ECC_INLINE moments sum_moments(size_t count, const double *t, const double *log_y, const ecc_power_law *law,
                               const points *leading) {
    double lanes[MOMENTS][ECC_LANES], sum[MOMENTS];
    find_products(leading, law->bend, lanes);
    for (size_t next = ECC_LANES; next < count; next += ECC_LANES) {
        points some;
        double more[MOMENTS][ECC_LANES];
        load_points(law, count - next, t + next, log_y + next, log_y[0], &some);
        find_products(&some, law->bend, more);
#pragma GCC unroll 9
        for (size_t k = 0; k < MOMENTS; k++)
#pragma omp simd
            for (size_t i = 0; i < ECC_LANES; i++)
                lanes[k][i] += more[k][i];
    }
#pragma GCC unroll 9
    for (size_t k = 0; k < MOMENTS; k++)
        sum[k] = ecc_add_lanes(lanes[k]);
    const double share = 1.0 / count, g = sum[G] * share, d = sum[D] * share, y = sum[Y] * share;
    return (moments){g,
                     d,
                     y,
                     sum[GG] - g * sum[G],
                     sum[GD] - g * sum[D],
                     sum[DD] - d * sum[D],
                     sum[GY] - g * sum[Y],
                     sum[DY] - d * sum[Y],
                     sum[YY] - y * sum[Y]};
}

ECC_INLINE double allowed_bend(double bend, double most) {
    bend = ecc_clamp(bend, MOST_CONCAVE, most);
    return fabs(bend) < LEAST_BEND ? LEAST_BEND : bend;
}

ECC_KERNEL(fit, (size_t count, const double *t, const double *log_y, double t_limit, ecc_power_law *restrict law),
           (count, t, log_y, t_limit, law)) {
    const double unit = (t[count - 1] - t[0]) / 2, origin = t[0] + unit;
    const double most = t_limit - origin > unit ? POLE_CLEARANCE * unit / (t_limit - origin) : POLE_CLEARANCE;
    const double first = law->unit > 0 ? unit / (law->origin - origin + law->unit / law->bend) : FIRST_BEND * most;
    *law = (ecc_power_law){origin, unit, .bend = allowed_bend(first, MOST_FIRST_BEND * most)};
    points leading;
    load_points(law, count, t, log_y, log_y[0], &leading);
    int last_overshoot = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        const moments sums = sum_moments(count, t, log_y, law, &leading);
        /* Least squares for (2), by Cramer's rule. */
        const double determinant = sums.gg * sums.dd - sums.gd * sums.gd;
        const double along_d = sums.dy * sums.gg - sums.gy * sums.gd;
        const double step = along_d / (sums.gy * sums.dd - sums.dy * sums.gd);
        const double explained = along_d * along_d / (determinant * sums.gg);
        const bool explains_little = explained < LEAST_EXPLAINED * (sums.yy - sums.gy * sums.gy / sums.gg);
        const double gap = 1 - law->bend;
        /* On a flat envelope the points may fix no bend at all, and the steps then swing from one limit to the other.
         */
        const int overshoot = (step > LONGEST_APPROACH * gap) - (step < -LONGEST_RETREAT * gap);
        const bool swings = overshoot * last_overshoot < 0;
        last_overshoot = overshoot;
        double next = law->bend;
        if (count > 2 && isfinite(step) && !swings && !(explains_little && fabs(step) > SHORT_STEP * gap))
            next = allowed_bend(law->bend + ecc_clamp(step, -LONGEST_RETREAT * gap, LONGEST_APPROACH * gap), most);
        /* The level and the slope for the step that is taken. */
        const double change = next - law->bend;
        law->slope = (sums.gy + change * sums.dy) / (sums.gg + change * (2 * sums.gd + change * sums.dd));
        law->level = log_y[0] + sums.y - law->slope * (sums.g + change * sums.d);
        law->bend = next;
        if (explains_little || fabs(change) < TOLERANCE * gap)
            return;
    }
}

void ecc_fit_power_law(const ecc_call *call, size_t count, const double *t, const double *log_y, double t_limit,
                       ecc_power_law *law) {
    fit(call, count, t, log_y, t_limit, law);
}

ECC_KERNEL(evaluate_logs, (const ecc_power_law *law, size_t count, const double *restrict t, double *restrict log_y),
           (law, count, t, log_y)) {
    const ecc_power_law own = *law;
    const double scale = 1 / own.unit, exponent = -own.slope / own.bend;
    for (size_t first = 0; first < count; first += ECC_LANES)
#pragma omp simd
        for (size_t i = 0; i < ECC_LANES; i++)
            if (first + i < count) { /* a masked vector costs less than a scalar tail */
                const double u = (t[first + i] - own.origin) * scale;
                log_y[first + i] = own.level + exponent * ecc_vector_log(distance_to_pole(own.bend, u));
            }
}

void ecc_power_law_logs(const ecc_call *call, const ecc_power_law *law, size_t count, const double *t, double *log_y) {
    evaluate_logs(call, law, count, t, log_y);
}
