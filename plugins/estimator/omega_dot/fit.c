/* The fit of one window. With t counted from its middle,
 *
 *     dOmega/dt = a1 (Tc - t)^(-11/8) + a2 (Tc - t)^(-13/8)                     (1)
 *               + C1 cos(theta) - C2 sin(theta),  theta = w t + b t^2           (2)
 *               - S1 sin(2 alpha) - S2 cos(2 alpha)                             (3)
 *
 * The coefficients follow by linear least squares for each Tc, w and b, which is variable projection.
 *
 * Departures from SpEC. alpha, the angle from the in-plane spin to the separation, is the orbital phase times a fitted
 * 1 - slip, so no spins are needed; (3) is fitted whenever the binary precesses, and grows as Omega^(10/3). Weak priors
 * hold b and the slip near what the chirp and the periastron advance imply. Omega and w are those of the window, and
 * not of the initial data. */
#include "omega_dot.h"

/* dOmega/dt is a second difference of the phase. So many an orbit follow (3) to 1 %, and average over faster noise. */
enum { POINTS_PER_ORBIT = 32, MOST_POINTS = 8 * POINTS_PER_ORBIT + 2 };
enum { A1, A2, C1, C2, S1, S2, LINEAR };
/* ln of Tc over what the chirp implies; w / Omega; d ln(w) / d ln(Omega), which gives b; and the slip. */
enum { LOG_TC, RATIO, SWEEP, SLIP, NONLINEAR };

/* w / Omega is sought here. It is sqrt(1 - 6 M / r) for a test mass. SpEC doubts a fit outside 0.5 to 1.2. */
static const double LEAST_RATIO = 0.45, MOST_RATIO = 1.05, SCAN_STEP = 0.04;
/* The spins precess at about SLIP_PER_ADVANCE of the
 * periastron's rate. The widths cover post-Newtonian binaries of mass ratios to 10 and any spins. */
static const double SLIP_PER_ADVANCE = 0.3;
static const double PRIOR_WIDTHS[NONLINEAR] = {[LOG_TC] = 0.5, [RATIO] = 0.5, [SWEEP] = 0.3, [SLIP] = 0.03};
/* In half widths of the window. Tc stays beyond its end, and where the two terms of (1) can still be told apart. */
static const double EARLIEST_TC = 1.05, LATEST_TC = 1e3;
/* What (1) misses of a real chirp passes for a swing of up to LEAK x^4 / orbits^3, where x is the change of ln(Omega)
 * over half the window. Empirical, from circular effective-one-body orbits near their merger. */
static const double LEAK = 0.5;
static const double DERIVATIVE_STEP = 1e-5, CONVERGED = 1e-4, ROUND_OFF = 1e-9;
enum { MOST_STEPS = 30, MOST_HALVINGS = 6 };

/* Times are in half widths of the window. */
typedef struct {
    const ecc_call *call;
    size_t count, terms;
    double step, omega, chirp; /* the last two are rough means */
    double t[MOST_POINTS], phi[MOST_POINTS], omega_dot[MOST_POINTS];
} window;

typedef struct {
    double x[NONLINEAR], coefficients[LINEAR];
    double residuals[MOST_POINTS + NONLINEAR], misfit;
} trial;

static double coalescence(const window *data, const double *x) {
    return ecc_clamp(exp(x[LOG_TC]) * CHIRP_POWER / fmax(data->chirp, 1 / LATEST_TC), EARLIEST_TC, LATEST_TC);
}

static void fill_basis(const window *data, const double *x, double *basis) {
    const size_t n = data->count;
    const double tc = coalescence(data, x), w = x[RATIO] * data->omega, b = x[SWEEP] * data->chirp * w / 2;
    for (size_t i = 0; i < n; i++) {
        const double t = data->t[i], eighth_root = sqrt(sqrt(sqrt(1 - t / tc)));
        const double theta = w * t + b * t * t, alpha = (1 - x[SLIP]) * data->phi[i];
        basis[A1 * n + i] = 1 / ((1 - t / tc) * eighth_root * eighth_root * eighth_root); /* (1) */
        basis[A2 * n + i] = basis[A1 * n + i] / (eighth_root * eighth_root);
        basis[C1 * n + i] = cos(theta); /* (2) */
        basis[C2 * n + i] = -sin(theta);
        if (data->terms == LINEAR) {
            const double growth = basis[A1 * n + i] * eighth_root;
            basis[S1 * n + i] = -growth * sin(2 * alpha); /* (3) */
            basis[S2 * n + i] = -growth * cos(2 * alpha);
        }
    }
}

