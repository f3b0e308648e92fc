/* Lifetimes: what C borrows from Python, and the capsules through which Python owns C's objects. */
#include "binding.h"

struct holding {
    holding *next;
    PyObject *object;
    Py_buffer view;
    max_align_t memory[];
};

static holding *add_holding(holding **held, size_t extra) {
    holding *added = PyMem_Calloc(1, sizeof *added + extra);
    if (!added)
        return (holding *)PyErr_NoMemory();
    added->next = *held;
    *held = added;
    return added;
}

void *hold_memory(holding **held, size_t count, size_t item_size) {
    holding *added = add_holding(held, count * item_size);
    return added ? added->memory : NULL;
}

bool hold_object(holding **held, PyObject *object) {
    holding *added = add_holding(held, 0);
    if (added)
        added->object = Py_NewRef(object);
    return added;
}

const char *hold_text(holding **held, PyObject *text) {
    const char *bytes = NULL;
    return PyArg_Parse(text, "s", &bytes) && hold_object(held, text) ? bytes : NULL;
}

const double *hold_numbers(holding **held, PyObject *array, size_t width, size_t *count) {
    holding *added = add_holding(held, 0);
    if (!added || PyObject_GetBuffer(array, &added->view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0)
        return NULL;
    const Py_buffer *view = &added->view;
    if (view->ndim != 1 || strcmp(view->format, width == 2 ? "Zd" : "d") != 0) {
        PyErr_Format(PyExc_TypeError, "expected an aligned array of %s with one dimension",
                     width == 2 ? "complex128" : "float64");
        return NULL;
    }
    *count = (size_t)view->shape[0];
    return view->buf;
}

void release_holdings(holding *held) {
    while (held) {
        holding *next = held->next;
        PyBuffer_Release(&held->view);
        Py_XDECREF(held->object);
        PyMem_Free(held);
        held = next;
    }
}

static void free_pointer(const char *kind, void *pointer) {
    if (strcmp(kind, JOB_CAPSULE) == 0)
        eccflow_job_free(pointer);
    else if (strcmp(kind, GRAPH_CAPSULE) == 0)
        eccflow_graph_release(pointer);
    else
        eccflow_close(pointer);
}

static void free_handle(PyObject *capsule) {
    const char *kind = PyCapsule_GetName(capsule);
    handle *own = PyCapsule_GetPointer(capsule, kind);
    free_pointer(kind, own->pointer);
    release_holdings(own->held);
    Py_XDECREF(own->exceptions);
    Py_XDECREF(own->parent);
    PyMem_Free(own);
}

PyObject *new_handle(const char *kind, void *pointer, PyObject *parent) {
    handle *own = PyMem_Calloc(1, sizeof *own);
    PyObject *capsule = own ? PyCapsule_New(own, kind, free_handle) : PyErr_NoMemory();
    if (own && capsule) {
        *own = (handle){.pointer = pointer, .parent = Py_XNewRef(parent)};
    } else {
        free_pointer(kind, pointer);
        PyMem_Free(own);
    }
    return capsule;
}

handle *open_handle(PyObject *capsule, const char *kind) {
    return PyCapsule_GetPointer(capsule, kind);
}
