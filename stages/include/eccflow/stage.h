/* The stage ABI: all that a plugin and its host share.
 *
 * A struct that starts with `size` only grows at the end, and zero is the neutral value of each new field. The others
 * never change, except ecc_port and ecc_option, whose sizes a stage records. A plugin built against this header
 * therefore loads in every later release. */
#ifndef ECCFLOW_STAGE_H
#define ECCFLOW_STAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ECC_ABI_VERSION 1

typedef enum { ECC_OK, ECC_FAILED } ecc_status;

/* ---- Values. Immutable once published. Times and frequencies are in the input's units, on its time axis. ---- */

typedef enum {
    ECC_ANY, /* inputs only */
    ECC_MODES,
    ECC_SERIES,
    ECC_EXTREMA,
    ECC_CURVE,
    ECC_DECISION,
    ECC_TABLE
} ecc_type;

typedef struct {
    int32_t ell, m;
    const double *h; /* real and imaginary parts, interleaved */
} ecc_mode;

/* ECC_TRAJECTORIES is no wave: its (2,2) mode is exp(-2 i phi) / r of the bodies' separation. */
typedef enum { ECC_STRAIN, ECC_PSI4, ECC_TRAJECTORIES } ecc_quantity;
typedef enum { ECC_INERTIAL, ECC_COPRECESSING } ecc_frame;

/* Spin-weighted spherical-harmonic modes on one increasing time grid. */
typedef struct {
    size_t size;
    size_t length;
    const double *t;
    double step; /* positive once the grid is known to be even; it then overrules round-off in t */
    size_t count;
    const ecc_mode *modes;
    ecc_quantity quantity;
    ecc_frame frame;
    bool has_memory, has_merger; /* has_merger is false until a stage has found one */
    double memory_from, t_merger;
    double junk_orbits; /* orbits at the start that the source advises to leave out */
    const char *origin; /* the format or model in a few words, or NULL */
    bool has_t_relaxed;
    double t_relaxed;  /* when the junk radiation has passed, if the source says so */
    bool awaits_shift; /* psi4 of a catalogue: t = 0 is to be the merger of the strain that is integrated from it */
} ecc_modes;

/* amp_gw, phase_gw and omega_gw of an inspiral. The phase grows, by 4 pi an orbit. */
typedef struct {
    size_t size;
    size_t length;
    const double *t;
    double step; /* as in ecc_modes */
    const double *amplitude, *phase, *omega;
    /* Half the difference between the (2,2) and (2,-2) modes; NULL unless the binary precesses. */
    const double *amplitude_asymmetry, *omega_asymmetry;
    bool has_merger, filtered;
    double t_merger; /* may lie beyond the last sample */
    double noise;    /* of one sample of the phase, in radians, before any smoothing */
    bool is_orbital; /* it comes from trajectories, and omega is twice the orbital frequency */
} ecc_series;

/* Passages of one kind in time order, with omega_gw and phase_gw at each. */
typedef struct {
    size_t count;
    const double *t, *omega, *phase;
} ecc_passages;

typedef struct {
    size_t size;
    ecc_passages pericenters, apocenters;
} ecc_extrema;

/* A smooth function of time. `evaluate` may run on any thread, many at once; `slopes` may be NULL. */
typedef struct ecc_curve {
    size_t size;
    double t_min, t_max;
    void (*evaluate)(const void *state, size_t count, const double *t, double *values, double *slopes);
    const void *state;
    double residual;               /* relative r.m.s. misfit to the points behind it; 0 for an interpolant */
    const struct ecc_curve *error; /* its uncertainty, in the same unit and in kept memory; NULL if it is not known */
} ecc_curve;

typedef struct {
    size_t size;
    bool yes;
    double evidence; /* the figure that decided it */
    const char *reason;
} ecc_decision;

typedef enum { ECC_NUMBERS, ECC_BOOLEANS, ECC_TEXTS } ecc_field_kind;

/* A named array: `texts` for ECC_TEXTS, else `numbers`, where NaN marks a missing value and booleans are 0 or 1. */
typedef struct {
    const char *name;
    ecc_field_kind kind;
    bool scalar; /* one value, and not a list of one */
    size_t count;
    const double *numbers;
    const char *const *texts;
} ecc_field;

/* Columns of `rows` values each, and attributes (scalars or lists) that describe the whole. */
typedef struct {
    size_t size;
    size_t rows, column_count, attribute_count;
    const ecc_field *columns, *attributes;
} ecc_table;

/* ---- Declarations. Each table of ports or options ends with {0}. ---- */

enum {
    ECC_OPTIONAL = 1, /* input: NULL if unconnected or absent; output: may stay unpublished */
    ECC_TOLERANT = 2, /* input: also NULL if what feeds it failed, and the stage still runs */
    ECC_DIAGNOSED = 4 /* input: the stage reads diagnostics through it, so every job of its graph records them */
};

typedef struct {
    const char *name;
    ecc_type type;
    const char *help;
    uint32_t flags;
} ecc_port;

typedef struct {
    size_t count;
    const double *values;
} ecc_list;

/* The type of the field that an option fills: double, int, bool, int (an index), const char *, ecc_list. */
typedef enum { ECC_NUMBER, ECC_INTEGER, ECC_FLAG, ECC_CHOICE, ECC_TEXT, ECC_LIST } ecc_option_type;

typedef struct {
    const char *name;
    ecc_option_type type;
    size_t offset;      /* in the stage's options struct */
    const char *preset; /* the default, as typed on a command line; NULL makes the option required */
    const char *help;
    double minimum, maximum; /* both 0: any finite value */
    const char *words;       /* ECC_CHOICE: "auto|on|off". ECC_NUMBER: a word, such as "none", that is stored as NaN */
    const char *unit;
} ecc_option;

