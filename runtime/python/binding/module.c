#include "binding.h"

static PyObject *error_type;

PyObject *raise_error(const eccflow_error *error) {
    PyObject *arguments = Py_BuildValue("iN", (int)error->status, text_to_python(error->message));
    if (arguments)
        PyErr_SetObject(error_type, arguments);
    Py_XDECREF(arguments);
    return NULL;
}

static PyMethodDef functions[] = {{"open", native_open, METH_VARARGS},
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
    error_type = prepare_arrays() ? PyErr_NewException("eccflow._native.Error", NULL, NULL) : NULL;
    PyObject *module = error_type ? PyModule_Create(&definition) : NULL;
    if (module && (PyModule_AddObjectRef(module, "Error", error_type) != 0 ||
                   PyModule_AddStringConstant(module, "version", eccflow_version()) != 0))
        Py_CLEAR(module);
    return module;
}
