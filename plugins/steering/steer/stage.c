/* The next initial data of a simulation that is to have a wanted orbit. docs/trajectories.md describes its use.
 *
 * It carries the target back to t = 0 with a post-Newtonian orbit that has been fitted to the runs so far. SpEC's
 * corrections (Buonanno et al., arXiv:1012.1549) are the first order of this for one run and a circular target.
 *
 *     orbit.c     the orbit, and its relation to a code's initial data
 *     learn.c     the fit to the runs, and the interpolation of what it misses
 *     history.c   the table that keeps the runs */
#include "steer.h"

#define TURN (2 * ECC_PI)
/* By default e is met to this share of it, or to LEAST_TOLERANCE if that is more. */
static const double RELATIVE_TOLERANCE = 0.005, LEAST_TOLERANCE = 1e-4;
/* A circular orbit is met if e stays within the tolerance by this many errors; and no e is known if it is as near 0. */
static const double SIGMAS = 2;
/* The runs have stalled if the last PATIENCE have not brought the least miss before them down to this share. */
static const double PROGRESS = 0.7;
enum { PATIENCE = 2, SEPARATION_ROUNDS = 20 };
/* Sound runs of several kinds stay under 4, and a factor of 2 in the initial data gives 15 or more. */
static const double LARGEST_SURPRISE = 8;
/* Nearer the separatrix, as a ratio of p, the orbit plunges within a radial period. */
static const double LEAST_STABILITY = 1.05, HIGHEST_E = 0.98;
/* Below so many orbits, more of them would still lower the error. */
static const double ENOUGH_ORBITS = 4;

typedef struct {
    ecc_list initial, tref;
    const char *history;
    double eccentricity, anomaly, frequency, total_mass;
    double tolerance, anomaly_tolerance, frequency_tolerance;
} options;

/* The same run, with lengths and times in units of `mass`. */
static run_record in_units_of(double mass, run_record run) {
    run.initial = (initial_data){run.initial.separation / mass, run.initial.omega * mass, run.initial.adot * mass};
    run.orbit.time /= mass;
    run.orbit.frequency *= mass;
    run.chirp *= mass;
    return run;
}

static ecc_status check_request(const ecc_call *call) {
    const options *chosen = call->options;
    const double *initial = chosen->initial.values;
    if (chosen->initial.count != 3 || !(initial[0] > 0 && initial[1] > 0))
        return ecc_fail(call, "`--initial` takes the run's separation, orbital frequency and adot, such as "
                              "15,0.0159,-3e-5; the first two are positive");
    const bool has_time = chosen->tref.count == 1, has_frequency = !isnan(chosen->frequency);
    if (chosen->eccentricity > 0 && (!has_time || !has_frequency || isnan(chosen->anomaly)))
        return ecc_fail(call, "an eccentric target needs one `--tref`, and `--anomaly` and `--frequency` there");
    if (chosen->eccentricity == 0 && !isnan(chosen->anomaly))
        return ecc_fail(call, "a circular orbit has no anomaly; give `--eccentricity`, or leave out `--anomaly`");
    if (has_frequency != has_time || chosen->tref.count > 1)
        return ecc_fail(call, "one `--tref` and `--frequency` go together; without both, the separation is kept");
    return ECC_OK;
}

static double tolerance_of(const options *chosen) {
    return isnan(chosen->tolerance) ? fmax(LEAST_TOLERANCE, RELATIVE_TOLERANCE * chosen->eccentricity)
                                    : chosen->tolerance;
}

/* In tolerances, or in these errors where they are larger. Infinite for a run that was measured at another time. */
static double miss_of(const options *chosen, measured_orbit target, measured_orbit orbit, double error,
                      double anomaly_error) {
    const double e_miss = fabs(orbit.eccentricity - target.eccentricity) / fmax(tolerance_of(chosen), error);
    if (target.eccentricity == 0)
        return e_miss;
    const double l_miss =
        fabs(remainder(orbit.anomaly - target.anomaly, TURN)) / fmax(chosen->anomaly_tolerance, anomaly_error);
    const double f_miss = fabs(orbit.frequency / target.frequency - 1) / chosen->frequency_tolerance;
    /* The start of a catalogue's axis moves from run to run, but a run measured for lack of an anomaly lies elsewhere.
     */
    return fabs(orbit.time - target.time) * target.frequency < 1 ? fmax(e_miss, fmax(l_miss, f_miss)) : INFINITY;
}

static bool has_stalled(const options *chosen, measured_orbit target, size_t count, const run_record *runs) {
    double before = INFINITY, lately = INFINITY;
    for (size_t i = 0; i < count; i++) {
        double *least = i + PATIENCE < count ? &before : &lately;
        *least = fmin(*least, miss_of(chosen, target, runs[i].orbit, 0, 0));
    }
    return lately > PROGRESS * before;
}