/* ---- One run of a stage. ---- */

typedef struct ecc_host ecc_host;
typedef struct ecc_stage ecc_stage;

typedef struct {
    size_t size;
    const ecc_host *host;
    const ecc_stage *stage;
    const void *options;
    const void *const *inputs;   /* in the order of the stage's table */
    const ecc_type *input_types; /* what each ECC_ANY input holds */
    bool wants_diagnostics;
} ecc_call;

typedef struct {
    const char *flag; /* a stable name for programs, in snake_case */
    const char *message;
} ecc_warning;

/* Kinds of failure: stable names for programs, as a warning's flag is. A stage may have more of its own. */
#define ECC_KIND_UNMEASURABLE "unmeasurable" /* by this method; the kind of a plain `fail` */
#define ECC_KIND_FILE "file"                 /* cannot be read or written; that of a plain `fail` in a reader or sink */
#define ECC_KIND_TOO_SHORT "too_short"       /* the waveform has too few orbits */
#define ECC_KIND_OUT_OF_RANGE "out_of_range" /* no reference point lies where the waveform can be measured */
#define ECC_KIND_OUT_OF_MEMORY "out_of_memory"
#define ECC_KIND_FAULTY_STAGE "faulty_stage" /* a stage broke the rules of this header, or raised an exception */

typedef enum { ECC_PORTABLE, ECC_AVX2, ECC_AVX512 } ecc_vector_level;

/* What the host lends. Call it from the thread that runs the stage; `cancelled` alone is safe from any. The host
 * copies the messages that it is given. A function that returns NULL for lack of memory has recorded the failure.
 * A message marks a flag that it advises as `--flag` or `--flag value`, which each interface spells in its own way. */
struct ecc_host {
    size_t size;
    uint32_t abi_version;
    ecc_vector_level vector_level;

    /* Uninitialised, 64-byte aligned. `scratch` lasts until the stage returns, `keep` as long as its outputs. */
    void *(*scratch)(const ecc_call *, size_t count, size_t item_size);
    void *(*keep)(const ecc_call *, size_t count, size_t item_size);
    /* Copies the struct and none of its arrays, which are kept memory, static, or parts of the inputs. */
    ecc_status (*publish)(const ecc_call *, size_t output, ecc_type type, const void *value, size_t size);
    bool (*wanted)(const ecc_call *, size_t output);

    void (*fail)(const ecc_call *, const char *message); /* the first message stands */
    void (*warn)(const ecc_call *, const char *flag, const char *message);
    void (*log)(const ecc_call *, const char *message);
    void (*diagnose)(const ecc_call *, const char *name, const ecc_table *, size_t size); /* outlives a failure */
    bool (*cancelled)(const ecc_call *);

    /* Why a tolerant input is NULL; NULL if nothing failed. */
    const char *(*input_failure)(const ecc_call *, size_t input);
    /* Warnings travel downstream with values. This stops those of an input that did not shape the outputs. */
    void (*disregard)(const ecc_call *, size_t input);
    const ecc_warning *(*input_warnings)(const ecc_call *, size_t input, size_t *count);
    /* The nearest diagnostic of that name upstream of an input, failed nodes included, or NULL. */
    const ecc_table *(*input_diagnostic)(const ecc_call *, size_t input, const char *name);
    const char *(*provenance)(const ecc_call *); /* one JSON object */

    /* The file to write in place of `path`. It becomes `path` if the stage succeeds; "-" is standard output. */
    const char *(*draft_file)(const ecc_call *, const char *path);
    /* Runs task(context, 0) to task(context, count - 1), on several threads if some are idle. */
    void (*parallel)(const ecc_call *, size_t count, void (*task)(void *context, size_t index), void *context);
    /* A process-wide lock, by name, for a library that is not thread-safe. */
    void (*lock)(const ecc_call *, const char *name);
    void (*unlock)(const ecc_call *, const char *name);
    /* A read-only resource, such as an FFT plan, made once a process for each key. `create` runs under one lock. */
    const void *(*shared)(const ecc_call *, const char *key, void *(*create)(const void *argument),
                          void (*destroy)(void *resource), const void *argument);

    /* `fail` with a kind (NULL for the usual one), and the kind of what `input_failure` gives. */
    void (*fail_as)(const ecc_call *, const char *kind, const char *message);
    const char *(*input_failure_kind)(const ecc_call *, size_t input);
    /* The name of the stage that gave an input, or NULL. */
    const char *(*input_stage)(const ecc_call *, size_t input);
    /* A file that the stage read, or looked for, besides its `path`. It then counts in that input's checksum. */
    void (*note_file)(const ecc_call *, const char *path);
};

struct ecc_stage {
    size_t size;
    uint32_t abi_version;
    uint16_t port_size, option_size;
    const char *name; /* also the plugin's file name: NAME.so */
    const char *family, *summary, *citation;
    const ecc_port *inputs, *outputs;
    const ecc_option *options;
    size_t options_size;
    ecc_status (*run)(const ecc_call *);
    /* Sources and sinks: how sure the stage is, from 0 to 100, that `path` is for it. The call has default options. */
    int (*claim)(const ecc_call *, const char *path);
    const void *data; /* for stages made at run time */
};

/* Defines the one symbol that a plugin exports. */
#define ECC_STAGE(...)                                                                                                 \
    extern __attribute__((visibility("default"))) const ecc_stage eccflow_stage;                                       \
    const ecc_stage eccflow_stage = {.size = sizeof(ecc_stage),                                                        \
                                     .abi_version = ECC_ABI_VERSION,                                                   \
                                     .port_size = sizeof(ecc_port),                                                    \
                                     .option_size = sizeof(ecc_option),                                                \
                                     __VA_ARGS__}

#ifdef __cplusplus
}
#endif
#endif
