/* A Python function behind the stage ABI. It gets copies of its inputs, because a traceback or a notebook's variable
 * can keep them long after the runtime has reused their memory. */
#include "binding.h"

#include "base/base.h"
#include <eccflow/definition/reference.h>
#include <eccflow/extrema/extrema.h>
#include <eccflow/numerics/curve.h>
#include <math.h>

/* Python has no way to describe one parameter. */
#define HELP "see the function's docstring"

typedef union {
    double number;
    int integer;
    bool flag;
    const char *text;
    ecc_list list;
} option_slot;

/* A stage's `data`. */
typedef struct {
    PyObject *adapter;
    size_t option_count;   /* of the function's own, which come first in the table */
    int is_formula;        /* a definition in the short form: the kit takes its inputs and makes its result */
    bool is_in_python_job; /* and not in one of the command line */
} python_stage;

/* One call of a stage. It lasts as long as the job, since the curves that it publishes do. */
typedef struct {
    const python_stage *stage;
    const ecc_call *call; /* NULL once the stage has returned */
    handle *job;          /* NULL on the command line */
    holding *held;
    PyObject *lease; /* has an item for each piece of the stage's code that is running */
    bool has_complained;
} stage_run;

/* A function that a stage returned. */
typedef struct {
    stage_run *run;
    PyObject *function;
} callback;

static _Thread_local unsigned depth;

bool is_inside_stage(void) {
    return depth > 0;
}

PyObject *take_exception(void) {
    PyObject *type, *exception, *traceback;
    PyErr_Fetch(&type, &exception, &traceback);
    PyErr_NormalizeException(&type, &exception, &traceback);
    if (traceback)
        PyException_SetTraceback(exception, traceback);
    Py_XDECREF(traceback);
    Py_XDECREF(type);
    return exception;
}

/* Fails the stage if it is still running, and moves the exception to the job. Ctrl-C and sys.exit stop the whole job.
 */
static void record_exception(stage_run *run) {
    PyObject *exception = take_exception(), *text = PyObject_CallMethod(run->stage->adapter, "explain", "O", exception);
    const char *message = text ? PyUnicode_AsUTF8AndSize(text, NULL) : NULL;
    message = message ? message : "it raised an exception";
    PyErr_Clear();
    if (run->call)
        run->call->host->fail_as(run->call, ECC_KIND_FAULTY_STAGE, message);
    else if (!run->job && !run->has_complained)
        PySys_FormatStderr("eccflow: a curve gave no value: %s\n", message);
    run->has_complained = true;
    if (run->job && !PyErr_GivenExceptionMatches(exception, PyExc_Exception))
        eccflow_job_cancel(run->job->pointer);
    if (run->job && (run->job->exceptions || (run->job->exceptions = PyList_New(0))))
        append_or_clear(&run->job->exceptions, Py_NewRef(exception));
    PyErr_Clear();
    Py_XDECREF(text);
    Py_DECREF(exception);
}

/* Takes ownership of the arguments. */
static PyObject *call_with_lease(const stage_run *run, PyObject *function, PyObject *arguments) {
    PyObject *result = NULL;
    if (arguments && PyList_Append(run->lease, Py_None) == 0) {
        depth++;
        result = PyObject_CallObject(function, arguments);
        depth--;
        PyList_SetSlice(run->lease, 0, 1, NULL);
    }
    Py_XDECREF(arguments);
    return result;
}

/* A curve or a formula has no way to fail, so an exception (a NULL array) leaves NaN, which its users refuse. */
static void copy_out(stage_run *run, PyObject *array, size_t count, double *numbers) {
    holding *held = NULL;
    const double *given;
    const bool fine = array && take_samples(&held, array, 1, count, &given);
    for (size_t i = 0; i < count; i++)
        numbers[i] = fine ? given[i] : NAN;
    release_holdings(held);
    if (PyErr_Occurred())
        record_exception(run);
}

static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const callback *curve = state;
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *pair =
        call_with_lease(curve->run, curve->function, Py_BuildValue("Ni", copy_to_array(count, t), slopes != NULL));
    copy_out(curve->run, pair ? PyTuple_GetItem(pair, 0) : NULL, count, values);
    if (slopes)
        copy_out(curve->run, pair ? PyTuple_GetItem(pair, 1) : NULL, count, slopes);
    Py_XDECREF(pair);
    PyGILState_Release(gil);
}

/* Called within the stage's run, which has the GIL. */
static void define(const void *context, size_t count, const double *t, const double *omega_pericenter,
                   const double *omega_apocenter, double *eccentricity) {
    const callback *formula = context;
    PyObject *arrays = Py_BuildValue("NNN", copy_to_array(count, t), copy_to_array(count, omega_pericenter),
                                     copy_to_array(count, omega_apocenter));
    PyObject *values = call_with_lease(formula->run, formula->function, arrays);
    copy_out(formula->run, values, count, eccentricity);
    Py_XDECREF(values);
}