/* `runs` ends with the present one. */
static void add_verdict(ecc_table_builder *table, measured_orbit target, size_t count, const run_record *runs) {
    const options *chosen = table->call->options;
    const ecc_table *observed = table->call->inputs[0];
    const run_record *run = &runs[count - 1];
    const bool is_circular = target.eccentricity == 0;
    const double frequency_miss = ecc_attribute_number(observed, ECC_ATTR_FREQUENCY_AT_TREF) / chosen->frequency - 1;
    const bool has_frequency =
        !is_circular || isnan(chosen->frequency) || fabs(frequency_miss) <= chosen->frequency_tolerance;
    measured_orbit cautious = run->orbit;
    cautious.eccentricity += is_circular ? SIGMAS * run->error : 0;
    const double error = is_circular ? SIGMAS * run->error : run->error;
    const double anomaly_error = ecc_attribute_number(observed, ECC_COL_MEAN_ANOMALY_ERROR);
    const char *status = "continue", *reason = "the run misses the target; make the next with these initial data";
    if (has_frequency && miss_of(chosen, target, cautious, 0, 0) <= 1) {
        status = "target_met";
        reason = "this run meets the target; keep it";
    } else if (has_frequency && (is_circular ? run->orbit.eccentricity <= error
                                             : miss_of(chosen, target, run->orbit, error, anomaly_error) <= 1)) {
        status = "within_error";
        reason = ecc_attribute_number(observed, ECC_ATTR_ORBITS) < ENOUGH_ORBITS
                     ? "the correction is within its own error; keep this run, or let it go on and ask again"
                     : "the correction is within its own error; keep this run";
    } else if (has_frequency && has_stalled(chosen, target, count, runs)) {
        status = "stalled";
        reason = "the last two runs have not improved on an earlier one; keep the best of the history";
    }
    ecc_table_text(table, ECC_COL_STATUS, status);
    ecc_table_boolean(table, "stop", strcmp(status, "continue") != 0);
    ecc_table_text(table, ECC_ATTR_REASON, reason);
}

/* A circular orbit at this separation. */
static initial_data keep_separation(const lesson *learnt, double separation, elements *start) {
    initial_data next;
    *start = (elements){separation + learnt->model.value[GAUGE]};
    for (int k = 0; k < SEPARATION_ROUNDS; k++) {
        next = predict(learnt, *start);
        start->p += separation - next.separation;
    }
    return next;
}

/* A target without a frequency keeps the separation. */
static ecc_status aim(const lesson *learnt, measured_orbit target, double separation, initial_data *next) {
    const binary *model = &learnt->model;
    elements start, end;
    if (isnan(target.frequency)) {
        *next = keep_separation(learnt, separation, &start);
        end = start;
    } else {
        start = end = elements_of(model, target);
        if (stability_of(model, end) >= LEAST_STABILITY && carry_back(model, target.time, &start))
            return ECC_FAILED;
        *next = predict(learnt, start);
    }
    if (!(stability_of(model, end) >= LEAST_STABILITY))
        return ecc_fail(model->call, "the target is a plunge: it lies at or within the last stable orbit; %s",
                        isnan(target.frequency) ? "start from a wider separation"
                                                : "lower `--frequency` or `--eccentricity`");
    if (!(start.e < HIGHEST_E) || !is_bound(model, *next))
        return ecc_fail(model->call, "the initial data for this target would be close to an unbound orbit or a plunge; "
                                     "lower `--eccentricity`, or aim at an earlier `--tref`");
    return ECC_OK;
}

/* The present run, and the latest others. */
static size_t choose_runs(size_t count, const run_record *runs, size_t place, run_record chosen[MOST_RUNS]) {
    size_t used = 0;
    chosen[used++] = runs[place];
    for (size_t i = count; i-- > 0 && used < MOST_RUNS;)
        if (i != place)
            chosen[used++] = runs[i];
    return used;
}

static ecc_status explain_surprise(const ecc_call *call, bool is_orbital, const run_record *present) {
    const options *chosen = call->options;
    lesson alone;
    if (learn(call, is_orbital, 1, present, &alone))
        return ECC_FAILED;
    if (alone.surprise <= LARGEST_SURPRISE)
        return ecc_fail(call,
                        "this run and those in %s cannot be of one binary and one code. It is unchanged; check "
                        "`--initial`, delete the rows that do not belong, or name another `--history`",
                        chosen->history);
    return ecc_fail(call,
                    "these initial data cannot have led to this run, whose mean orbital frequency is %.4g. Check that "
                    "`--initial` is this run's separation, orbital frequency and adot = (dr/dt) / r, and that "
                    "`--total-mass` and `--start` are right",
                    ECC_PI * present->orbit.frequency / chosen->total_mass);
}

