/* Least squares for the power law y = A (T - t)^n, in the form
 *
 *     ln y = level + slope g(u),   g = -ln(1 - bend u) / bend,   u from -1 to 1 over the points     (1)
 *
 * The pole T is at u = 1 / bend. The level and the slope are linear, so Gauss-Newton steps move the bend alone:
 *
 *     ln y = level + slope (g + step d),   d = dg / d bend                                          (2) */
#include <eccflow/numerics/sample.h>
#include <eccflow/numerics/trend.h>
#include <eccflow/numerics/vector.h>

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
enum { MAX_ITERATIONS = 30, LANES = 8 };

ECC_INLINE double distance_to_pole(double bend, double u) {
    const double distance = 1 - bend * u;
    return distance > LEAST_DISTANCE ? distance : LEAST_DISTANCE;
}

/* The means of g, d and ln y, and the sums of their products about those means. */
typedef struct {
    double g, d, y, gg, gd, dd, gy, dy, yy;
} moments;

/* In whole vectors with zeros in the spare lanes, since most fits have 7 points. */
ECC_KERNEL(sum_moments, (size_t count, const double *t, const double *log_y, const ecc_power_law *law, moments *sums),
           (count, t, log_y, law, sums)) {
    const double bend = law->bend, inverse_bend = 1 / bend;
    const double origin = law->origin, scale = 1 / law->unit, offset = log_y[0];
    double g1 = 0, d1 = 0, y1 = 0, gg = 0, gd = 0, dd = 0, gy = 0, dy = 0, yy = 0;
    for (size_t first = 0; first < count; first += LANES) {
        double u[LANES] = {0}, y[LANES] = {0};
#pragma omp simd
        for (size_t i = 0; i < LANES; i++)
            if (first + i < count) {
                u[i] = (t[first + i] - origin) * scale;
                y[i] = log_y[first + i] - offset;
            }
#pragma omp simd reduction(+ : g1, d1, y1, gg, gd, dd, gy, dy, yy)
        for (size_t i = 0; i < LANES; i++) {
            const double distance = distance_to_pole(bend, u[i]);
            const double g = -ecc_vector_log(distance) * inverse_bend; /* (1) */
            const double d = (u[i] / distance - g) * inverse_bend;
            g1 += g;
            d1 += d;
            y1 += y[i];
            gg += g * g;
            gd += g * d;
            dd += d * d;
            gy += g * y[i];
            dy += d * y[i];
            yy += y[i] * y[i];
        }
    }
    const double share = 1.0 / count;
    *sums = (moments){g1 * share,           d1 * share,           y1 * share,
                      gg - g1 * g1 * share, gd - g1 * d1 * share, dd - d1 * d1 * share,
                      gy - g1 * y1 * share, dy - d1 * y1 * share, yy - y1 * y1 * share};
}

static double allowed_bend(double bend, double most) {
    bend = ecc_clamp(bend, MOST_CONCAVE, most);
    return fabs(bend) < LEAST_BEND ? LEAST_BEND : bend;
}

void ecc_fit_power_law(const ecc_call *call, size_t count, const double *t, const double *log_y, double t_limit,
                       ecc_power_law *law) {
    const double unit = (t[count - 1] - t[0]) / 2, origin = t[0] + unit;
    const double most = POLE_CLEARANCE / fmax(1, (t_limit - origin) / unit);
    const double first = law->unit > 0 ? unit / (law->origin - origin + law->unit / law->bend) : FIRST_BEND * most;
    *law = (ecc_power_law){origin, unit, .bend = allowed_bend(first, MOST_FIRST_BEND * most)};
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        moments sums;
        sum_moments(call, count, t, log_y, law, &sums);
        /* Least squares for (2). */
        const double determinant = sums.gg * sums.dd - sums.gd * sums.gd;
        const double slope = (sums.gy * sums.dd - sums.dy * sums.gd) / determinant;
        const double step = (sums.dy * sums.gg - sums.gy * sums.gd) / determinant / slope;
        const double explained = step * slope * step * slope * determinant / sums.gg;
        const bool explains_little = explained < LEAST_EXPLAINED * (sums.yy - sums.gy * sums.gy / sums.gg);
        const double gap = 1 - law->bend;
        double next = law->bend;
        if (count > 2 && isfinite(step) && !(explains_little && fabs(step) > SHORT_STEP * gap))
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

ECC_KERNEL(evaluate_logs, (const ecc_power_law *law, size_t count, const double *restrict t, double *restrict log_y),
           (law, count, t, log_y)) {
    const ecc_power_law own = *law;
    const double scale = 1 / own.unit, exponent = -own.slope / own.bend;
    for (size_t i = 0; i < count; i++)
        log_y[i] = own.level + exponent * ecc_vector_log(distance_to_pole(own.bend, (t[i] - own.origin) * scale));
}

void ecc_power_law_logs(const ecc_call *call, const ecc_power_law *law, size_t count, const double *t, double *log_y) {
    evaluate_logs(call, law, count, t, log_y);
}