static bool take_curve(stage_run *run, PyObject *object, ecc_curve *curve) {
    callback *state = hold_memory(&run->held, 1, sizeof *state);
    *curve = (ecc_curve){.size = sizeof *curve, .evaluate = evaluate, .state = state};
    if (!state || !PyArg_ParseTuple(object, "Oddd", &state->function, &curve->t_min, &curve->t_max, &curve->residual))
        return false;
    state->run = run;
    return hold_object(&run->held, state->function);
}

/* An extrema method may give times alone; they are looked up in its first series. */
static bool complete_passages(const ecc_call *call, ecc_passages *passages) {
    for (size_t i = 0; !passages->omega && call->stage->inputs[i].name; i++) {
        const ecc_series *signal = call->input_types[i] == ECC_SERIES ? call->inputs[i] : NULL;
        if (!signal)
            continue;
        if (passages->count &&
            (passages->t[0] < signal->t[0] || passages->t[passages->count - 1] > signal->t[signal->length - 1]))
            return PyErr_Format(PyExc_ValueError, "an extremum lies outside the signal; return times, and not indices");
        return ecc_sample_passages(call, signal, passages->count, passages->t, passages) == ECC_OK;
    }
    return true;
}

/* A grid that a stage passes on stays even. On a GPS time axis, round-off in t would hide that. */
static double inherited_step(const ecc_call *call, size_t length, const double *t) {
    for (size_t i = 0; call->stage->inputs[i].name; i++) {
        const ecc_modes *modes = call->input_types[i] == ECC_MODES ? call->inputs[i] : NULL;
        const ecc_series *series = call->input_types[i] == ECC_SERIES ? call->inputs[i] : NULL;
        const ecc_grid grid = modes    ? (ecc_grid){modes->length, modes->t, modes->step}
                              : series ? ecc_series_grid(series)
                                       : (ecc_grid){0};
        size_t equal = 0;
        while (grid.length == length && equal < length && grid.t[equal] == t[equal])
            equal++;
        if (equal == length)
            return grid.step;
    }
    return 0;
}

static bool publish(const ecc_call *call, stage_run *run, size_t index, PyObject *object) {
    const ecc_type type = call->stage->outputs[index].type;
    any_value value;
    if (run->stage->is_formula)
        return ecc_publish_result(call, define, &(callback){run, object}) == ECC_OK;
    if (object == Py_None)
        return true;
    if (type == ECC_CURVE ? !take_curve(run, object, &value.curve)
                          : !value_from_python(&run->held, type, object, &value))
        return false;
    const bool is_average = same(call->stage->family, "average") && same(call->stage->outputs[index].name, "average");
    if (type == ECC_CURVE && is_average && !ecc_curve_rises(&value.curve)) {
        call->host->fail(call, "the mean frequency does not increase throughout; use `--tref`, or `--averaging orbit`");
        return false;
    }
    if (type == ECC_MODES)
        value.modes.step = inherited_step(call, value.modes.length, value.modes.t);
    if (type == ECC_SERIES)
        value.series.step = inherited_step(call, value.series.length, value.series.t);
    if (type == ECC_EXTREMA &&
        !(complete_passages(call, &value.extrema.pericenters) && complete_passages(call, &value.extrema.apocenters)))
        return false;
    return call->host->publish(call, index, type, &value, value.size) == ECC_OK;
}

static bool deliver(const ecc_call *call, stage_run *run, PyObject *result) {
    PyObject *outputs, *warnings, *output;
    if (!PyArg_ParseTuple(result, "O!O!", &PyTuple_Type, &outputs, &PyTuple_Type, &warnings))
        return false;
    for (Py_ssize_t i = 0; i < PyTuple_Size(warnings); i++) {
        const char *flag, *message;
        if (!PyArg_ParseTuple(PyTuple_GetItem(warnings, i), "ss", &flag, &message))
            return false;
        call->host->warn(call, flag, message);
    }
    for (size_t i = 0; call->stage->outputs[i].name; i++)
        if (!(output = PyTuple_GetItem(outputs, (Py_ssize_t)i)) || !publish(call, run, i, output))
            return false;
    return true;
}

static PyObject *option_to_python(ecc_option_type type, const option_slot *slot) {
    return type == ECC_NUMBER ? PyFloat_FromDouble(slot->number)
           : type == ECC_FLAG ? PyBool_FromLong(slot->flag)
           : type == ECC_TEXT ? text_to_python(slot->text)
           : type == ECC_LIST ? copy_to_array(slot->list.count, slot->list.values)
                              : PyLong_FromLong(slot->integer);
}

static PyObject *arguments_of(const ecc_call *call, const stage_run *run) {
    PyObject *inputs = PyList_New(0), *options = PyList_New(0);
    for (size_t i = 0; inputs && !run->stage->is_formula && call->stage->inputs[i].name; i++)
        append_or_clear(&inputs, value_to_python(call->input_types[i], call->inputs[i], run->lease));
    for (size_t i = 0; inputs && options && i < run->stage->option_count; i++) {
        const ecc_option *option = &call->stage->options[i];
        append_or_clear(&options,
                        option_to_python(option->type, (const void *)((const char *)call->options + option->offset)));
    }
    return Py_BuildValue("NN", inputs, options);
}

