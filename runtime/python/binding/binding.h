/* eccflow._native: the runtime's public interface for Python, with values as plain tuples. _native.pyi lists them. */
#ifndef ECCFLOW_BINDING_H
#define ECCFLOW_BINDING_H

/* No format here may hold a '#': built with the headers of 3.13, it fails under earlier versions. */
#include <patchlevel.h>
#include <pyconfig.h>
/* The stable ABI has buffers from 3.11 on. Free-threaded builds have no stable ABI. */
#if PY_VERSION_HEX >= 0x030b0000 && !defined(Py_GIL_DISABLED)
#define Py_LIMITED_API 0x030b0000
#endif
#include <Python.h>
#include <eccflow/eccflow.h>
#include <stdlib.h>
#include <string.h>

/* From 3.12 on these take no reference, since their objects are immortal there, and they ignore Py_LIMITED_API. The
 * same binary must run under 3.11, so they are taken away: write Py_NewRef(Py_None) or PyBool_FromLong. */
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
#undef Py_RETURN_RICHCOMPARE

#define RUNTIME_CAPSULE "eccflow.runtime"
#define GRAPH_CAPSULE "eccflow.graph"
#define JOB_CAPSULE "eccflow.job"

/* ---- Memory that C structs point into. Only touched with the GIL. ---- */

typedef struct holding holding;
/* Zeroed, and freed with the rest. NULL with an exception set, as for the next two. */
void *hold_memory(holding **held, size_t count, size_t item_size);
/* The UTF-8 of a str. */
const char *hold_text(holding **held, PyObject *text);
/* The numbers of a contiguous array of float64, or of complex128 if `width` is 2. */
const double *hold_numbers(holding **held, PyObject *array, size_t width, size_t *count);
bool hold_object(holding **held, PyObject *object);
void release_holdings(holding *held);

/* What a capsule carries. `parent` is the capsule of the runtime or graph that it came from. */
typedef struct {
    void *pointer;
    PyObject *parent;
    holding *held;
    PyObject *exceptions;  /* of a job: what its Python stages raised, or NULL */
    unsigned first_signal; /* of a job: the count of Ctrl-Cs when it began */
    bool is_watched;
} handle;

handle *open_handle(PyObject *capsule, const char *kind);
/* Takes ownership of `pointer`, also when it fails. */
PyObject *new_handle(const char *kind, void *pointer, PyObject *parent);
/* Raises InputError for a wrong call and else FileError, and returns NULL. */
PyObject *raise_error(const eccflow_error *error);
PyObject *text_to_python(const char *text);
/* Appends and drops the item. On failure, a NULL item included, it clears the list. */
void append_or_clear(PyObject **list, PyObject *item);

/* ---- Values ---- */

typedef union {
    size_t size;
    ecc_modes modes;
    ecc_series series;
    ecc_extrema extrema;
    ecc_curve curve;
    ecc_decision decision;
    ecc_table table;
} any_value;

/* hold_numbers, for an array that must have this length. */
bool take_samples(holding **held, PyObject *array, size_t width, size_t length, const double **samples);
/* Borrows the arrays. Curves are not handled here, since only a stage can publish one. */
bool value_from_python(holding **held, ecc_type type, PyObject *object, any_value *value);

/* With a job's capsule as `owner`, long arrays are read-only views that keep the job alive. With a list, everything is
 * copied, and a curve can only be evaluated while the list is not empty. */
PyObject *value_to_python(ecc_type type, const void *value, PyObject *owner);
PyObject *copy_to_array(size_t count, const double *numbers);
bool prepare_arrays(void);
/* An ndarray, and not a subclass, whose mask or unit would be lost. */
bool is_plain_array(PyObject *object);

/* ---- Stages written in Python ---- */

/* From a tuple of declarations. Outside the jobs that Python starts, no caller is there to take their exceptions. */
bool add_python_stages(eccflow_runtime *runtime, holding **held, PyObject *declarations, bool are_in_python_jobs);
/* Clears the current exception, and returns it with its traceback. */
PyObject *take_exception(void);
bool is_inside_stage(void);

/* ---- The module's functions ---- */

PyObject *native_command(PyObject *module, PyObject *arguments);
PyObject *native_open(PyObject *module, PyObject *arguments);
PyObject *native_stages(PyObject *module, PyObject *arguments);
PyObject *native_compile(PyObject *module, PyObject *arguments);
PyObject *native_describe(PyObject *module, PyObject *capsule);
PyObject *native_save(PyObject *module, PyObject *arguments);
PyObject *native_can_borrow(PyObject *module, PyObject *arguments);
PyObject *native_job(PyObject *module, PyObject *arguments);
PyObject *native_run(PyObject *module, PyObject *arguments);
PyObject *native_output(PyObject *module, PyObject *arguments);
PyObject *native_sinks(PyObject *module, PyObject *capsule);
PyObject *native_diagnostic(PyObject *module, PyObject *arguments);
PyObject *native_provenance(PyObject *module, PyObject *capsule);
PyObject *native_trace(PyObject *module, PyObject *capsule);
PyObject *native_gather(PyObject *module, PyObject *capsules);

#endif
