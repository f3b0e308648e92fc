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
/* Guards: the powers of a tiny e would underflow, and in a plunge the first-order radial frequency would pass 0. */
static const double LEAST_LOG_E = -69, LEAST_FREQUENCY_RATIO = 0.3;

/* (4), from ln(u / u_mid) */
ECC_INLINE double pn_scale_at(double log_ratio) {
    return ecc_vector_exp(-PN_EXPONENT * log_ratio);
}

/* (5) */
ECC_INLINE double pn_phase_at(double u, double u_mid, double s) {
    return (u_mid - u * s) * (0.5 / (1 - PN_EXPONENT));
}

ECC_KERNEL(fill_coordinates, (const model *orbit, points *at), (orbit, at)) {
    const double u_mid = exp(orbit->log_u_mid), over_half_span = 1 / orbit->half_span;
    ECC_FOR_PADDED(i, at->count) {
        const double u = orbit->coalescence - at->phase[i];
        const double log_ratio = ecc_vector_log(u) - orbit->log_u_mid;
        at->zeta[i] = -log_ratio * over_half_span; /* (2) */
        at->orbital_phase[i] = (u_mid - u) / 2;    /* (3) */
        at->pn_scale[i] = pn_scale_at(log_ratio);
        at->pn_phase[i] = pn_phase_at(u, u_mid, at->pn_scale[i]);
        at->v_minus_chi[i] = 0;
    }
}

void set_coordinates(const ecc_call *call, const model *orbit, points *at) {
    for (size_t i = at->count; i < ecc_padded(at->count); i++)
        at->phase[i] = at->phase[i - 1];
    fill_coordinates(call, orbit, at);
}

/* From term[0] = f, the terms f T_j(x) for j below `terms`, in every `stride`-th column. */
ECC_INLINE void chebyshev(size_t count, const double *x, size_t terms, column *term, size_t stride) {
    if (terms > 1)
        ECC_FOR_PADDED(i, count)
            term[stride][i] = x[i] * term[0][i];
    for (size_t j = 2 * stride; j < terms * stride; j += stride)
        ECC_FOR_PADDED(i, count)
            term[j][i] = 2 * x[i] * term[j - stride][i] - term[j - 2 * stride][i];
}

static double pn_phase_of(const model *orbit, double phase) {
    const double u = orbit->coalescence - phase;
    return pn_phase_at(u, exp(orbit->log_u_mid), pn_scale_at(log(u) - orbit->log_u_mid));
}

ECC_INLINE void set_wave(column *wave, size_t i, double amplitude, double phase) {
    const ecc_phasor phasor = ecc_vector_phasor(phase);
    wave[0][i] = amplitude * phasor.cos;
    wave[1][i] = amplitude * phasor.sin;
}

ECC_KERNEL(fill_linear_basis, (const model *orbit, const points *at, column *basis), (orbit, at, basis)) {
    const size_t count = at->count;
    double *x = basis[orbit->start[LOG_E]]; /* a column that is yet to be written */
    /* (6). Outside the window only the terms up to the quadratic go on. */
    ECC_FOR_PADDED(i, count) {
        basis[0][i] = 1;
        x[i] = ecc_clamp(at->zeta[i], -1, 1);
    }
    chebyshev(count, x, group_size(orbit, TREND), basis, 1);
    chebyshev(count, at->zeta, 3, basis, 1);

    const double early = pn_phase_of(orbit, orbit->first), late = pn_phase_of(orbit, orbit->last);
    const double over_range = 1 / (late - early);
    column *wobble = basis + orbit->start[WOBBLE], *beat = basis + orbit->start[BEAT];
    /* (7). The wobble is of second post-Newtonian order, and slips behind twice the orbital phase as the spins
     * precess, in step with the periastron. */
    ECC_FOR_PADDED(i, count) {
        x[i] = (2 * at->pn_phase[i] - early - late) * over_range;
        const double w = 2 * (at->orbital_phase[i] - orbit->spin_advance * at->pn_phase[i]);
        set_wave(wobble, i, at->pn_scale[i] * at->pn_scale[i], w);
    }
    /* (8). A centre of mass that is off the origin mixes in the modes of odd m, which beat once an orbit. */
    if (group_size(orbit, BEAT))
        ECC_FOR_PADDED(i, count)
            set_wave(beat, i, 1, at->orbital_phase[i]);
    for (size_t part = 0; part < 2; part++) { /* the cosine and the sine */
        chebyshev(count, x, group_size(orbit, WOBBLE) / 2, wobble + part, 2);
        chebyshev(count, x, group_size(orbit, BEAT) / 2, beat + part, 2);
    }
}

void set_linear_basis(const ecc_call *call, const model *orbit, const points *at, column *gradient) {
    fill_linear_basis(call, orbit, at, gradient);
}

/* (10), whose basis is 1, -S, -S zeta, -S zeta^2, ... */
ECC_KERNEL(fill_radial_phase, (const model *orbit, points *at, column *basis), (orbit, at, basis)) {
    const size_t count = at->count, first = orbit->start[CHI];
    ECC_FOR_PADDED(i, count) {
        basis[first][i] = 1;
        basis[first + 1][i] = -at->pn_phase[i];
        at->chi[i] = at->orbital_phase[i] + orbit->terms[first] - orbit->terms[first + 1] * at->pn_phase[i];
    }
    for (size_t j = first + 2; j < orbit->start[CHI + 1]; j++)
        ECC_FOR_PADDED(i, count) {
            basis[j][i] = basis[j - 1][i] * at->zeta[i];
            at->chi[i] += orbit->terms[j] * basis[j][i];
        }
}