static void release_run(void *run) {
    const PyGILState_STATE gil = PyGILState_Ensure();
    Py_XDECREF(((stage_run *)run)->lease);
    release_holdings(((stage_run *)run)->held);
    PyGILState_Release(gil);
    free(run);
}

static ecc_status run_stage(const ecc_call *call) {
    stage_run *run = allocate(1, sizeof *run);
    const python_stage *stage = call->stage->data;
    const PyGILState_STATE gil = PyGILState_Ensure();
    *run =
        (stage_run){stage, call, stage->is_in_python_job ? eccflow_watch_context(call) : NULL, .lease = PyList_New(0)};
    eccflow_release_with_job(call, release_run, run);
    PyObject *result = run->lease ? call_with_lease(run, stage->adapter, arguments_of(call, run)) : NULL;
    const bool fine = result && deliver(call, run, result);
    if (PyErr_Occurred())
        record_exception(run);
    run->call = NULL;
    Py_XDECREF(result);
    PyGILState_Release(gil);
    return fine ? ECC_OK : ECC_FAILED;
}

/* The runtime holds the declaration, which is tuples throughout, so its texts stay in place. */
static const ecc_port *take_ports(holding **held, PyObject *rows) {
    ecc_port *ports = hold_memory(held, (size_t)PyTuple_Size(rows) + 1, sizeof *ports);
    for (Py_ssize_t i = 0; ports && i < PyTuple_Size(rows); i++) {
        int type, is_optional;
        if (!PyArg_ParseTuple(PyTuple_GetItem(rows, i), "sip", &ports[i].name, &type, &is_optional))
            return NULL;
        ports[i] = (ecc_port){ports[i].name, (ecc_type)type, HELP, is_optional ? ECC_OPTIONAL : 0};
    }
    return ports;
}

/* The function's slots follow the options of every definition, which the kit expects at the start of the struct. */
static size_t slot_offset(size_t index) {
    return sizeof(ecc_reference_options) + index * sizeof(option_slot);
}

static const ecc_option *take_options(holding **held, PyObject *rows, bool is_formula) {
    size_t shared = 0;
    while (is_formula && ecc_reference_option_table[shared].name)
        shared++;
    ecc_option *options = hold_memory(held, (size_t)PyTuple_Size(rows) + shared + 1, sizeof *options);
    if (options)
        memcpy(options + PyTuple_Size(rows), ecc_reference_option_table, shared * sizeof *options);
    for (Py_ssize_t i = 0; options && i < PyTuple_Size(rows); i++) {
        int type;
        options[i] = (ecc_option){.offset = slot_offset((size_t)i), .help = HELP};
        if (!PyArg_ParseTuple(PyTuple_GetItem(rows, i), "sizz", &options[i].name, &type, &options[i].preset,
                              &options[i].words))
            return NULL;
        options[i].type = (ecc_option_type)type;
    }
    return options;
}

static bool add_stage(eccflow_runtime *runtime, holding **held, PyObject *declaration, bool is_in_python_job) {
    python_stage *own = hold_memory(held, 1, sizeof *own);
    ecc_stage stage = {sizeof stage,       ECC_ABI_VERSION,  sizeof(ecc_port),
                       sizeof(ecc_option), .run = run_stage, .data = own};
    PyObject *inputs, *outputs, *options, *path;
    if (!own ||
        !PyArg_ParseTuple(declaration, "ssssO!O!O!pOO", &stage.name, &stage.family, &stage.summary, &stage.citation,
                          &PyTuple_Type, &inputs, &PyTuple_Type, &outputs, &PyTuple_Type, &options, &own->is_formula,
                          &path, &own->adapter) ||
        !(stage.inputs = take_ports(held, inputs)) || !(stage.outputs = take_ports(held, outputs)) ||
        !(stage.options = take_options(held, options, own->is_formula)))
        return false;
    const char *file = path == Py_None ? NULL : PyBytes_AsString(path);
    if (!file && path != Py_None)
        return false;
    if (own->is_formula) {
        stage.inputs = ecc_reference_inputs;
        stage.outputs = ecc_reference_outputs;
    }
    own->option_count = (size_t)PyTuple_Size(options);
    stage.options_size = slot_offset(own->option_count);
    own->is_in_python_job = is_in_python_job;
    eccflow_error error;
    return eccflow_add_stage_of(runtime, file, &stage, &error) || raise_error(&error);
}

bool add_python_stages(eccflow_runtime *runtime, holding **held, PyObject *declarations, bool are_in_python_jobs) {
    bool fine = hold_object(held, declarations);
    for (Py_ssize_t i = 0; fine && i < PyTuple_Size(declarations); i++)
        fine = add_stage(runtime, held, PyTuple_GetItem(declarations, i), are_in_python_jobs);
    return fine;
}