static run_record present_run(const options *chosen, const ecc_table *observed) {
    const double *initial = chosen->initial.values;
    const double time = ecc_attribute_number(observed, ECC_COL_TREF) - ecc_attribute_number(observed, ECC_ATTR_START);
    return (run_record){{initial[0], initial[1], initial[2]},
                        {time, fmax(0, ecc_attribute_number(observed, ECC_COL_ECCENTRICITY)),
                         ecc_attribute_number(observed, ECC_COL_MEAN_ANOMALY),
                         ecc_attribute_number(observed, ECC_COL_AVERAGE_FREQUENCY)},
                        ecc_attribute_number(observed, ECC_COL_ECCENTRICITY_ERROR),
                        ecc_attribute_number(observed, ECC_ATTR_TURNS),
                        ecc_attribute_number(observed, ECC_ATTR_CHIRP)};
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    const ecc_table *observed = call->inputs[0];
    const ecc_field *definition = ecc_find_attribute(observed, ECC_ATTR_DEFINITION);
    const bool is_orbital = ecc_find_attribute(observed, ECC_ATTR_GAUGE_DEPENDENT);
    const double mass = chosen->total_mass, start = ecc_attribute_number(observed, ECC_ATTR_START);
    if (!definition || !definition->texts || isnan(start))
        return ecc_fail(call, "the input does not describe a run; connect the output of observe_run");
    if (is_orbital ? strcmp(definition->texts[0], "e_Omega") != 0 : strcmp(definition->texts[0], "e_gw") != 0)
        return ecc_fail(call, "steering knows e_gw and e_Omega, and not %s; leave out `--definition`",
                        definition->texts[0]);
    history *past = check_request(call) ? NULL : read_history(call, chosen->history);
    size_t count, place;
    run_record *runs, recent[MOST_RUNS];
    if (!past || add_run(past, definition->texts[0], present_run(chosen, observed), &count, &runs, &place))
        return ECC_FAILED;
    for (size_t i = 0; i < count; i++)
        runs[i] = in_units_of(mass, runs[i]);

    lesson learnt;
    if (learn(call, is_orbital, choose_runs(count, runs, place, recent), recent, &learnt))
        return ECC_FAILED;
    ecc_log(call, "the runs depart from the model by %.2g standard deviations", learnt.surprise);
    if (!(learnt.surprise <= LARGEST_SURPRISE))
        return explain_surprise(call, is_orbital, recent);
    const measured_orbit target = {chosen->tref.count ? (chosen->tref.values[0] - start) / mass : 0,
                                   chosen->eccentricity, chosen->eccentricity > 0 ? chosen->anomaly : 0,
                                   chosen->frequency * mass};
    initial_data next;
    if (aim(&learnt, target, recent->initial.separation, &next))
        return ECC_FAILED;

    ecc_table_builder table = ecc_table_begin(call, 0);
    ecc_table_number(&table, "separation",
                     isnan(target.frequency) ? chosen->initial.values[0] : next.separation * mass);
    ecc_table_number(&table, "omega", next.omega / mass);
    ecc_table_number(&table, "adot", next.adot / mass);
    add_verdict(&table, target, place + 1, runs);
    ecc_table_number(&table, "runs", (double)count);
    for (size_t k = 0; k < observed->attribute_count; k++)
        if (strcmp(observed->attributes[k].name, ECC_ATTR_FREQUENCY_AT_TREF) != 0)
            ecc_table_put_attribute(&table, observed->attributes[k]);
    return write_history(past) ? ECC_FAILED : ecc_table_publish(&table, 0);
}

static const ecc_port inputs[] = {{"orbit", ECC_TABLE, "the last run, from observe_run"}, {0}};
static const ecc_port outputs[] = {
    {"advice", ECC_TABLE, "attributes: the next separation, omega and adot, whether to stop, and the last run"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, initial, ECC_LIST), "",
     "the run's initial separation, orbital frequency and adot = (dr/dt) / r"},
    {ECC_OPTION(options, history, ECC_TEXT), "", "a CSV table of this binary's runs, to learn from and to add to"},
    {ECC_OPTION(options, tref, ECC_LIST), "", "the time at which the target holds"},
    {ECC_OPTION(options, eccentricity, ECC_NUMBER), "0", "the eccentricity to aim at; 0 is a circular orbit", 0, 0.95},
    {ECC_OPTION(options, anomaly, ECC_NUMBER), "none", "the mean anomaly to aim at", .words = "none", .unit = "rad"},
    {ECC_OPTION(options, frequency, ECC_NUMBER), "none",
     "the mean frequency of the (2,2) mode to aim at, in cycles; none keeps the separation", 1e-12, 1e12, "none"},
    {ECC_OPTION(options, total_mass, ECC_NUMBER), "1", "in the simulation's unit of length and time", 1e-6, 1e6},
    {ECC_OPTION(options, tolerance, ECC_NUMBER), "auto",
     "how near the eccentricity must come; auto is 0.5 % of it, and at least 1e-4", 1e-9, 1, "auto"},
    {ECC_OPTION(options, anomaly_tolerance, ECC_NUMBER), "0.05", "how near the anomaly must come", 1e-9, 4,
     .unit = "rad"},
    {ECC_OPTION(options, frequency_tolerance, ECC_NUMBER), "0.005",
     "how near the frequency must come, as a share of it", 1e-9, 1},
    {0}};

ECC_STAGE(.name = "steer", .family = "steering",
          .summary = "The next initial data for a circular or an eccentric target, learnt from the runs so far",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
