/* The equations behind ecc_pn_fit. Private to the library. */
#ifndef ECCFLOW_ODE_PN_MODEL_H
#define ECCFLOW_ODE_PN_MODEL_H

#include <eccflow/check/pn_fit.h>

/* The mass ratio changes de/dx by less than the fitted strength does, so one value serves. */
#define PN_NU 0.2
#define PN_STRENGTH_STEP 0.5
#define PN_SHAPE_STEP 0.05

/* A shape is ln(e^2 / (1 - e^2)), which is nearly linear in u for every e. One solution carries a reference, two
 * neighbours that give its derivatives, and the time. */
enum { REFERENCE, STRONGER, SHIFTED, CLOCK, PN_VARIABLES };

typedef struct {
    double x_0, shape_0, strength;
    double arrow; /* -1 for the past, where the solution's variable is -u */
} pn_model;

double ecc_pn_shape_to_e(double shape);
/* To u = arrow span; with `clock` above 0, until the clock shows that. */
ecc_ode_outcome ecc_pn_integrate(const ecc_call *call, pn_model model, double span, double clock, ecc_trajectory *path);
/* The fitted shape at a u in range. */
double ecc_pn_shape(const ecc_pn_fit *fit, double u);
double ecc_pn_variable(const ecc_pn_fit *fit, double t);

/* The reference has this strength, midway between Peters' decay and the full series. */
#define PN_REFERENCE_STRENGTH 0.5

#endif
