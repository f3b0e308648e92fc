/* CVODE's Adams method, one step at a time. Each step's own polynomial is kept, so that the solution can be read
 * anywhere at the solver's accuracy. */
#include <cvode/cvode.h>
#include <eccflow/call/call.h>
#include <eccflow/numerics/curve.h>
#include <eccflow/numerics/ode.h>
#include <eccflow/numerics/sample.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

_Static_assert(sizeof(sunrealtype) == sizeof(double), "SUNDIALS must be built in double precision");

/* Adams' methods go up to order 12. The limit on the steps ends a solution that has stalled. */
enum { TERMS = 13, MOST_STEPS = 20000 };

/* The Taylor series about the end of a step, in units of its length. */
struct ecc_ode_step {
    int order;
    double terms[TERMS][ECC_ODE_DIMENSIONS];
};

typedef struct {
    SUNContext context;
    N_Vector y, derivative;
    SUNNonlinearSolver corrector;
    void *cvode;
} solver;

static int right_side(sunrealtype s, N_Vector y, N_Vector slopes, void *data) {
    const ecc_ode *ode = data;
    ode->rates(ode->model, s, NV_DATA_S(y), NV_DATA_S(slopes));
    for (size_t i = 0; i < ode->dimension; i++)
        if (!isfinite(NV_DATA_S(slopes)[i]))
            return 1; /* CVODE tries a shorter step */
    return 0;
}

static int distance_to_goal(sunrealtype s, N_Vector y, sunrealtype *distance, void *data) {
    (void)s;
    const ecc_ode *ode = data;
    *distance = NV_DATA_S(y)[ode->watched] - ode->goal;
    return 0;
}

/* The two versions differ in how a context is made, and in how it is kept from printing. */
static bool create_quietly(solver *self) {
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &self->context) || SUNContext_ClearErrHandlers(self->context))
        return false;
    self->cvode = CVodeCreate(CV_ADAMS, self->context);
    return self->cvode && !CVodeSetMaxHnilWarns(self->cvode, -1);
#else
    if (SUNContext_Create(NULL, &self->context))
        return false;
    self->cvode = CVodeCreate(CV_ADAMS, self->context);
    return self->cvode && !CVodeSetErrFile(self->cvode, NULL);
#endif
}

static bool open_solver(solver *self, const ecc_ode *ode, const double *start) {
    if (!create_quietly(self))
        return false;
    self->y = N_VNew_Serial((sunindextype)ode->dimension, self->context);
    self->derivative = N_VNew_Serial((sunindextype)ode->dimension, self->context);
    if (!self->y || !self->derivative)
        return false;
    memcpy(NV_DATA_S(self->y), start, ode->dimension * sizeof *start);
    self->corrector = SUNNonlinSol_FixedPoint(self->y, 0, self->context);
    return self->corrector && !CVodeInit(self->cvode, right_side, 0, self->y) &&
           !CVodeSetUserData(self->cvode, (void *)ode) &&
           !CVodeSStolerances(self->cvode, ode->tolerance, ode->tolerance) &&
           !CVodeSetNonlinearSolver(self->cvode, self->corrector) &&
           !(ode->has_goal ? CVodeRootInit(self->cvode, 1, distance_to_goal)
                           : CVodeSetStopTime(self->cvode, ode->span));
}

static void close_solver(solver *self) {
    CVodeFree(&self->cvode);
    SUNNonlinSolFree(self->corrector);
    N_VDestroy(self->y);
    N_VDestroy(self->derivative);
    if (self->context)
        SUNContext_Free(&self->context);
}

static ecc_status make_room(const ecc_call *call, ecc_trajectory *solution, size_t *room) {
    if (solution->steps < *room)
        return ECC_OK;
    *room = 4 * *room + 32;
    double *knots = ECC_SCRATCH(call, double, *room + 1);
    ecc_ode_step *polynomials = ECC_SCRATCH(call, ecc_ode_step, *room);
    if (!knots || !polynomials)
        return ECC_FAILED;
    knots[0] = 0;
    if (solution->steps) {
        memcpy(knots, solution->knots, (solution->steps + 1) * sizeof *knots);
        memcpy(polynomials, solution->polynomials, solution->steps * sizeof *polynomials);
    }
    solution->knots = knots;
    solution->polynomials = polynomials;
    return ECC_OK;
}

