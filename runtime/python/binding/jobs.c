/* Making and running jobs, without the GIL and with an ear for Ctrl-C. */
#include "binding.h"

#include <signal.h>
#include <stdatomic.h>

/* Python's handler only leaves a note for the interpreter, which is not running. Ours counts the signal and passes it
 * on. Asking Python instead would take the GIL within a stage, which deadlocks with a fork that waits for its lock. */
static struct sigaction python_action;
static atomic_uint signal_count;

static void count_signal(int number) {
    atomic_fetch_add(&signal_count, 1);
    python_action.sa_handler(number);
}

static bool start_listening(void) {
    struct sigaction action;
    if (sigaction(SIGINT, NULL, &action) != 0 || action.sa_flags & SA_SIGINFO || action.sa_handler == SIG_DFL ||
        action.sa_handler == SIG_IGN || action.sa_handler == count_signal)
        return false;
    python_action = action;
    action.sa_handler = count_signal;
    return sigaction(SIGINT, &action, NULL) == 0;
}

static void stop_listening(void) {
    struct sigaction action;
    if (sigaction(SIGINT, NULL, &action) == 0 && action.sa_handler == count_signal)
        sigaction(SIGINT, &python_action, NULL);
}

static bool is_interrupted(void *context) {
    const handle *job = context;
    return job->is_watched && atomic_load(&signal_count) != job->first_signal;
}

static bool supply(handle *job, PyObject *supplies) {
    for (Py_ssize_t i = 0; i < PyTuple_Size(supplies); i++) {
        eccflow_error error;
        const char *name;
        int type;
        PyObject *object;
        any_value value;
        if (!PyArg_ParseTuple(PyTuple_GetItem(supplies, i), "siO", &name, &type, &object) ||
            !value_from_python(&job->held, (ecc_type)type, object, &value))
            return false;
        if (!eccflow_job_supply(job->pointer, name, &value, value.size, &error))
            return raise_error(&error);
    }
    return true;
}

static bool set_parameter(handle *job, const char *name, PyObject *value) {
    eccflow_error error;
    if (PyBytes_Check(value)) {
        const char *text;
        return PyArg_Parse(value, "y", &text) &&
               (eccflow_job_set(job->pointer, name, text, &error) || raise_error(&error));
    }
    size_t count = 1;
    const double number = PyFloat_Check(value) ? PyFloat_AsDouble(value) : 0;
    const double *numbers = PyFloat_Check(value) ? &number : hold_numbers(&job->held, value, 1, &count);
    return numbers && (eccflow_job_set_numbers(job->pointer, name, count, numbers, &error) || raise_error(&error));
}

PyObject *native_job(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *graph_capsule, *supplies, *parameters, *key, *value;
    int wants_diagnostics = false;
    const char *label = NULL;
    if (!PyArg_ParseTuple(arguments, "OO!O!|pz", &graph_capsule, &PyTuple_Type, &supplies, &PyDict_Type, &parameters,
                          &wants_diagnostics, &label))
        return NULL;
    const handle *graph = open_handle(graph_capsule, GRAPH_CAPSULE);
    PyObject *capsule = graph ? new_handle(JOB_CAPSULE, eccflow_job_new(graph->pointer), graph_capsule) : NULL;
    if (!capsule)
        return NULL;
    handle *job = open_handle(capsule, JOB_CAPSULE);
    eccflow_job_watch(job->pointer, is_interrupted, job);
    eccflow_job_keep_marks(job->pointer);
    if (wants_diagnostics)
        eccflow_job_want_diagnostics(job->pointer);
    if (label)
        eccflow_job_label(job->pointer, label);
    bool fine = supply(job, supplies);
    const char *name;
    for (Py_ssize_t at = 0; fine && PyDict_Next(parameters, &at, &key, &value);)
        fine = PyArg_Parse(key, "s", &name) && set_parameter(job, name, value);
    if (!fine)
        Py_CLEAR(capsule);
    return capsule;
}

typedef struct {
    handle **jobs;
    size_t count, started;
} job_list;

static eccflow_job *next_job(void *context) {
    job_list *list = context;
    return list->started < list->count ? list->jobs[list->started++]->pointer : NULL;
}

static void leave_job(void *Py_UNUSED(context), eccflow_job *Py_UNUSED(job)) {
}

static void run_jobs(job_list *list, size_t threads, bool is_watched) {
    const unsigned first_signal = atomic_load(&signal_count);
    for (size_t i = 0; i < list->count; i++) {
        list->jobs[i]->is_watched = is_watched;
        list->jobs[i]->first_signal = first_signal;
    }
    const bool is_listening = is_watched && start_listening();
    /* A worker of the pool must never wait for work that is queued behind it. */
    threads = is_inside_stage() ? 1 : threads;
    PyThreadState *thread = PyEval_SaveThread();
    eccflow_run_stream((eccflow_stream){next_job, leave_job, list}, threads);
    PyEval_RestoreThread(thread);
    if (is_listening)
        stop_listening();
}

/* The jobs let go of them, since a traceback can lead back to the job. */
static PyObject *take_exceptions(const job_list *list) {
    PyObject *all = PyList_New(0);
    for (size_t i = 0; all && i < list->count; i++) {
        PyObject *raised = list->jobs[i]->exceptions;
        list->jobs[i]->exceptions = NULL;
        if (raised && PyList_SetSlice(all, PY_SSIZE_T_MAX, PY_SSIZE_T_MAX, raised) != 0)
            Py_CLEAR(all);
        Py_XDECREF(raised);
    }
    return all;
}

PyObject *native_run(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsules, *exceptions = NULL;
    Py_ssize_t threads;
    int is_watched;
    if (!PyArg_ParseTuple(arguments, "O!np", &PyTuple_Type, &capsules, &threads, &is_watched))
        return NULL;
    holding *held = NULL;
    job_list list = {.count = (size_t)PyTuple_Size(capsules)};
    bool fine = (list.jobs = hold_memory(&held, list.count, sizeof(void *)));
    for (size_t i = 0; fine && i < list.count; i++)
        fine = (list.jobs[i] = open_handle(PyTuple_GetItem(capsules, (Py_ssize_t)i), JOB_CAPSULE));
    if (fine) {
        run_jobs(&list, (size_t)threads, is_watched);
        exceptions = PyErr_CheckSignals() == 0 ? take_exceptions(&list) : NULL;
    }
    release_holdings(held);
    return exceptions;
}
