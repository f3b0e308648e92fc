/* ln omega_gw = trend + spin wobble + beat + the modulation of a precessing Kepler ellipse + small harmonics. */
#include "fit.h"

place place_at(const model *orbit, double phase) {
    const double left = orbit->coalescence - phase, left_at_middle = exp(orbit->middle);
    const double log_ratio = log(left) - orbit->middle;
    /* The semilatus rectum shrinks as left^(2/5), and first-order effects go as its inverse. */
    const double strength = exp(-0.4 * log_ratio);
    return (place){.age = -log_ratio / orbit->half_span,
                   .turned = (left_at_middle - left) / 2,
                   .strength = strength,
                   .advanced = (left_at_middle - left * strength) / 1.2};
}

static void chebyshev(double x, size_t count, double scale, double *values, size_t stride) {
    double before = scale * x, here = scale;
    for (size_t j = 0; j < count; j++) {
        values[j * stride] = here;
        const double next = 2 * x * here - before;
        before = here;
        here = next;
    }
}

void linear_basis(const model *orbit, const place *where, double *basis, size_t stride) {
    /* Outside the window only the lowest terms go on. */
    chebyshev(fmax(-1, fmin(1, where->age)), group_size(orbit, TREND), 1, basis, stride);
    chebyshev(where->age, 3, 1, basis, stride);
    /* The wobble is of second post-Newtonian order, and slips behind twice the orbital phase as the spins precess, in
     * step with the periastron. */
    const double early = place_at(orbit, orbit->first).advanced, late = place_at(orbit, orbit->last).advanced;
    const double x = (2 * where->advanced - early - late) / (late - early), size = where->strength * where->strength;
    const double angle = 2 * (where->turned - orbit->spin_advance * where->advanced);
    double *wobble = basis + orbit->start[WOBBLE] * stride;
    chebyshev(x, group_size(orbit, WOBBLE) / 2, size * cos(angle), wobble, 2 * stride);
    chebyshev(x, group_size(orbit, WOBBLE) / 2, size * sin(angle), wobble + stride, 2 * stride);
    /* A centre of mass that is off the origin mixes in the modes of odd m, which beat once an orbit. */
    double *beat = basis + orbit->start[BEAT] * stride;
    chebyshev(x, group_size(orbit, BEAT) / 2, cos(where->turned), beat, 2 * stride);
    chebyshev(x, group_size(orbit, BEAT) / 2, sin(where->turned), beat + stride, 2 * stride);
}

double radial_phase(const model *orbit, const place *where, double *gradient, size_t stride) {
    double chi = where->turned, basis = 1;
    for (size_t j = orbit->start[ADVANCE]; j < orbit->start[ADVANCE + 1]; j++) {
        chi += orbit->terms[j] * basis;
        if (gradient)
            gradient[j * stride] = basis;
        basis = j == orbit->start[ADVANCE] ? -where->advanced : basis * where->age;
    }
    return chi;
}

/* exp of a polynomial, bent over just below 1. `slope` is the derivative by the polynomial. */
static double bounded_eccentricity(const model *orbit, const place *where, double *slope) {
    const double knee = 0.97, room = 0.0295;
    double exponent = 0;
    for (size_t j = orbit->start[SIZE + 1]; j-- > orbit->start[SIZE];)
        exponent = exponent * where->age + orbit->terms[j];
    const double e = exp(fmin(exponent, 1)), fade = e > knee ? exp((knee - e) / room) : 1;
    *slope = e * fade;
    return e > knee ? knee + room * (1 - fade) : e;
}

double model_eccentricity(const model *orbit, const place *where) {
    double slope;
    return bounded_eccentricity(orbit, where, &slope);
}

typedef struct {
    double re, im;
} pair;

/* (re + i im) / z, given 1 / z. */
static pair over(double re, double im, pair inverse) {
    return (pair){re * inverse.re - im * inverse.im, re * inverse.im + im * inverse.re};
}

typedef struct {
    double value, by_phase, by_eccentricity;
} shape;

/* The quadrupole wave of an ellipse is Z exp(-2 i phi), with Z = 1 + e cos v + (1 + e exp(iv))^2 at true anomaly v.
 * So the radial phase is chi = v - (ratio / 2) arg Z, and omega_gw goes as (1 + e cos v)^2 dchi/dv. */
