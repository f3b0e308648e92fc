/* The orbit fit's model, which is our own:
 *
 *     ln omega_gw = trend + wobble + beat + ellipse(e, chi) + harmonics                         (1)
 *
 * With u the phase_gw left until coalescence, and u_mid its geometric mean over the window, it is written in
 *
 *     zeta = -ln(u / u_mid), scaled to run from -1 to 1                                         (2)
 *     phi  = (u_mid - u) / 2, the orbital phase                                                 (3)
 *     s    = (u / u_mid)^(-2/5), which goes as M/p, the size of post-Newtonian effects          (4)
 *     S    = the integral of s dphi                                                             (5)
 *
 * T_j are Chebyshev's polynomials, x is S scaled to run from -1 to 1, and each line has its own fitted a_j and b_j:
 *
 *     trend     = sum a_j T_j(zeta)                                                             (6)
 *     wobble    = s^2 sum T_j(x) (a_j cos w + b_j sin w),  w = 2 (phi - spin_advance S)         (7)
 *     beat      = sum T_j(x) (a_j cos phi + b_j sin phi)                                        (8)
 *     ln e      = sum a_j zeta^j                                                                (9)
 *     chi       = phi + a_0 - S (a_1 + a_2 zeta + ...), the radial phase                        (10)
 *     harmonics = sum over k >= 2 of e^k (a_k cos k chi + b_k sin k chi), a and b linear in zeta (11)
 *
 * The powers of u are those of leading order; the polynomials take up the rest. The ellipse is in kepler.c, and the
 * priors on the coefficients are in priors.c. */
#include "fit.h"

/* Above E_KNEE, e bends over smoothly to E_KNEE + E_HEADROOM = 0.9995, so that no trial step unbinds the orbit. */
static const double E_KNEE = 0.97, E_HEADROOM = 0.0295;
/* Guards: the harmonics' derivative divides by e, and in a plunge the first-order radial frequency would pass 0. */
static const double LEAST_E = 1e-30, LEAST_FREQUENCY_RATIO = 0.3;

coordinates coordinates_at(const model *orbit, double phase) {
    const double u = orbit->coalescence - phase, u_mid = exp(orbit->log_u_mid);
    const double log_ratio = log(u) - orbit->log_u_mid;
    const double s = exp(-PN_EXPONENT * log_ratio);
    return (coordinates){.zeta = -log_ratio / orbit->half_span,                  /* (2) */
                         .orbital_phase = (u_mid - u) / 2,                       /* (3) */
                         .pn_scale = s,                                          /* (4) */
                         .pn_phase = (u_mid - u * s) / (2 * (1 - PN_EXPONENT))}; /* (5) */
}

/* scale T_j(x), for j below `count`. */
static void chebyshev(double x, size_t count, double scale, double *values, size_t stride) {
    double before = scale * x, here = scale;
    for (size_t j = 0; j < count; j++) {
        values[j * stride] = here;
        const double next = 2 * x * here - before;
        before = here;
        here = next;
    }
}

void linear_basis(const model *orbit, const coordinates *at, double *basis, size_t stride) {
    /* (6). Outside the window only the terms up to the quadratic go on. */
    chebyshev(ecc_clamp(at->zeta, -1, 1), group_size(orbit, TREND), 1, basis, stride);
    chebyshev(at->zeta, 3, 1, basis, stride);
    /* (7). The wobble is of second post-Newtonian order, and slips behind twice the orbital phase as the spins
     * precess, in step with the periastron. */
    const double early = coordinates_at(orbit, orbit->first).pn_phase;
    const double late = coordinates_at(orbit, orbit->last).pn_phase;
    const double x = (2 * at->pn_phase - early - late) / (late - early);
    const double w = 2 * (at->orbital_phase - orbit->spin_advance * at->pn_phase);
    double *wobble = basis + orbit->start[WOBBLE] * stride, *beat = basis + orbit->start[BEAT] * stride;
    chebyshev(x, group_size(orbit, WOBBLE) / 2, at->pn_scale * at->pn_scale * cos(w), wobble, 2 * stride);
    chebyshev(x, group_size(orbit, WOBBLE) / 2, at->pn_scale * at->pn_scale * sin(w), wobble + stride, 2 * stride);
    /* (8). A centre of mass that is off the origin mixes in the modes of odd m, which beat once an orbit. */
    chebyshev(x, group_size(orbit, BEAT) / 2, cos(at->orbital_phase), beat, 2 * stride);
    chebyshev(x, group_size(orbit, BEAT) / 2, sin(at->orbital_phase), beat + stride, 2 * stride);
}