/* What an inspiral of that advance would have. For a test mass, w^2 = Omega^2 (1 - 6 Omega^(2/3)) gives the sweep. */
static void prior_centres(double ratio, double *centres) {
    const double square = fmin(1, ratio * ratio);
    centres[LOG_TC] = 0;
    centres[RATIO] = 0.8;
    centres[SWEEP] = 1 - (1 - square) / (3 * square);
    centres[SLIP] = SLIP_PER_ADVANCE * fmax(0, 1 - ratio);
}

/* Solves for the coefficients. The priors weigh as much as a residual of `noise` for each width. */
static void project(const window *data, double noise, trial *at) {
    const size_t n = data->count;
    double basis[LINEAR * MOST_POINTS], work[LINEAR * MOST_POINTS], centres[NONLINEAR];
    fill_basis(data, at->x, basis);
    memcpy(work, basis, data->terms * n * sizeof *work);
    memcpy(at->residuals, data->omega_dot, n * sizeof *work);
    at->misfit = ecc_least_squares(data->call, n, data->terms, work, at->residuals);
    memcpy(at->coefficients, at->residuals, data->terms * sizeof *work);
    for (size_t i = 0; i < n; i++) {
        at->residuals[i] = data->omega_dot[i];
        for (size_t k = 0; k < data->terms; k++)
            at->residuals[i] -= at->coefficients[k] * basis[k * n + i];
    }
    prior_centres(at->x[RATIO], centres);
    for (size_t k = 0; k < NONLINEAR; k++) {
        at->residuals[n + k] = noise * (centres[k] - at->x[k]) / PRIOR_WIDTHS[k];
        at->misfit += at->residuals[n + k] * at->residuals[n + k];
    }
}

/* The residuals without the oscillation's second harmonic, which is no noise. stage.c allows for its effect. */
static void drop_harmonic(const window *data, const trial *at, double *rest) {
    const size_t n = data->count;
    double basis[LINEAR * MOST_POINTS], harmonic[2 * MOST_POINTS], work[2 * MOST_POINTS], fitted[MOST_POINTS];
    fill_basis(data, at->x, basis);
    for (size_t i = 0; i < n; i++) {
        const double c = basis[C1 * n + i], s = basis[C2 * n + i];
        work[i] = harmonic[i] = c * c - s * s;
        work[n + i] = harmonic[n + i] = 2 * c * s;
        fitted[i] = at->residuals[i];
    }
    const bool is_fitted = !isnan(ecc_least_squares(data->call, n, 2, work, fitted));
    for (size_t i = 0; i < n; i++)
        rest[i] = at->residuals[i] - (is_fitted ? fitted[0] * harmonic[i] + fitted[1] * harmonic[n + i] : 0);
}

/* What the model misses is smooth, so a residual counts as noise only once in each INDEPENDENT_PART of an orbit. Fast
 * noise cannot pass for eccentricity, and is averaged away over such a part first. */
static double noise_of(const window *data, const trial *at) {
    enum { INDEPENDENT_PART = POINTS_PER_ORBIT / 2, SMOOTHING = POINTS_PER_ORBIT / 4 };
    double rest[MOST_POINTS], sum = 0;
    drop_harmonic(data, at, rest);
    for (size_t i = 0; i + SMOOTHING <= data->count; i++) {
        double mean = 0;
        for (size_t j = 0; j < SMOOTHING; j++)
            mean += rest[i + j] * (1 - cos(2 * ECC_PI * (j + 0.5) / SMOOTHING)) / SMOOTHING;
        sum += mean * mean;
    }
    const double least = ROUND_OFF * data->omega * data->omega;
    return fmax(least, sqrt(INDEPENDENT_PART * sum / (double)(data->count + 1 - SMOOTHING)));
}

static trial scan(const window *data) {
    trial best = {.misfit = INFINITY}, next;
    for (int k = 0; LEAST_RATIO + k * SCAN_STEP < MOST_RATIO; k++) {
        prior_centres(LEAST_RATIO + k * SCAN_STEP, next.x);
        next.x[RATIO] = LEAST_RATIO + k * SCAN_STEP;
        project(data, 0, &next);
        if (next.misfit < best.misfit)
            best = next;
    }
    return best;
}

