/* A spline that is sound until its option asks for a fault. */
#include <eccflow/kit.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    enum { NONE, SLOPE, NO_SLOPE, BIASED, CACHE, SCRATCH, SHARED } fault;
} options;

typedef struct {
    ecc_curve spline;
    int fault;
    size_t evaluations;
} wrapper;

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    wrapper *self = (wrapper *)state;
    self->spline.evaluate(self->spline.state, count, t, values, self->fault == NO_SLOPE ? NULL : slopes);
    if (self->fault == CACHE)
        self->evaluations++;
    for (size_t i = 0; i < count; i++) {
        values[i] *= self->fault == BIASED ? 1.02 : 1;
        if (slopes && self->fault == SLOPE)
            slopes[i] *= 2;
    }
}

static ecc_status fit(const ecc_call *call, size_t count, const double *t, const double *omega, ecc_curve *curve) {
    const int fault = (int)((const options *)call->options)->fault;
    wrapper *self = fault == SCRATCH ? ECC_SCRATCH(call, wrapper, 1) : ECC_KEEP(call, wrapper, 1);
    if (!self)
        return ECC_FAILED;
    *self = (wrapper){.fault = fault};
    *curve = (ecc_curve){.t_min = t[0], .t_max = t[count - 1], .evaluate = evaluate, .state = self};
    return ecc_spline(call, count, t, omega, &self->spline);
}

static void *make_counter(const void *argument) {
    (void)argument;
    return calloc(1, sizeof(atomic_int));
}

/* State outside the plugin, which only runs that really overlap can show. */
static ecc_status notice_company(const ecc_call *call) {
    atomic_int *inside = (atomic_int *)call->host->shared(call, "faulty counter", make_counter, free, NULL);
    if (!inside)
        return ECC_FAILED;
    if (atomic_fetch_add(inside, 1))
        ecc_warn(call, "company", "another run is in here");
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    atomic_fetch_sub(inside, 1);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    if (((const options *)call->options)->fault == SHARED && notice_company(call))
        return ECC_FAILED;
    return ecc_publish_envelopes(call, fit);
}

static const ecc_option option_table[] = {{ECC_OPTION(options, fault, ECC_CHOICE), "none", "what to do wrong",
                                           .words = "none|slope|no_slope|biased|cache|scratch|shared"},
                                          {0}};

ECC_STAGE(.name = "faulty_envelope", .family = "envelope", .summary = "Does wrong on request",
          .inputs = ecc_envelope_inputs, .outputs = ecc_envelope_outputs, .options = option_table,
          .options_size = sizeof(options), .run = run);