/* (9) */
double model_eccentricity(const model *orbit, const coordinates *at, double *slope) {
    double log_e = 0;
    for (size_t j = orbit->start[LOG_E + 1]; j > orbit->start[LOG_E]; j--)
        log_e = log_e * at->zeta + orbit->terms[j - 1];
    const double e = exp(fmin(log_e, 1));
    const double damping = e > E_KNEE ? exp((E_KNEE - e) / E_HEADROOM) : 1;
    *slope = e * damping;
    return e > E_KNEE ? E_KNEE + E_HEADROOM * (1 - damping) : e;
}

/* (10), whose basis is 1, -S, -S zeta, -S zeta^2, ... */
double radial_phase(const model *orbit, const coordinates *at, double *gradient, size_t stride) {
    double chi = at->orbital_phase, basis = 1;
    for (size_t j = orbit->start[CHI]; j < orbit->start[CHI + 1]; j++) {
        chi += orbit->terms[j] * basis;
        if (gradient)
            gradient[j * stride] = basis;
        basis = j == orbit->start[CHI] ? -at->pn_phase : basis * at->zeta;
    }
    return chi;
}

/* (11) */
static void add_harmonics(const model *orbit, double zeta, double e, double chi, modulation *sum, double *gradient,
                          size_t stride) {
    const double complex fundamental = e * cos(chi) + I * (e * sin(chi));
    double complex wave = fundamental;
    for (size_t j = orbit->start[HARMONICS], k = 2; j < orbit->start[HARMONICS + 1]; j += HARMONIC_TERMS, k++) {
        wave *= fundamental; /* e^k exp(i k chi) */
        const double *terms = orbit->terms + j;
        const double a = terms[0] + terms[2] * zeta, b = terms[1] + terms[3] * zeta;
        const double value = a * creal(wave) + b * cimag(wave);
        sum->value += value;
        sum->by_chi += k * (b * creal(wave) - a * cimag(wave));
        sum->by_e += k * value / e;
        gradient[j * stride] = creal(wave);
        gradient[(j + 1) * stride] = cimag(wave);
        gradient[(j + 2) * stride] = creal(wave) * zeta;
        gradient[(j + 3) * stride] = cimag(wave) * zeta;
    }
}

/* The last two terms of (1). */
double eccentric_part(const model *orbit, coordinates *at, double chi, double *gradient, size_t stride) {
    double e_slope;
    const double e = fmax(model_eccentricity(orbit, at, &e_slope), LEAST_E);
    const double frequency_ratio = ecc_clamp(1 - orbit->advance * at->pn_scale, LEAST_FREQUENCY_RATIO, 1);
    modulation sum = kepler_modulation(e, orbit->is_orbital ? 0 : frequency_ratio, chi, &at->v_minus_chi);
    add_harmonics(orbit, at->zeta, e, chi, &sum, gradient, stride);
    /* The chain rule, through (9) and (10). */
    gradient[orbit->start[LOG_E] * stride] = sum.by_e * e_slope;
    for (size_t j = orbit->start[LOG_E] + 1; j < orbit->start[LOG_E + 1]; j++)
        gradient[j * stride] = gradient[(j - 1) * stride] * at->zeta;
    radial_phase(orbit, at, gradient, stride);
    for (size_t j = orbit->start[CHI]; j < orbit->start[CHI + 1]; j++)
        gradient[j * stride] *= sum.by_chi;
    return sum.value;
}