/* One Gauss-Newton step. False once there is no more to gain. */
static bool improve(const window *data, double noise, trial *best) {
    const size_t rows = data->count + NONLINEAR;
    double jacobian[NONLINEAR * (MOST_POINTS + NONLINEAR)], step[MOST_POINTS + NONLINEAR];
    project(data, noise, best);
    for (size_t k = 0; k < NONLINEAR; k++) {
        trial moved = *best;
        moved.x[k] += DERIVATIVE_STEP;
        project(data, noise, &moved);
        for (size_t i = 0; i < rows; i++)
            jacobian[k * rows + i] = (best->residuals[i] - moved.residuals[i]) / DERIVATIVE_STEP;
    }
    memcpy(step, best->residuals, rows * sizeof *step);
    if (isnan(ecc_least_squares(data->call, rows, NONLINEAR, jacobian, step)))
        return false;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        trial next;
        for (size_t k = 0; k < NONLINEAR; k++)
            next.x[k] = best->x[k] + ldexp(step[k], -halvings);
        next.x[RATIO] = ecc_clamp(next.x[RATIO], LEAST_RATIO, MOST_RATIO);
        project(data, noise, &next);
        if (next.misfit < best->misfit) {
            const bool gains = next.misfit < (1 - CONVERGED) * best->misfit;
            *best = next;
            return gains;
        }
    }
    return false;
}

/* The errors of C1, C2 and w / Omega, from the model linearised in all its parameters. False if it is degenerate. */
static bool find_errors(const window *data, const trial *best, double noise, double errors[3]) {
    const size_t n = data->count, rows = n + NONLINEAR, columns = data->terms + NONLINEAR;
    double basis[LINEAR * MOST_POINTS], moved[LINEAR * MOST_POINTS], unused[MOST_POINTS + NONLINEAR] = {0};
    double matrix[(LINEAR + NONLINEAR) * (MOST_POINTS + NONLINEAR)] = {0};
    fill_basis(data, best->x, basis);
    for (size_t k = 0; k < data->terms; k++)
        memcpy(matrix + k * rows, basis + k * n, n * sizeof *basis);
    for (size_t k = 0; k < NONLINEAR; k++) {
        double x[NONLINEAR], *column = matrix + (data->terms + k) * rows;
        memcpy(x, best->x, sizeof x);
        x[k] += DERIVATIVE_STEP;
        fill_basis(data, x, moved);
        for (size_t j = 0; j < data->terms * n; j++)
            column[j % n] += best->coefficients[j / n] * (moved[j] - basis[j]) / DERIVATIVE_STEP;
        column[n + k] = noise / PRIOR_WIDTHS[k];
    }
    if (isnan(ecc_least_squares(data->call, rows, columns, matrix, unused)))
        return false;
    /* The error of parameter p is noise times the length of z, where R^T z is the unit vector p. */
    const size_t wanted[] = {C1, C2, data->terms + RATIO};
    for (size_t e = 0; e < ECC_COUNT(wanted); e++) {
        double z[LINEAR + NONLINEAR];
        for (size_t k = 0; k < columns; k++)
            z[k] = ((k == wanted[e]) - ecc_vector_dot(k, matrix + k * rows, z)) / matrix[k * rows + k];
        errors[e] = noise * sqrt(ecc_vector_dot(columns, z, z));
    }
    return true;
}

/* The secular Omega at t = 0: the mean of Omega, less the mean of what the model adds to it from there. */
static double secular_omega(const window *data, const trial *best) {
    const size_t n = data->count;
    const double tc = coalescence(data, best->x), *c = best->coefficients;
    const double w = best->x[RATIO] * data->omega, b = best->x[SWEEP] * data->chirp * w / 2;
    double added = 0;
    for (size_t i = 0; i + 1 < n; i++) {
        const double t = data->t[i] + data->step / 2, theta = w * t + b * t * t;
        added +=
            c[A1] * tc * 8 / 3 * (pow(1 - t / tc, -3.0 / 8) - 1) + c[A2] * tc * 8 / 5 * (pow(1 - t / tc, -5.0 / 8) - 1);
        added += (c[C1] * sin(theta) + c[C2] * cos(theta)) / (w + 2 * b * t);
    }
    return ((data->phi[n - 1] - data->phi[0]) / data->step - added) / (double)(n - 1);
}

