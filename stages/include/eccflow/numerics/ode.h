/* Non-stiff differential equations, solved by CVODE of SUNDIALS 6 or 7. Part of the library eccflow_ode. */
#ifndef ECCFLOW_NUMERICS_ODE_H
#define ECCFLOW_NUMERICS_ODE_H

#include <eccflow/stage.h>

enum { ECC_ODE_DIMENSIONS = 8 };

/* dy/ds = rates(model, s, y) from s = 0 to `span`; with `has_goal`, until y[watched] reaches `goal` instead, and
 * `span` is then a rough guess of when. */
typedef struct {
    size_t dimension; /* at most ECC_ODE_DIMENSIONS */
    void (*rates)(const void *model, double s, const double *y, double *slopes);
    const void *model;
    double tolerance; /* relative, and absolute for components below 1 */
    double span;
    bool has_goal;
    size_t watched;
    double goal;
} ecc_ode;

typedef struct ecc_ode_step ecc_ode_step;

/* The solver's own polynomial for each step, in scratch memory. It may be read from any thread. */
typedef struct {
    size_t dimension, steps;
    double end;
    double *knots;
    ecc_ode_step *polynomials;
} ecc_trajectory;

typedef enum { ECC_SOLVED, ECC_UNSOLVED, ECC_INTERRUPTED } ecc_ode_outcome;

/* ECC_UNSOLVED records no failure: the caller knows best what it means. After ECC_INTERRUPTED the stage has run out
 * of memory or been cancelled, and only has to return ECC_FAILED. */
ecc_ode_outcome ecc_solve_ode(const ecc_call *call, const ecc_ode *ode, const double *start, ecc_trajectory *solution);

void ecc_trajectory_at(const ecc_trajectory *solution, double s, double *y);

/* Where an increasing component takes `value`, or the nearer end. */
double ecc_trajectory_solve(const ecc_trajectory *solution, size_t component, double value);

#endif
