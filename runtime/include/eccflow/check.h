/* The conformance checks behind `eccflow check-plugin`. They run the stage in the calling process, and a faulty one may
 * crash or hang it; the program therefore calls them from a child process. */
#ifndef ECCFLOW_CHECK_H
#define ECCFLOW_CHECK_H

#include <eccflow/eccflow.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct eccflow_checker eccflow_checker;

/* Its strings must outlast the checker. All after `folder` may stay zero. */
typedef struct {
    size_t size;                /* sizeof(eccflow_check_plan) */
    const char *stage;          /* its name, or its file NAME.so */
    const char *folder;         /* an empty one, for what a sink writes */
    const char *sample;         /* a file for a reader to read; for a sink, the name of one to write */
    const char *pipeline;       /* one that gives the stage its inputs, where the shipped ones cannot */
    const char *const *options; /* "OPTION=VALUE"; ends with NULL */
    bool expects_failure;       /* the stage should refuse its input */
} eccflow_check_plan;

typedef enum { ECCFLOW_CHECK_PASSED, ECCFLOW_CHECK_FAILED, ECCFLOW_CHECK_SKIPPED } eccflow_verdict;
typedef struct {
    eccflow_verdict verdict;
    char message[2048];
} eccflow_finding;

/* NULL past the last check. */
const char *eccflow_check_name(size_t check);
/* If one of the first this many checks does not pass, the later ones have nothing to work on. */
enum { ECCFLOW_BASIC_CHECKS = 2 };

eccflow_checker *eccflow_checker_new(eccflow_runtime *runtime, const eccflow_check_plan *plan);
eccflow_finding eccflow_check(eccflow_checker *checker, size_t check);
void eccflow_checker_free(eccflow_checker *checker);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
