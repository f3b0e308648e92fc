#include <eccflow/call/call.h>
#include <eccflow/numerics/trend.h>
#include <eccflow/numerics/vector.h>

/* Closer to zero than this, the bend is lost in the round-off of the logarithm, and changes nothing. */
#define LEAST_BEND 1e-4
#define MOST_CONCAVE (-0.2)
enum { LANES = 8 };

ECC_INLINE double distance_to_pole(double bend, double u) {
    const double distance = 1 - bend * u;
    return distance > 1e-9 ? distance : 1e-9;
}

/* Sums of products of the law's shape g, its derivative d by the bend, and y. */
typedef struct {
    double g, d, y, gg, gd, dd, gy, dy, yy;
} moments;

/* In whole vectors with zeros in the spare lanes, since most fits have 7 points. */
ECC_KERNEL(sum_moments, (size_t count, const double *t, const double *log_y, const ecc_power_law *law, moments *sums),
           (count, t, log_y, law, sums)) {
    const double bend = law->bend, inverse_bend = 1 / bend, scale = 1 / law->unit, origin = law->origin,
                 offset = log_y[0];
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
            const double g = -ecc_vector_log(distance) * inverse_bend, d = (u[i] / distance - g) * inverse_bend;
            g1 += g, d1 += d, y1 += y[i];
            gg += g * g, gd += g * d, dd += d * d, gy += g * y[i], dy += d * y[i], yy += y[i] * y[i];
        }
    }
    const double share = 1.0 / count;
    *sums = (moments){g1 * share,           d1 * share,           y1 * share,
                      gg - g1 * g1 * share, gd - g1 * d1 * share, dd - d1 * d1 * share,
                      gy - g1 * y1 * share, dy - d1 * y1 * share, yy - y1 * y1 * share};
}

/* Without the calls that fmin and fmax would be. NaN becomes `high`. */
static double clamp(double x, double low, double high) {
    return x < low ? low : x < high ? x : high;
}

static double allowed_bend(double bend, double most) {
    bend = clamp(bend, MOST_CONCAVE, most);
    return fabs(bend) < LEAST_BEND ? LEAST_BEND : bend;
}

void ecc_fit_power_law(const ecc_call *call, size_t count, const double *t, const double *log_y, double t_limit,
                       ecc_power_law *law) {
    const double unit = (t[count - 1] - t[0]) / 2, origin = t[0] + unit;
    const double most = 0.9999 / fmax(1, (t_limit - origin) / unit);
    const double inherited = law->unit > 0 ? unit / (law->origin - origin + law->unit / law->bend) : 0.3 * most;
    *law = (ecc_power_law){origin, unit, .bend = allowed_bend(inherited, 0.99 * most)};
    /* Gauss-Newton in the bend alone; the level and the slope are linear. */
    for (int iteration = 0; iteration < 30; iteration++) {
        moments sums;
        sum_moments(call, count, t, log_y, law, &sums);
        const double determinant = sums.gg * sums.dd - sums.gd * sums.gd;
        const double slope = (sums.gy * sums.dd - sums.dy * sums.gd) / determinant;
        const double wish = (sums.dy * sums.gg - sums.gy * sums.gd) / determinant / slope;
        const double room = 1 - law->bend;
        /* A long step is not worth taking if the data scatter far more than it could explain. */
        const double gain = wish * slope * wish * slope * determinant / sums.gg;
        const bool is_futile = gain < 0.005 * (sums.yy - sums.gy * sums.gy / sums.gg);
        const bool steps = count > 2 && isfinite(wish) && !(is_futile && fabs(wish) > 0.05 * room);
        const double next = steps ? allowed_bend(law->bend + clamp(wish, -2 * room, 0.7 * room), most) : law->bend;
        const double change = next - law->bend;
        law->slope = (sums.gy + change * sums.dy) / (sums.gg + change * (2 * sums.gd + change * sums.dd));
        law->level = log_y[0] + sums.y - law->slope * (sums.g + change * sums.d);
        law->bend = next;
        if (is_futile || fabs(change) < 1e-3 * room)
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

ecc_status ecc_outline_of(const ecc_call *call, const ecc_series *signal, double spacing, ecc_outline *outline) {
    const size_t last = signal->length - 1;
    const double *phase = signal->phase;
    const size_t room = (size_t)fmin(signal->length, fmax(0, phase[last] - phase[0]) / spacing + 3);
    *outline = (ecc_outline){0, ECC_SCRATCH(call, size_t, room), ECC_SCRATCH(call, double, room),
                             ECC_SCRATCH(call, double, room), ECC_SCRATCH(call, double, room)};
    if (!outline->index || !outline->t || !outline->phase || !outline->y)
        return ECC_FAILED;
    size_t count = 0;
    for (size_t i = 0, hop = 1; i < last && count + 1 < room;) {
        outline->index[count++] = i;
        /* The last hop is a good guess at the next. */
        const double target = phase[i] + spacing;
        size_t next = ecc_min_size(i + hop, last);
        while (next > i + 1 && phase[next - 1] >= target)
            next--;
        while (next < last && phase[next] < target)
            next++;
        hop = next - i;
        i = next;
    }
    outline->index[count++] = last;
    outline->count = count;
    for (size_t k = 0; k < count; k++) {
        outline->t[k] = signal->t[outline->index[k]];
        outline->phase[k] = phase[outline->index[k]];
    }
    return ECC_OK;
}

ECC_KERNEL(take_logs, (size_t count, double *y), (count, y)) {
    for (size_t i = 0; i < count; i++)
        y[i] = ecc_vector_log(y[i]);
}

void ecc_outline_logs(const ecc_call *call, ecc_outline *outline, const double *y) {
    double floor = 0x1p-1000;
    for (size_t k = 0; k < outline->count; k++) {
        const double value = y[outline->index[k]];
        outline->y[k] = value > 0 ? value : floor;
        floor = value > 0 ? 1e-3 * value : floor;
    }
    take_logs(call, outline->count, outline->y);
}
