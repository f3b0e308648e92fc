#include "binding.h"

static PyObject *errors; /* the module eccflow._errors */

PyObject *raise_error(const eccflow_error *error) {
    PyObject *type = PyObject_GetAttrString(errors, error->status == ECCFLOW_INVALID ? "InputError" : "FileError");
    if (type)
        PyErr_Format(type, "%s", error->message);
    Py_XDECREF(type);
    return NULL;
}

static PyMethodDef functions[] = {{"command", native_command, METH_VARARGS},
                                  {"open", native_open, METH_VARARGS},
                                  {"stages", native_stages, METH_VARARGS},
                                  {"compile", native_compile, METH_VARARGS},
                                  {"describe", native_describe, METH_O},
                                  {"save", native_save, METH_VARARGS},
                                  {"can_borrow", native_can_borrow, METH_VARARGS},
                                  {"job", native_job, METH_VARARGS},
                                  {"run", native_run, METH_VARARGS},
                                  {"output", native_output, METH_VARARGS},
                                  {"sinks", native_sinks, METH_O},
                                  {"diagnostic", native_diagnostic, METH_VARARGS},
                                  {"provenance", native_provenance, METH_O},
                                  {"trace", native_trace, METH_O},
                                  {"gather", native_gather, METH_O},
                                  {0}};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "eccflow._native", NULL, -1, functions};

PyMODINIT_FUNC PyInit__native(void) {
    errors = prepare_arrays() ? PyImport_ImportModule("eccflow._errors") : NULL;
    PyObject *module = errors ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "version", eccflow_version()) != 0)
        Py_CLEAR(module);
    return module;
}