static double time_at_phase(const ecc_series *signal, double phase) {
    const size_t i = ecc_locate(signal->length, signal->phase, phase);
    const double share = (phase - signal->phase[i]) / (signal->phase[i + 1] - signal->phase[i]);
    return signal->t[i] + ecc_clamp(share, 0, 1) * (signal->t[i + 1] - signal->t[i]);
}

/* The mean over a step. A single sample would let its noise through. */
static double mean_phase(const ecc_series *signal, double t, double step) {
    enum { PROBES = 8 };
    double sum = 0;
    for (int k = 0; k < PROBES; k++)
        sum += ecc_interpolate(ecc_series_grid(signal), signal->phase, t + step * ((k + 0.5) / PROBES - 0.5));
    return sum / PROBES;
}

static void sample(const ecc_series *signal, const window_fit *place, double orbits, window *data) {
    const size_t points = ecc_min_size(MOST_POINTS, (size_t)(orbits * POINTS_PER_ORBIT));
    double phi[MOST_POINTS] = {0};
    data->step = 2.0 / (double)points;
    data->count = points - 2;
    for (size_t i = 0; i < points; i++) {
        const double t = place->t + place->half_width * (((double)i + 0.5) * data->step - 1);
        phi[i] = mean_phase(signal, t, data->step * place->half_width) / 2;
    }
    double weighted = 0, weights = 0;
    for (size_t i = 0; i < data->count; i++) {
        data->t[i] = ((double)i + 1.5) * data->step - 1;
        data->phi[i] = phi[i + 1] - phi[points / 2];
        data->omega_dot[i] = (phi[i] - 2 * phi[i + 1] + phi[i + 2]) / (data->step * data->step);
        const double weight = pow(cos(ECC_PI * data->t[i] / 2), 4); /* it averages an oscillation away */
        weighted += weight * data->omega_dot[i];
        weights += weight;
    }
    data->omega = ECC_PI * orbits;
    data->chirp = weighted / weights / data->omega;
}

ecc_status fit_window(const ecc_call *call, const ecc_series *signal, double first, double last, window_fit *found) {
    const double start = time_at_phase(signal, first), end = time_at_phase(signal, last), unit = (end - start) / 2;
    *found = (window_fit){start + unit, unit};
    window data = {call, .terms = signal->omega_asymmetry ? LINEAR : S1};
    sample(signal, found, (last - first) / ECC_ORBIT, &data);
    trial best = scan(&data);
    bool gains = isfinite(best.misfit);
    for (int steps = 0; steps < MOST_STEPS && gains; steps++)
        gains = improve(&data, noise_of(&data, &best), &best);
    double errors[3];
    if (!isfinite(best.misfit) || !find_errors(&data, &best, noise_of(&data, &best), errors))
        return ecc_fail(call, "dOmega/dt cannot be fitted from t = %.10g to %.10g; try `--estimator auto`", start, end);

    const double *c = best.coefficients, omega = secular_omega(&data, &best), w = best.x[RATIO] * data.omega;
    /* The mean over a step and the second difference lower an oscillation by (w step)^2 / 8 of itself. */
    const double amplitude = hypot(c[C1], c[C2]) * (1 + w * w * data.step * data.step / 8);
    const double leak = LEAK * pow(data.chirp, 4) / pow((last - first) / ECC_ORBIT, 3) * omega * w;
    const double amplitude_error = sqrt((errors[0] * errors[0] + errors[1] * errors[1]) / 2 + leak * leak);
    found->omega = omega / unit;
    found->chirp = (c[A1] + c[A2]) / omega / unit;
    found->radial = w / unit;
    found->radial_chirp = best.x[SWEEP] * data.chirp / unit;
    found->swing = amplitude / (omega * w); /* twice SpEC's e = B / (2 Omega w) */
    found->anomaly = atan2(c[C2], c[C1]) - ECC_PI / 2;
    found->frequency_error = errors[2] * data.omega / unit;
    found->swing_error = hypot(amplitude_error, amplitude * found->frequency_error / found->radial) / (omega * w);
    found->anomaly_error = fmin(ECC_PI, amplitude_error / amplitude);
    found->significance = amplitude / amplitude_error;
    return ECC_OK;
}