static shape kepler_shape(double e, double ratio, double chi, double *lag) {
    chi -= 2 * ECC_PI * rint(chi / (2 * ECC_PI));
    double low = chi < 0 ? -ECC_PI : 0, high = low + ECC_PI, v = fmax(low, fmin(high, chi + *lag));
    for (int iteration = 0;; iteration++) {
        const double c = cos(v), s = sin(v), c2 = c * c - s * s, s2 = 2 * c * s, near = 1 + e * c;
        const pair z = {2 + 3 * e * c + e * e * c2, 2 * e * s * near};
        const double norm = 1 / (z.re * z.re + z.im * z.im);
        const pair inverse = {z.re * norm, -z.im * norm};
        const pair by_v = over(-e * (3 * s + 2 * e * s2), 2 * e * (c + e * c2), inverse);
        const double rate = 1 - ratio / 2 * by_v.im, miss = v - ratio / 2 * atan2(z.im, z.re) - chi;
        const double step = -miss / rate;
        if (fabs(step) > 1e-3 * (1 - e) && iteration < 50) {
            *(miss < 0 ? &low : &high) = v;
            v = v + step > low && v + step < high ? v + step : (low + high) / 2;
            continue;
        }
        const pair by_e = over(3 * c + 2 * e * c2, 2 * (s + e * s2), inverse);
        const double by_vv = over(-e * (3 * c + 4 * e * c2), -2 * e * (s + 2 * e * s2), inverse).im;
        const double by_ve = over(-3 * s - 4 * e * s2, 2 * c + 4 * e * c2, inverse).im;
        const double rate_by_v = -ratio / 2 * (by_vv - 2 * by_v.re * by_v.im);
        const double rate_by_e = -ratio / 2 * (by_ve - by_v.re * by_e.im - by_v.im * by_e.re);
        const double by_phase = (rate_by_v / rate - 2 * e * s / near) / rate;
        *lag = v + step - chi;
        return (shape){log(near * near * rate) - by_phase * miss, by_phase,
                       2 * c / near + rate_by_e / rate + by_phase * ratio / 2 * by_e.im};
    }
}

/* Adds harmonics 2, 3, ... of chi, each e times smaller than the one before and linear in age. */
static void add_harmonics(const model *orbit, double age, double e, double chi, shape *sum, double *gradient,
                          size_t stride) {
    const pair base = {e * cos(chi), e * sin(chi)};
    pair wave = base;
    double k = 1;
    for (size_t j = orbit->start[HARMONICS]; j < orbit->start[HARMONICS + 1]; j += TERMS_A_HARMONIC) {
        wave = over(wave.re, wave.im, base);
        k++;
        const double *terms = orbit->terms + j, even = terms[0] + terms[2] * age, odd = terms[1] + terms[3] * age;
        const double value = even * wave.re + odd * wave.im;
        sum->value += value;
        sum->by_phase += k * (odd * wave.re - even * wave.im);
        sum->by_eccentricity += k * value / e;
        gradient[j * stride] = wave.re;
        gradient[(j + 1) * stride] = wave.im;
        gradient[(j + 2) * stride] = wave.re * age;
        gradient[(j + 3) * stride] = wave.im * age;
    }
}

double modulation(const model *orbit, place *where, double chi, double *gradient, size_t stride) {
    double e_slope;
    const double e = fmax(bounded_eccentricity(orbit, where, &e_slope), 1e-30);
    shape sum = kepler_shape(e, fmax(0.3, fmin(1, 1 - orbit->advance * where->strength)), chi, &where->lag);
    add_harmonics(orbit, where->age, e, chi, &sum, gradient, stride);
    double by_size = sum.by_eccentricity * e_slope;
    for (size_t j = orbit->start[SIZE]; j < orbit->start[SIZE + 1]; j++, by_size *= where->age)
        gradient[j * stride] = by_size;
    radial_phase(orbit, where, gradient, stride);
    for (size_t j = orbit->start[ADVANCE]; j < orbit->start[ADVANCE + 1]; j++)
        gradient[j * stride] *= sum.by_phase;
    return sum.value;
}
