/* Learning from the runs so far, as a computer model is calibrated (Kennedy and O'Hagan, J. R. Stat. Soc. B 63, 425).
 *
 * Each run's measured orbit, carried back to t = 0, gives the initial data that the model would have needed. The
 * unknowns of orbit.c are fitted, under their priors, so that these meet the true initial data, and so that the
 * model's periastron advance and chirp are the measured ones. What it still misses is a smooth function of the initial
 * data, and is interpolated as a Gaussian process. With one run that is a constant offset. With more it also corrects
 * the slopes, as Broyden's update does, but it weighs each run by its error and its distance. */
#include "steer.h"

typedef struct {
    double centre, width;
} prior;

/* They cover mass ratios to 10, any spins, and harmonic, isotropic and puncture coordinates. */
static const prior PRIORS[UNKNOWNS] = {
    [RELATIVITY] = {0.9, 0.25}, [LOG_DECAY] = {-1.7, 0.7}, [WHIRL] = {0, 0.15},     [DEFINITION] = {0, 0.3},
    [DELAY] = {0, 5},           [GAUGE] = {0.8, 0.5},      [GAUGE_FALL] = {0, 3},   [GAUGE_SWING] = {0, 0.4},
    [RADIAL_RATE] = {0, 1},     [OMEGA_JUNK] = {0, 0.004}, [ADOT_JUNK] = {0, 0.005}};
/* For a waveform, e_gw exceeds e_Omega at first post-Newtonian order, and the time is a retarded one. */
static const prior WAVE_DEFINITION = {1.7, 0.5}, WAVE_DELAY = {0, 20};
static const double LEAST_RELATIVITY = 0.05;

/* The model misses the elements by about MISS, which changes over a distance REACH in ln p and in e. Empirical. */
static const double MISS = 0.01, REACH = 0.2;
/* An error bar is mostly a bias that the next run shares, and that is then learnt. This share of it is noise. */
static const double NOISE_SHARE = 0.25;
/* A code may also scatter from run to run, as when its resolution changes. These sizes are tried, as eccentricities,
 * while the runs are more surprising than usual. */
static const double SCATTERS[] = {1e-7, 1e-5, 1e-4, 1e-3, 1e-2}, USUAL_SURPRISE = 4;
/* How well the model should give the turns in a radial period, with more for each unit of the relative error of e;
 * and the chirp, as a share of it. Empirical. */
static const double TURNS_ERROR = 0.01, TURNS_PER_ERROR = 0.3, CHIRP_ERROR = 0.15;

enum { PARTS = 3, ROWS_PER_RUN = PARTS + 2, MOST_ROWS = ROWS_PER_RUN * MOST_RUNS + UNKNOWNS };
enum { MOST_STEPS = 20, MOST_HALVINGS = 8, PREDICTIONS = 8 };
static const double DERIVATIVE_STEP = 1e-3, CONVERGED = 1e-3; /* in prior widths; in chi^2 */

/* The Newtonian ln p, e cos v and e sin v of initial data, in which distances between runs are measured. */
static void place_of(initial_data u, double place[PARTS]) {
    const double p = u.omega * u.omega * pow(u.separation, 4);
    place[0] = log(p);
    place[1] = p / u.separation - 1;
    place[2] = u.adot * u.separation * sqrt(p);
}

static double covariance(initial_data first, initial_data second) {
    double a[PARTS], b[PARTS], distance_squared = 0;
    place_of(first, a);
    place_of(second, b);
    for (int k = 0; k < PARTS; k++)
        distance_squared += (a[k] - b[k]) * (a[k] - b[k]);
    return MISS * MISS * exp(-distance_squared / (2 * REACH * REACH));
}

/* The change of those three that leads from the model's initial data to the true ones, for a small e. */
static void miss_between(initial_data model, initial_data truth, double miss[PARTS]) {
    const double wider = log(truth.separation / model.separation), faster = log(truth.omega / model.omega);
    miss[0] = 4 * wider + 2 * faster;
    miss[1] = 3 * wider + 2 * faster;
    miss[2] = (truth.adot - model.adot) * pow(model.separation, 1.5);
}

static initial_data add_miss(initial_data model, const double miss[PARTS]) {
    const double wider = miss[0] - miss[1], faster = (miss[1] - 3 * wider) / 2;
    return (initial_data){model.separation * exp(wider), model.omega * exp(faster),
                          model.adot + miss[2] * pow(model.separation, -1.5)};
}

