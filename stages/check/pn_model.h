/* What pn_model.c, whose opening has the equations, shares with pn_fit.c. Private to the library. */
#ifndef ECCFLOW_ODE_PN_MODEL_H
#define ECCFLOW_ODE_PN_MODEL_H

#include <eccflow/check/pn.h>
#include <eccflow/check/pn_fit.h>
#include <eccflow/kit.h>

/* The mass ratio changes de/dx by less than the fitted strength does, so one value serves. */
#define PN_NU 0.2
/* The reference solution has this strength, midway between Peters' decay and the full series. */
#define PN_REFERENCE_STRENGTH 0.5
/* How far its two neighbours lie from it: at the full series, and at 2.5 % more of a small e. */
#define PN_STRENGTH_STEP 0.5
#define PN_LOGIT_STEP 0.05

/* One integration carries the logit of the reference, those of two neighbours that give its derivatives by the strength
 * and by the first logit, and the time. */
enum { REFERENCE, STRONGER, SHIFTED, TIME, PN_VARIABLES };

typedef struct {
    double x_0, logit_0, strength;
    double direction;  /* -1 for the past, where the solution's variable is -u */
    double first_rate; /* du/dt at the start, which sets the unit of TIME; ecc_pn_integrate fills it */
} pn_model;

/* To u = direction span; with `duration` above 0, until TIME reaches that. */
ecc_ode_outcome ecc_pn_integrate(const ecc_call *call, pn_model model, double span, double duration,
                                 ecc_trajectory *path);

static inline double e_of_logit(double logit) {
    return 1 / sqrt(1 + exp(-logit));
}

/* u = ln(x / x_0) at a mean frequency. */
static inline double u_of(const ecc_pn_fit *fit, double omega) {
    return log(omega / fit->omega_0) * 2 / 3;
}

#endif
