/* A Python function behind the stage ABI. It gets copies of its inputs, because a traceback or a notebook's variable
 * can keep them long after the runtime has reused their memory. */
#include "binding.h"

#include <eccflow/extrema/extrema.h>
#include <math.h>

typedef union {
    double number;
    int integer;
    bool flag;
    const char *text;
    ecc_list list;
} option_slot;

/* One call of a stage. It lasts as long as the job, since the curves that it publishes do. */
typedef struct {
    handle *job;
    PyObject *lease; /* has an item for each piece of the stage's code that is running */
} stage_run;

typedef struct {
    const stage_run *run;
    PyObject *evaluate;
} python_curve;

static _Thread_local unsigned depth;

bool is_inside_stage(void) {
    return depth > 0;
}

/* Moves the current exception to the job. Ctrl-C and sys.exit stop the whole job. */
static void record_exception(handle *job, const ecc_call *call) {
    PyObject *type, *exception, *traceback;
    PyErr_Fetch(&type, &exception, &traceback);
    PyErr_NormalizeException(&type, &exception, &traceback);
    if (traceback)
        PyException_SetTraceback(exception, traceback);
    if (!PyErr_GivenExceptionMatches(type, PyExc_Exception))
        eccflow_job_cancel(job->pointer);
    PyObject *name = PyObject_GetAttrString(type, "__name__");
    PyObject *text = name ? PyUnicode_FromFormat("%S: %S", name, exception) : NULL;
    const char *message = text ? PyUnicode_AsUTF8AndSize(text, NULL) : NULL;
    PyErr_Clear();
    if (call)
        call->host->fail_as(call, ECC_KIND_FAULTY_STAGE, message ? message : "it raised an exception");
    job->exceptions = job->exceptions ? job->exceptions : PyList_New(0);
    if (job->exceptions)
        append_or_clear(&job->exceptions, Py_NewRef(exception));
    PyErr_Clear();
    PyObject *const used[] = {text, name, traceback, exception, type};
    for (size_t i = 0; i < sizeof used / sizeof(void *); i++)
        Py_XDECREF(used[i]);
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

static bool copy_out(PyObject *array, size_t count, double *numbers) {
    holding *held = NULL;
    size_t found = 0;
    const double *given = hold_numbers(&held, array, 1, &found);
    if (given && found == count)
        memcpy(numbers, given, count * sizeof *numbers);
    else if (given)
        PyErr_Format(PyExc_ValueError, "a curve gave %zu values for %zu times", found, count);
    release_holdings(held);
    return given && found == count;
}

/* A curve has no way to fail, so an exception leaves NaN, which its users refuse. */
static void evaluate(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const python_curve *curve = state;
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *first, *second;
    PyObject *pair =
        call_with_lease(curve->run, curve->evaluate, Py_BuildValue("Ni", copy_to_array(count, t), slopes != NULL));
    if (!pair || !PyArg_ParseTuple(pair, "OO", &first, &second) || !copy_out(first, count, values) ||
        (slopes && !copy_out(second, count, slopes))) {
        record_exception(curve->run->job, NULL);
        for (size_t i = 0; i < count; i++)
            values[i] = (slopes ? slopes : values)[i] = NAN;
    }
    Py_XDECREF(pair);
    PyGILState_Release(gil);
}

static bool take_curve(const stage_run *run, PyObject *object, ecc_curve *curve) {
    python_curve *state = hold_memory(&run->job->held, 1, sizeof *state);
    *curve = (ecc_curve){.size = sizeof *curve, .evaluate = evaluate, .state = state};
    if (!state || !PyArg_ParseTuple(object, "Oddd", &state->evaluate, &curve->t_min, &curve->t_max, &curve->residual))
        return false;
    state->run = run;
    return hold_object(&run->job->held, state->evaluate);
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
        size_t same = 0;
        while (grid.length == length && same < length && grid.t[same] == t[same])
            same++;
        if (same == length)
            return grid.step;
    }
    return 0;
}

