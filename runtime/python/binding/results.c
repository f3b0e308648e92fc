/* What a job leaves behind. */
#include "binding.h"

static eccflow_job *job_in(PyObject *capsule) {
    const handle *own = open_handle(capsule, JOB_CAPSULE);
    return own ? own->pointer : NULL;
}

static PyObject *output_to_python(eccflow_output output, PyObject *capsule) {
    PyObject *warnings = PyList_New(0);
    for (size_t i = 0; warnings && i < output.warning_count; i++)
        append_or_clear(&warnings, Py_BuildValue("NN", text_to_python(output.warnings[i].flag),
                                                 text_to_python(output.warnings[i].message)));
    if (!warnings)
        return NULL;
    PyObject *failure = output.status
                            ? Py_BuildValue("NNN", text_to_python(eccflow_failure_kind(job_in(capsule), &output)),
                                            text_to_python(output.failure), text_to_python(output.failed_node))
                            : Py_NewRef(Py_None);
    return Py_BuildValue("iNNN", (int)output.type, value_to_python(output.type, output.value, capsule), warnings,
                         failure);
}

PyObject *native_output(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule;
    const char *name = NULL;
    Py_ssize_t combination = 0;
    eccflow_job *job = PyArg_ParseTuple(arguments, "O|zn", &capsule, &name, &combination) ? job_in(capsule) : NULL;
    return job ? output_to_python(eccflow_job_output(job, (size_t)combination, name), capsule) : NULL;
}

PyObject *native_sinks(PyObject *Py_UNUSED(module), PyObject *capsule) {
    eccflow_job *job = job_in(capsule);
    return job ? output_to_python(eccflow_job_sinks(job), capsule) : NULL;
}

PyObject *native_diagnostic(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule;
    const char *output, *name;
    eccflow_job *job = PyArg_ParseTuple(arguments, "Oss", &capsule, &output, &name) ? job_in(capsule) : NULL;
    return job ? value_to_python(ECC_TABLE, eccflow_job_diagnostic(job, 0, output, name), capsule) : NULL;
}

PyObject *native_provenance(PyObject *Py_UNUSED(module), PyObject *capsule) {
    eccflow_job *job = job_in(capsule);
    return job ? text_to_python(eccflow_job_provenance(job)) : NULL;
}

PyObject *native_trace(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const handle *job = open_handle(capsule, JOB_CAPSULE);
    if (!job)
        return NULL;
    const eccflow_graph *graph = open_handle(job->parent, GRAPH_CAPSULE)->pointer;
    PyObject *rows = PyList_New(0);
    for (size_t n = 0; rows && n < eccflow_graph_size(graph); n++) {
        const eccflow_trace trace = eccflow_job_trace(job->pointer, n);
        if (trace.state == ECCFLOW_RAN || trace.state == ECCFLOW_BROKE)
            append_or_clear(&rows, Py_BuildValue("szd", eccflow_graph_node(graph, n).name, trace.stage, trace.seconds));
    }
    return rows;
}

PyObject *native_gather(PyObject *Py_UNUSED(module), PyObject *capsules) {
    const Py_ssize_t count = PyTuple_Size(capsules);
    eccflow_gathering *gathering = eccflow_gathering_new();
    Py_ssize_t gathered = 0;
    for (eccflow_job *job; gathered < count && (job = job_in(PyTuple_GetItem(capsules, gathered))); gathered++)
        eccflow_gather(gathering, job);
    PyObject *result =
        gathered != count
            ? NULL
            : Py_BuildValue("NN", value_to_python(ECC_TABLE, eccflow_gathering_table(gathering), capsules),
                            text_to_python(eccflow_gathering_provenance(gathering)));
    eccflow_gathering_free(gathering);
    return result;
}
