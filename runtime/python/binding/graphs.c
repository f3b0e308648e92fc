/* Runtimes, their stages, and graphs. */
#include "binding.h"

static void note_problem(void *problems, bool is_log, const char *message) {
    if (is_log)
        return;
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *list = Py_NewRef((PyObject *)problems);
    append_or_clear(&list, text_to_python(message));
    Py_XDECREF(list);
    PyErr_Clear();
    PyGILState_Release(state);
}

static bool fill_runtime(handle *runtime, PyObject *paths, PyObject *declarations, PyObject *problems) {
    if (!hold_object(&runtime->held, problems))
        return false;
    eccflow_listen(runtime->pointer, note_problem, problems);
    for (Py_ssize_t i = 0; i < PyTuple_Size(paths); i++) {
        eccflow_error error;
        const char *path;
        if (!PyArg_Parse(PyTuple_GetItem(paths, i), "y", &path))
            return false;
        if (!eccflow_add_plugins(runtime->pointer, path, &error))
            return raise_error(&error);
    }
    return add_python_stages(runtime->pointer, &runtime->held, declarations, true);
}

PyObject *native_open(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *paths, *declarations, *problems;
    if (!PyArg_ParseTuple(arguments, "O!O!O!", &PyTuple_Type, &paths, &PyTuple_Type, &declarations, &PyList_Type,
                          &problems))
        return NULL;
    PyObject *capsule = new_handle(RUNTIME_CAPSULE, eccflow_open(), NULL);
    if (capsule && !fill_runtime(open_handle(capsule, RUNTIME_CAPSULE), paths, declarations, problems))
        Py_CLEAR(capsule);
    return capsule;
}

static PyObject *ports_to_python(const ecc_port *ports) {
    PyObject *list = PyList_New(0);
    for (; list && ports->name; ports++)
        append_or_clear(&list, Py_BuildValue("ss", ports->name, eccflow_type_name(ports->type)));
    return list;
}

static PyObject *options_to_python(const ecc_option *options) {
    PyObject *list = PyList_New(0);
    for (char accepted[400]; list && options->name; options++)
        append_or_clear(&list,
                        Py_BuildValue("szNN", options->name, options->preset, text_to_python(options->help),
                                      text_to_python(eccflow_describe_option(options, accepted, sizeof accepted))));
    return list;
}

PyObject *native_stages(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule;
    const char *family;
    const handle *runtime =
        PyArg_ParseTuple(arguments, "Oz", &capsule, &family) ? open_handle(capsule, RUNTIME_CAPSULE) : NULL;
    if (!runtime)
        return NULL;
    const ecc_stage **stages = eccflow_list_stages(runtime->pointer, family);
    PyObject *list = PyList_New(0);
    for (const ecc_stage **at = stages; list && *at; at++)
        append_or_clear(&list, Py_BuildValue("ssNNNNN", (*at)->name, (*at)->family, text_to_python((*at)->summary),
                                             text_to_python((*at)->citation), ports_to_python((*at)->inputs),
                                             ports_to_python((*at)->outputs), options_to_python((*at)->options)));
    free(stages);
    return list;
}

static bool edit_pipeline(eccflow_pipeline *pipeline, PyObject *settings, PyObject *supplied, PyObject *kept) {
    eccflow_error error;
    const char *key, *value;
    for (Py_ssize_t i = 0; i < PyTuple_Size(settings); i++) {
        if (!PyArg_Parse(PyTuple_GetItem(settings, i), "(ss)", &key, &value))
            return false;
        if (!eccflow_pipeline_set(pipeline, key, value, &error))
            return raise_error(&error);
    }
    for (Py_ssize_t i = 0; i < PyTuple_Size(supplied); i++) {
        int type, is_required;
        if (!PyArg_Parse(PyTuple_GetItem(supplied, i), "(sip)", &key, &type, &is_required))
            return false;
        if (!eccflow_pipeline_supply(pipeline, key, (ecc_type)type, &error) && is_required)
            return raise_error(&error);
    }
    for (Py_ssize_t i = 0; i < PyTuple_Size(kept); i++) {
        if (!PyArg_Parse(PyTuple_GetItem(kept, i), "s", &key))
            return false;
        eccflow_pipeline_keep(pipeline, key);
    }
    return true;
}

PyObject *native_compile(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule, *settings, *supplied, *kept;
    const char *name, *json;
    if (!PyArg_ParseTuple(arguments, "OszO!O!O!", &capsule, &name, &json, &PyTuple_Type, &settings, &PyTuple_Type,
                          &supplied, &PyTuple_Type, &kept))
        return NULL;
    const handle *runtime = open_handle(capsule, RUNTIME_CAPSULE);
    if (!runtime)
        return NULL;
    eccflow_error error;
    eccflow_pipeline *pipeline = json ? eccflow_pipeline_parse(runtime->pointer, name, json, strlen(json), &error)
                                      : eccflow_pipeline_load(runtime->pointer, name, &error);
    if (!pipeline)
        return raise_error(&error);
    const bool is_edited = edit_pipeline(pipeline, settings, supplied, kept);
    eccflow_graph *graph = is_edited ? eccflow_compile(pipeline, &error) : NULL;
    eccflow_pipeline_free(pipeline);
    return graph ? new_handle(GRAPH_CAPSULE, graph, capsule) : is_edited ? raise_error(&error) : NULL;
}

PyObject *native_describe(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const handle *own = open_handle(capsule, GRAPH_CAPSULE);
    if (!own)
        return NULL;
    const eccflow_graph *graph = own->pointer;
    PyObject *stages = PyList_New(0);
    for (size_t n = 0; stages && n < eccflow_graph_size(graph); n++)
        if (eccflow_graph_node(graph, n).live)
            append_or_clear(&stages, text_to_python(eccflow_graph_node(graph, n).stage));
    return Py_BuildValue("NnnN", stages, (Py_ssize_t)eccflow_graph_axes(graph),
                         (Py_ssize_t)eccflow_graph_combinations(graph),
                         PyBool_FromLong(eccflow_graph_has_result(graph)));
}

static bool take_warnings(holding **held, PyObject *pairs, eccflow_output *output) {
    output->warning_count = (size_t)PyTuple_Size(pairs);
    ecc_warning *warnings = hold_memory(held, output->warning_count, sizeof *warnings);
    for (size_t i = 0; warnings && i < output->warning_count; i++)
        if (!PyArg_ParseTuple(PyTuple_GetItem(pairs, (Py_ssize_t)i), "ss", &warnings[i].flag, &warnings[i].message))
            return false;
    return (output->warnings = warnings);
}

PyObject *native_save(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule, *object, *warnings;
    const char *provenance, *path, *format;
    int type;
    if (!PyArg_ParseTuple(arguments, "OiOO!zyz", &capsule, &type, &object, &PyTuple_Type, &warnings, &provenance, &path,
                          &format))
        return NULL;
    const handle *runtime = open_handle(capsule, RUNTIME_CAPSULE);
    holding *held = NULL;
    any_value value;
    eccflow_output output = {.type = (ecc_type)type, .value = &value};
    bool fine =
        runtime && value_from_python(&held, output.type, object, &value) && take_warnings(&held, warnings, &output);
    if (fine) {
        eccflow_error error;
        PyThreadState *thread = PyEval_SaveThread();
        fine = eccflow_save(runtime->pointer, &output, provenance, path, format, &error);
        PyEval_RestoreThread(thread);
        if (!fine)
            raise_error(&error);
    }
    release_holdings(held);
    return fine ? Py_NewRef(Py_None) : NULL;
}