static bool publish(const ecc_call *call, const stage_run *run, size_t index, PyObject *object) {
    const ecc_type type = call->stage->outputs[index].type;
    any_value value;
    if (object == Py_None)
        return true;
    if (type == ECC_CURVE ? !take_curve(run, object, &value.curve)
                          : !value_from_python(&run->job->held, type, object, &value))
        return false;
    if (type == ECC_MODES)
        value.modes.step = inherited_step(call, value.modes.length, value.modes.t);
    if (type == ECC_SERIES)
        value.series.step = inherited_step(call, value.series.length, value.series.t);
    if (type == ECC_EXTREMA &&
        !(complete_passages(call, &value.extrema.pericenters) && complete_passages(call, &value.extrema.apocenters)))
        return false;
    return call->host->publish(call, index, type, &value, value.size) == ECC_OK;
}

static bool deliver(const ecc_call *call, const stage_run *run, PyObject *result) {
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

static PyObject *arguments_of(const ecc_call *call, PyObject *lease) {
    PyObject *inputs = PyList_New(0), *options = PyList_New(0);
    for (size_t i = 0; inputs && call->stage->inputs[i].name; i++)
        append_or_clear(&inputs, value_to_python(call->input_types[i], call->inputs[i], lease));
    for (size_t i = 0; inputs && options && call->stage->options[i].name; i++)
        append_or_clear(&options,
                        option_to_python(call->stage->options[i].type, (const option_slot *)call->options + i));
    return Py_BuildValue("NN", inputs, options);
}

static ecc_status run_stage(const ecc_call *call) {
    handle *job = eccflow_watch_context(call);
    if (!job) {
        call->host->fail(call, "a stage written in Python can only run in a job that Python started");
        return ECC_FAILED;
    }
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *lease = PyList_New(0), *result = NULL;
    stage_run *run = lease && hold_object(&job->held, lease) ? hold_memory(&job->held, 1, sizeof *run) : NULL;
    if (run) {
        *run = (stage_run){job, lease};
        result = call_with_lease(run, (PyObject *)call->stage->data, arguments_of(call, lease));
    }
    const bool fine = result && deliver(call, run, result);
    if (PyErr_Occurred())
        record_exception(job, call);
    Py_XDECREF(result);
    Py_XDECREF(lease);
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
        ports[i] = (ecc_port){ports[i].name, (ecc_type)type, "", is_optional ? ECC_OPTIONAL : 0};
    }
    return ports;
}

static const ecc_option *take_options(holding **held, PyObject *rows) {
    ecc_option *options = hold_memory(held, (size_t)PyTuple_Size(rows) + 1, sizeof *options);
    for (Py_ssize_t i = 0; options && i < PyTuple_Size(rows); i++) {
        int type;
        options[i] = (ecc_option){.offset = (size_t)i * sizeof(option_slot), .help = ""};
        if (!PyArg_ParseTuple(PyTuple_GetItem(rows, i), "sizz", &options[i].name, &type, &options[i].preset,
                              &options[i].words))
            return NULL;
        options[i].type = (ecc_option_type)type;
    }
    return options;
}

bool add_python_stage(handle *runtime, PyObject *declaration) {
    ecc_stage stage = {sizeof stage, ECC_ABI_VERSION, sizeof(ecc_port), sizeof(ecc_option), .run = run_stage};
    PyObject *inputs, *outputs, *options, *function;
    if (!hold_object(&runtime->held, declaration) ||
        !PyArg_ParseTuple(declaration, "ssssO!O!O!O", &stage.name, &stage.family, &stage.summary, &stage.citation,
                          &PyTuple_Type, &inputs, &PyTuple_Type, &outputs, &PyTuple_Type, &options, &function) ||
        !(stage.inputs = take_ports(&runtime->held, inputs)) ||
        !(stage.outputs = take_ports(&runtime->held, outputs)) ||
        !(stage.options = take_options(&runtime->held, options)))
        return false;
    stage.options_size = (size_t)PyTuple_Size(options) * sizeof(option_slot);
    stage.data = function;
    eccflow_error error;
    return eccflow_add_stage(runtime->pointer, &stage, &error) || raise_error(&error);
}
