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

/* The binding counts on the GIL. A free-threaded Python turns it on for this module, unless the user has said not to.
 */
static bool has_gil(void) {
#ifdef Py_GIL_DISABLED
    PyObject *is_enabled = PyObject_CallNoArgs(PySys_GetObject("_is_gil_enabled"));
    Py_XDECREF(is_enabled);
    if (is_enabled == Py_False)
        PyErr_SetString(PyExc_ImportError,
                        "eccflow needs the GIL, which PYTHON_GIL=0 or -X gil=0 has turned off; leave that out. "
                        "Measurements release the GIL, so threads still run side by side");
    return is_enabled == Py_True;
#else
    return true;
#endif
}

PyMODINIT_FUNC PyInit__native(void) {
    errors = has_gil() && prepare_arrays() ? PyImport_ImportModule("eccflow._errors") : NULL;
    PyObject *module = errors ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "version", eccflow_version()) != 0)
        Py_CLEAR(module);
    return module;
}