/* Solves L x = b in place, where L L^T is the covariance of the runs. */
static void whiten(const lesson *learnt, size_t count, double *b) {
    for (size_t i = 0; i < count; i++)
        b[i] = (b[i] - ecc_vector_dot(i, learnt->cholesky[i], b)) / learnt->cholesky[i][i];
}

static void factor_covariance(lesson *learnt, double scatter) {
    for (size_t i = 0; i < learnt->count; i++) {
        double *row = learnt->cholesky[i];
        for (size_t j = 0; j < i; j++)
            row[j] = covariance(learnt->runs[i].initial, learnt->runs[j].initial);
        whiten(learnt, i, row);
        const double noise = fmax(scatter, NOISE_SHARE * learnt->runs[i].error);
        row[i] = sqrt(fmax(0, MISS * MISS - ecc_vector_dot(i, row, row)) + noise * noise);
    }
}

/* The unknowns, in prior widths from their centres, and what they leave in standard deviations. */
typedef struct {
    double x[UNKNOWNS], residuals[MOST_ROWS], chi_squared;
} trial;

static size_t rows_of(const lesson *learnt) {
    return ROWS_PER_RUN * learnt->count + UNKNOWNS;
}

/* Sets the lesson's model and misses to those of the trial. */
static ecc_status evaluate(lesson *learnt, const prior *priors, trial *at) {
    binary *model = &learnt->model;
    double *row = at->residuals;
    for (int k = 0; k < UNKNOWNS; k++) {
        model->value[k] = priors[k].centre + priors[k].width * at->x[k];
        *row++ = -at->x[k];
    }
    model->value[RELATIVITY] = fmax(LEAST_RELATIVITY, model->value[RELATIVITY]);
    for (size_t i = 0; i < learnt->count; i++) {
        const run_record *run = &learnt->runs[i];
        elements orbit = elements_of(model, run->orbit);
        double turns, chirp, miss[PARTS];
        trends_of(model, orbit, &turns, &chirp);
        const double turns_error = turns * (TURNS_ERROR + TURNS_PER_ERROR * run->error / run->orbit.eccentricity);
        /* A faint oscillation may give a wild period, so these two count only as the logarithm of a large miss. */
        *row++ = run->turns > 0 && isfinite(turns_error) ? asinh((run->turns - turns) / turns_error) : 0;
        *row++ = run->chirp > 0 ? asinh(log(run->chirp / chirp) / CHIRP_ERROR) : 0;
        if (carry_back(model, run->orbit.time, &orbit))
            return ECC_FAILED;
        miss_between(initial_data_of(model, orbit), run->initial, miss);
        for (int part = 0; part < PARTS; part++)
            learnt->whitened[part][i] = miss[part];
    }
    for (int part = 0; part < PARTS; part++) {
        whiten(learnt, learnt->count, learnt->whitened[part]);
        memcpy(row + part * learnt->count, learnt->whitened[part], learnt->count * sizeof *row);
    }
    at->chi_squared = ecc_vector_dot(rows_of(learnt), at->residuals, at->residuals);
    return ECC_OK;
}

/* One Gauss-Newton step. `gains` says whether another is worth taking. */
static ecc_status improve(lesson *learnt, const prior *priors, trial *best, bool *gains) {
    const size_t rows = rows_of(learnt);
    double jacobian[UNKNOWNS * MOST_ROWS], step[MOST_ROWS];
    for (int k = 0; k < UNKNOWNS; k++) {
        trial moved = *best;
        moved.x[k] += DERIVATIVE_STEP;
        if (evaluate(learnt, priors, &moved))
            return ECC_FAILED;
        for (size_t i = 0; i < rows; i++)
            jacobian[k * rows + i] = (best->residuals[i] - moved.residuals[i]) / DERIVATIVE_STEP;
    }
    memcpy(step, best->residuals, rows * sizeof *step);
    *gains = false;
    if (isnan(ecc_least_squares(learnt->model.call, rows, UNKNOWNS, jacobian, step)))
        return ECC_OK;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        trial next;
        for (int k = 0; k < UNKNOWNS; k++)
            next.x[k] = best->x[k] + ldexp(step[k], -halvings);
        if (evaluate(learnt, priors, &next))
            return ECC_FAILED;
        if (next.chi_squared < best->chi_squared) {
            *gains = next.chi_squared < best->chi_squared - CONVERGED;
            *best = next;
            break;
        }
    }
    return ECC_OK;
}

