/* What the C tests share. */
#ifndef ECCFLOW_HARNESS_H
#define ECCFLOW_HARNESS_H

#include <eccflow/eccflow.h>
#include <eccflow/kit.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* cmocka leaves by longjmp when an assertion fails, which the static analyzer cannot see. */
#ifdef __clang_analyzer__
#undef assert_non_null
#undef assert_true
#define assert_non_null(pointer) ((pointer) ? (void)0 : abort())
#define assert_true(condition) ((condition) ? (void)0 : abort())
#endif

/* Both fail on NaN. */
#define assert_near(got, wanted, tolerance) check_near(got, wanted, tolerance, #got, __FILE__, __LINE__)
#define assert_close(got, wanted, relative) assert_near(got, wanted, fabs((wanted) * (double)(relative)))
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_near(double got, double wanted, double tolerance, const char *what, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* One for the whole test program. */
eccflow_runtime *test_runtime(void);

/* A pipeline from JSON text, in which ' stands for ", or by its name. NULL, with the error, if it is refused. */
eccflow_pipeline *try_pipeline(const char *json_or_name, eccflow_error *error);
/* Compiles a pipeline, which it frees, after settings such as "source.orbits=12 envelope=spline". */
eccflow_graph *compile_with(eccflow_pipeline *pipeline, const char *settings);
/* A job of a pipeline with settings (a printf format), not yet run. The test frees it. */
eccflow_job *new_job(const char *json_or_name, const char *settings, ...) ECC_PRINTF(2);
/* The same, run on one thread. */
eccflow_job *run_job(const char *json_or_name, const char *settings, ...) ECC_PRINTF(2);

/* A kept output (NULL: the result); fails the test, with the reason, if there is none. */
const void *value_of(eccflow_job *job, const char *output);
/* A column of a kept table; fails the test if there is none. */
const double *column_of(eccflow_job *job, const char *output, const char *column);
bool has_flag(eccflow_job *job, const char *output, const char *flag);

/* Runs `body` inside a stage, for kit functions that need a call. Returns the failure that it recorded, or "". */
const char *inside_stage(void (*body)(const ecc_call *call));

/* The next of a repeatable sequence, uniform in [low, high). */
double uniform(uint64_t *seed, double low, double high);

#endif
