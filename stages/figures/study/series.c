#include <eccflow/kit.h>
#include <eccflow/study/series.h>

#define TURN (2 * ECC_PI)

double ecc_curve_within(const ecc_curve *curve, double t) {
    return t >= curve->t_min && t <= curve->t_max ? ecc_curve_at(curve, t) : NAN;
}

double ecc_wrap_anomaly(double unwrapped) {
    return unwrapped - TURN * floor(unwrapped / TURN);
}

static double line_through(const double *x, const double *y, double at) {
    return y[0] + (y[1] - y[0]) * (at - x[0]) / (x[1] - x[0]);
}

double ecc_anomaly_between(size_t count, const double *t, const double *unwrapped, double at) {
    if (!(at >= t[0] && at <= t[count - 1]))
        return NAN;
    const size_t i = ecc_locate(count, t, at), beside = i ? i - 1 : 1;
    const double pericenter = TURN * floor(unwrapped[i + 1] / TURN);
    /* The neighbouring interval gives the slope on one side of the pericenter, unless it holds another. */
    if (count > 2 && pericenter > unwrapped[i] && fabs(unwrapped[i ? i - 1 : 2] - pericenter) <= TURN) {
        const double passage = line_through(unwrapped + beside, t + beside, pericenter);
        const size_t end = at < passage ? i : i + 1;
        if (passage > t[i] && passage < t[i + 1])
            return line_through((double[]){passage, t[end]}, (double[]){pericenter, unwrapped[end]}, at);
    }
    return line_through(t + i, unwrapped + i, at);
}

bool ecc_is_in_seconds(const ecc_series *signal, double mass) {
    const double fastest_geometric = 2, faintest_geometric = 1e-13; /* M omega, and r h / M */
    const size_t last = signal->length - 1;
    const double omega = (signal->phase[last] - signal->phase[0]) / (signal->t[last] - signal->t[0]);
    return !isnan(mass) || omega > fastest_geometric || signal->amplitude[last / 2] < faintest_geometric;
}