/* The anomaly at t = 0 wraps round many times as the advance and the chirp vary, so the fit starts with the measured
 * ones. Both grow with their unknowns. */
static void match_trends(lesson *learnt, const prior *priors, trial *start) {
    enum { ROUNDS = 3, BISECTIONS = 12, WIDTHS = 4 };
    const run_record *clearest = learnt->runs;
    for (const run_record *run = learnt->runs; run < learnt->runs + learnt->count; run++)
        if (run->error * clearest->orbit.eccentricity < clearest->error * run->orbit.eccentricity)
            clearest = run;
    const bool has_turns = clearest->turns > 0 && clearest->orbit.eccentricity > ECC_DETECTION * clearest->error;
    binary model = learnt->model;
    for (int k = 0; k < UNKNOWNS; k++)
        model.value[k] = priors[k].centre;
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const unknown which = round % 2 ? LOG_DECAY : RELATIVITY;
        if (which == RELATIVITY ? !has_turns : !(clearest->chirp > 0))
            continue;
        start->x[which] = 0;
        for (int k = 1; k <= BISECTIONS; k++) {
            double turns, chirp;
            model.value[which] = priors[which].centre + priors[which].width * start->x[which];
            trends_of(&model, elements_of(&model, clearest->orbit), &turns, &chirp);
            const bool is_low = which == RELATIVITY ? turns < clearest->turns : chirp < clearest->chirp;
            start->x[which] += ldexp(is_low ? WIDTHS : -WIDTHS, -k);
        }
    }
}

static ecc_status calibrate(lesson *learnt, const prior *priors, double scatter) {
    factor_covariance(learnt, scatter);
    trial best = {{0}};
    match_trends(learnt, priors, &best);
    if (evaluate(learnt, priors, &best))
        return ECC_FAILED;
    bool gains = isfinite(best.chi_squared);
    for (int steps = 0; steps < MOST_STEPS && gains; steps++)
        if (ecc_cancelled(learnt->model.call) || improve(learnt, priors, &best, &gains))
            return ECC_FAILED;
    learnt->surprise = sqrt(best.chi_squared);
    return evaluate(learnt, priors, &best);
}

/* -2 ln of the likelihood, which a larger scatter pays for. */
static double cost_of(const lesson *learnt) {
    double cost = learnt->surprise * learnt->surprise;
    for (size_t i = 0; i < learnt->count; i++)
        cost += 2 * PARTS * log(learnt->cholesky[i][i]);
    return cost;
}

ecc_status learn(const ecc_call *call, bool is_orbital, size_t count, const run_record *runs, lesson *learnt) {
    prior priors[UNKNOWNS];
    memcpy(priors, PRIORS, sizeof priors);
    if (!is_orbital) {
        priors[DEFINITION] = WAVE_DEFINITION;
        priors[DELAY] = WAVE_DELAY;
    }
    for (size_t k = 0; k < ECC_COUNT(SCATTERS); k++) {
        lesson next = {{call}, count, runs};
        if (calibrate(&next, priors, SCATTERS[k]))
            return ECC_FAILED;
        if (k == 0 || cost_of(&next) < cost_of(learnt))
            *learnt = next;
        if (count == 1 || learnt->surprise <= USUAL_SURPRISE)
            break;
    }
    return ECC_OK;
}

initial_data predict(const lesson *learnt, elements at) {
    const initial_data modelled = initial_data_of(&learnt->model, at);
    initial_data corrected = modelled;
    /* The miss is a function of the true initial data, and changes far more slowly than they do. */
    for (int k = 0; k < PREDICTIONS; k++) {
        double weights[MOST_RUNS] = {0}, miss[PARTS];
        for (size_t i = 0; i < learnt->count; i++)
            weights[i] = covariance(corrected, learnt->runs[i].initial);
        whiten(learnt, learnt->count, weights);
        for (int part = 0; part < PARTS; part++)
            miss[part] = ecc_vector_dot(learnt->count, weights, learnt->whitened[part]);
        corrected = add_miss(modelled, miss);
    }
    return corrected;
}