void set_radial_phase(const ecc_call *call, const model *orbit, points *at, column *gradient) {
    fill_radial_phase(call, orbit, at, gradient);
}

/* (9), and the derivative of e by that polynomial. */
ECC_KERNEL(fill_eccentricity, (const model *orbit, points *at, double *slope), (orbit, at, slope)) {
    double *e = at->e;
    memset(e, 0, ecc_padded(at->count) * sizeof *e);
    for (size_t j = orbit->start[LOG_E + 1]; j > orbit->start[LOG_E]; j--)
        ECC_FOR_PADDED(i, at->count)
            e[i] = e[i] * at->zeta[i] + orbit->terms[j - 1];
    ECC_FOR_PADDED(i, at->count)
        slope[i] = e[i] = ecc_vector_exp(ecc_clamp(e[i], LEAST_LOG_E, 1));
    int64_t past_knee = 0;
    for (size_t i = 0; i < ecc_padded(at->count); i++)
        past_knee += e[i] > E_KNEE;
    for (size_t i = 0; past_knee && i < ecc_padded(at->count); i++)
        if (e[i] > E_KNEE) {
            const double damping = exp((E_KNEE - e[i]) / E_HEADROOM);
            slope[i] *= damping;
            e[i] = E_KNEE + E_HEADROOM * (1 - damping);
        }
}

/* (11), for the batch that starts at point `first`. */
ECC_INLINE void add_harmonics(const model *orbit, const points *at, size_t first, modulation *sum, column *gradient) {
    const size_t count = sum->count;
    const double *zeta = at->zeta + first;
    /* The cosine and the sine of chi; and of k chi, times e^(k - 1). */
    double c1[BATCH] VECTOR_ALIGNED, s1[BATCH] VECTOR_ALIGNED, c[BATCH] VECTOR_ALIGNED, s[BATCH] VECTOR_ALIGNED;
    ECC_FOR_PADDED(i, count) {
        c[i] = c1[i] = ecc_vector_phasor(sum->chi[i]).cos;
        s[i] = s1[i] = ecc_vector_phasor(sum->chi[i]).sin;
    }
    for (size_t j = orbit->start[HARMONICS], order = 2; j < orbit->start[HARMONICS + 1]; j += HARMONIC_TERMS, order++) {
        const double *terms = orbit->terms + j, k = order;
        ECC_FOR_PADDED(i, count) {
            const double e = sum->e[i], turned = e * (c[i] * c1[i] - s[i] * s1[i]);
            s[i] = e * (c[i] * s1[i] + s[i] * c1[i]);
            c[i] = turned;
            const double a = terms[0] + terms[2] * zeta[i], b = terms[1] + terms[3] * zeta[i];
            const double value_over_e = a * c[i] + b * s[i];
            sum->value[i] += e * value_over_e;
            sum->by_chi[i] += k * e * (b * c[i] - a * s[i]);
            sum->by_e[i] += k * value_over_e;
            gradient[j][first + i] = e * c[i];
            gradient[j + 1][first + i] = e * s[i];
            gradient[j + 2][first + i] = e * c[i] * zeta[i];
            gradient[j + 3][first + i] = e * s[i] * zeta[i];
        }
    }
}

/* The last two terms of (1). */
ECC_KERNEL(modulate,
           (const ecc_call *call, const model *orbit, points *at, size_t first, double *value, column *gradient),
           (call, orbit, at, first, value, gradient)) {
    const size_t count = ecc_min_size(BATCH, at->count - first), log_e = orbit->start[LOG_E];
    modulation sum;
    sum.count = count;
    sum.e = at->e + first;
    sum.chi = at->chi + first;
    sum.v_minus_chi = at->v_minus_chi + first;
    const double radiated = orbit->is_orbital ? 0 : 1;
    ECC_FOR_PADDED(i, count)
        sum.frequency_ratio[i] =
            radiated * ecc_clamp(1 - orbit->advance * at->pn_scale[first + i], LEAST_FREQUENCY_RATIO, 1);
    kepler_modulation(call, &sum);
    add_harmonics(orbit, at, first, &sum, gradient);
    /* The chain rule, through (9) and (10). */
    ECC_FOR_PADDED(i, count) {
        value[first + i] = sum.value[i];
        gradient[log_e][first + i] *= sum.by_e[i];
    }
    for (size_t j = log_e + 1; j < orbit->start[LOG_E + 1]; j++)
        ECC_FOR_PADDED(i, count)
            gradient[j][first + i] = gradient[j - 1][first + i] * at->zeta[first + i];
    for (size_t j = orbit->start[CHI]; j < orbit->start[CHI + 1]; j++)
        ECC_FOR_PADDED(i, count)
            gradient[j][first + i] *= sum.by_chi[i];
}

void eccentric_part(const ecc_call *call, const model *orbit, points *at, double *value, column *gradient) {
    fill_eccentricity(call, orbit, at, gradient[orbit->start[LOG_E]]);
    for (size_t first = 0; first < at->count; first += BATCH)
        modulate(call, call, orbit, at, first, value, gradient);
}