static bool record_step(const solver *self, ecc_trajectory *solution) {
    double now, scale = 1; /* width^k / k! */
    int order;
    if (CVodeGetCurrentTime(self->cvode, &now) || CVodeGetLastOrder(self->cvode, &order))
        return false;
    const double width = now - solution->knots[solution->steps];
    ecc_ode_step *step = &solution->polynomials[solution->steps];
    *step = (ecc_ode_step){order};
    for (int k = 0; k <= order; k++) {
        if (CVodeGetDky(self->cvode, now, k, self->derivative))
            return false;
        for (size_t i = 0; i < solution->dimension; i++)
            step->terms[k][i] = scale * NV_DATA_S(self->derivative)[i];
        scale *= width / (k + 1);
    }
    solution->knots[solution->steps + 1] = now;
    solution->steps++;
    return width > 0;
}

static ecc_ode_outcome advance(const ecc_call *call, const solver *self, const ecc_ode *ode, ecc_trajectory *solution) {
    size_t room = 0;
    while (solution->steps < MOST_STEPS) {
        if (ecc_cancelled(call) || make_room(call, solution, &room))
            return ECC_INTERRUPTED;
        const int status = CVode(self->cvode, ode->span, self->y, &solution->end, CV_ONE_STEP);
        if (status < 0 || !record_step(self, solution))
            break;
        if (status == CV_ROOT_RETURN || status == CV_TSTOP_RETURN)
            return ECC_SOLVED;
    }
    return ECC_UNSOLVED;
}

ecc_ode_outcome ecc_solve_ode(const ecc_call *call, const ecc_ode *ode, const double *start, ecc_trajectory *solution) {
    *solution = (ecc_trajectory){.dimension = ode->dimension};
    if (ode->dimension == 0 || ode->dimension > ECC_ODE_DIMENSIONS || !(ode->span > 0 && isfinite(ode->span)))
        return ECC_UNSOLVED;
    solver self = {0};
    ecc_ode_outcome outcome = ECC_INTERRUPTED;
    if (open_solver(&self, ode, start))
        outcome = advance(call, &self, ode, solution);
    else
        ecc_record_failure(call, "SUNDIALS could not set up its solver: out of memory");
    close_solver(&self);
    return outcome;
}

/* The step that holds s, and the place in it, from -1 to 0. */
static const ecc_ode_step *find_step(const ecc_trajectory *solution, double s, double *u, double *width) {
    const size_t index = ecc_locate(solution->steps + 1, solution->knots, s);
    *width = solution->knots[index + 1] - solution->knots[index];
    *u = (s - solution->knots[index + 1]) / *width;
    return &solution->polynomials[index];
}

void ecc_trajectory_at(const ecc_trajectory *solution, double s, double *y) {
    double u, width, values[ECC_ODE_DIMENSIONS] = {0};
    const ecc_ode_step *step = find_step(solution, s, &u, &width);
    for (int k = step->order; k >= 0; k--)
        for (size_t i = 0; i < ECC_ODE_DIMENSIONS; i++)
            values[i] = values[i] * u + step->terms[k][i];
    memcpy(y, values, solution->dimension * sizeof *y);
}

typedef struct {
    const ecc_trajectory *solution;
    size_t index;
} one_component;

static void evaluate_component(const void *state, size_t count, const double *s, double *values, double *slopes) {
    const one_component *component = state;
    for (size_t i = 0; i < count; i++) {
        double u, width, value = 0, slope = 0;
        const ecc_ode_step *step = find_step(component->solution, s[i], &u, &width);
        for (int k = step->order; k >= 0; k--) {
            slope = slope * u + value;
            value = value * u + step->terms[k][component->index];
        }
        values[i] = value;
        if (slopes)
            slopes[i] = slope / width;
    }
}

double ecc_trajectory_solve(const ecc_trajectory *solution, size_t component, double value) {
    const one_component state = {solution, component};
    const ecc_curve curve = {.t_max = solution->end, .evaluate = evaluate_component, .state = &state};
    const double s = ecc_curve_solve(&curve, value);
    if (!isnan(s))
        return s;
    return value < ecc_curve_at(&curve, 0) ? 0 : solution->end;
}
