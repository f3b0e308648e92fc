/* Values as Python's tuples. Arrays are made by numpy.frombuffer, so no NumPy header or ABI is involved. */
#include "binding.h"

#include <math.h>

/* Read-only bytes that keep their owner alive. */
typedef struct {
    PyObject head;
    PyObject *owner;
    const void *bytes;
    Py_ssize_t size;
} view;

static PyObject *view_type, *array_type, *frombuffer;

static int lend_bytes(PyObject *self, Py_buffer *buffer, int flags) {
    return PyBuffer_FillInfo(buffer, self, (void *)((view *)self)->bytes, ((view *)self)->size, 1, flags);
}

static void free_view(PyObject *self) {
    Py_XDECREF(((view *)self)->owner);
    PyObject_Free(self);
    Py_DECREF(view_type);
}

bool prepare_arrays(void) {
    PyType_Slot slots[] = {
        {Py_bf_getbuffer, __extension__(void *) lend_bytes}, {Py_tp_dealloc, __extension__(void *) free_view}, {0}};
    PyType_Spec spec = {"eccflow._native.View", sizeof(view), 0, Py_TPFLAGS_DEFAULT, slots};
    PyObject *numpy = PyImport_ImportModule("numpy");
    array_type = numpy ? PyObject_GetAttrString(numpy, "ndarray") : NULL;
    frombuffer = array_type ? PyObject_GetAttrString(numpy, "frombuffer") : NULL;
    view_type = frombuffer ? PyType_FromSpec(&spec) : NULL;
    Py_XDECREF(numpy);
    return view_type;
}

bool is_plain_array(PyObject *object) {
    return (PyObject *)Py_TYPE(object) == array_type;
}

/* Takes ownership of the bytes. A NULL dtype is float64. */
static PyObject *array_over(PyObject *bytes, const char *dtype) {
    PyObject *array = !bytes  ? NULL
                      : dtype ? PyObject_CallFunction(frombuffer, "Os", bytes, dtype)
                              : PyObject_CallFunctionObjArgs(frombuffer, bytes, NULL);
    Py_XDECREF(bytes);
    return array;
}

static PyObject *copy_bytes(size_t count, const double *numbers) {
    return PyByteArray_FromStringAndSize((const char *)numbers, (Py_ssize_t)(count * sizeof *numbers));
}

PyObject *copy_to_array(size_t count, const double *numbers) {
    return array_over(copy_bytes(count, numbers), NULL);
}

static PyObject *samples_to_python(size_t length, const double *numbers, size_t width, PyObject *owner) {
    const char *dtype = width == 2 ? "complex128" : NULL;
    if (!numbers && length)
        return Py_NewRef(Py_None);
    if (PyList_Check(owner) || !length)
        return array_over(copy_bytes(width * length, numbers), dtype);
    view *lent = (view *)PyType_GenericAlloc((PyTypeObject *)view_type, 0);
    if (lent)
        *lent = (view){lent->head, Py_NewRef(owner), numbers, (Py_ssize_t)(width * length * sizeof *numbers)};
    return array_over((PyObject *)lent, dtype);
}

/* Messages may quote a file's bytes, or have been cut short within a character. */
PyObject *text_to_python(const char *text) {
    return PyUnicode_DecodeUTF8(text ? text : "", text ? (Py_ssize_t)strlen(text) : 0, "replace");
}

void append_or_clear(PyObject **list, PyObject *item) {
    if (!item || PyList_Append(*list, item) != 0)
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

/* Takes ownership of the key and the item, as append_or_clear does. */
static void put_or_clear(PyObject **dict, PyObject *key, PyObject *item) {
    if (!key || !item || PyDict_SetItem(*dict, key, item) != 0)
        Py_CLEAR(*dict);
    Py_XDECREF(key);
    Py_XDECREF(item);
}

static PyObject *optional_number(bool is_given, double number) {
    return is_given ? PyFloat_FromDouble(number) : Py_NewRef(Py_None);
}

static PyObject *modes_to_python(const ecc_modes *modes, PyObject *owner) {
    PyObject *arrays = PyDict_New();
    for (size_t k = 0; arrays && k < modes->count; k++)
        put_or_clear(&arrays, Py_BuildValue("ii", modes->modes[k].ell, modes->modes[k].m),
                     samples_to_python(modes->length, modes->modes[k].h, 2, owner));
    return !arrays
               ? NULL
               : Py_BuildValue("NNiiNNdNN", samples_to_python(modes->length, modes->t, 1, owner), arrays,
                               (int)modes->quantity, modes->frame == ECC_COPRECESSING,
                               optional_number(modes->has_memory, modes->memory_from),
                               optional_number(modes->has_merger, modes->t_merger), modes->junk_orbits,
                               text_to_python(modes->origin), optional_number(modes->has_t_relaxed, modes->t_relaxed));
}

static PyObject *series_to_python(const ecc_series *series, PyObject *owner) {
    const double *columns[] = {series->t,     series->amplitude,           series->phase,
                               series->omega, series->amplitude_asymmetry, series->omega_asymmetry};
    PyObject *arrays = PyList_New(0);
    for (size_t c = 0; arrays && c < sizeof columns / sizeof *columns; c++)
        append_or_clear(&arrays, samples_to_python(series->length, columns[c], 1, owner));
    return Py_BuildValue("NNNdN", arrays, optional_number(series->has_merger, series->t_merger),
                         PyBool_FromLong(series->filtered), series->noise, PyBool_FromLong(series->is_orbital));
}

static PyObject *passages_to_python(const ecc_passages *passages) {
    return Py_BuildValue("NNN", copy_to_array(passages->count, passages->t),
                         copy_to_array(passages->count, passages->omega),
                         copy_to_array(passages->count, passages->phase));
}

static PyObject *evaluate_curve(PyObject *self, PyObject *times) {
    const ecc_curve *curve = PyLong_AsVoidPtr(PyTuple_GetItem(self, 0));
    PyObject *owner = PyTuple_GetItem(self, 1), *result = NULL;
    if (PyList_Check(owner) && PyList_Size(owner) == 0)
        return PyErr_Format(PyExc_RuntimeError, "this curve was lent to a stage that has returned; evaluate it there, "
                                                "or keep it as an output of eccflow.run");
    holding *held = NULL;
    size_t count = 0;
    const double *t = hold_numbers(&held, times, 1, &count);
    double *values = t ? hold_memory(&held, 2 * count, sizeof *values) : NULL;
    if (values) {
        curve->evaluate(curve->state, count, t, values, values + count);
        result = Py_BuildValue("NN", copy_to_array(count, values), copy_to_array(count, values + count));
    }
    release_holdings(held);
    return result;
}

/* A stage's input struct may be gone while a curve that it published still uses the input's state, hence the copy. */
static PyObject *curve_to_python(const ecc_curve *curve, PyObject *owner) {
    static PyMethodDef evaluate = {"evaluate", evaluate_curve, METH_O, "(values, slopes) at an array of times"};
    PyObject *copy = PyByteArray_FromStringAndSize((const char *)curve, sizeof *curve);
    PyObject *self = copy ? Py_BuildValue("NON", PyLong_FromVoidPtr(PyByteArray_AsString(copy)), owner, copy) : NULL;
    PyObject *function = self ? PyCFunction_NewEx(&evaluate, self, NULL) : NULL;
    Py_XDECREF(self);
    return Py_BuildValue("Nddd", function, curve->t_min, curve->t_max, curve->residual);
}

/* They stay numbers if one is missing. */
static PyObject *booleans_to_python(const ecc_field *field) {
    for (size_t i = 0; i < field->count; i++)
        if (isnan(field->numbers[i]))
            return copy_to_array(field->count, field->numbers);
    PyObject *bytes = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)field->count);
    for (size_t i = 0; bytes && i < field->count; i++)
        PyByteArray_AsString(bytes)[i] = (char)(field->numbers[i] != 0);
    return array_over(bytes, "bool");
}

static PyObject *field_to_python(const ecc_field *field, bool is_scalar) {
    if (is_scalar && field->kind == ECC_TEXTS)
        return text_to_python(field->texts[0]);
    if (is_scalar && field->kind == ECC_BOOLEANS)
        return isnan(field->numbers[0]) ? Py_BuildValue("") : PyBool_FromLong(field->numbers[0] != 0);
    if (is_scalar)
        return PyFloat_FromDouble(field->numbers[0]);
    if (field->kind != ECC_TEXTS)
        return field->kind == ECC_BOOLEANS ? booleans_to_python(field) : copy_to_array(field->count, field->numbers);
    PyObject *texts = PyList_New(0);
    for (size_t i = 0; texts && i < field->count; i++)
        append_or_clear(&texts, text_to_python(field->texts[i]));
    return texts;
}

static PyObject *fields_to_python(size_t count, const ecc_field *fields, bool are_columns) {
    PyObject *dict = PyDict_New();
    for (size_t i = 0; dict && i < count; i++)
        put_or_clear(&dict, text_to_python(fields[i].name),
                     field_to_python(&fields[i], fields[i].scalar && !are_columns));
    return dict;
}

PyObject *value_to_python(ecc_type type, const void *value, PyObject *owner) {
    const ecc_extrema *extrema = value;
    const ecc_decision *decision = value;
    const ecc_table *table = value;
    switch (value ? type : ECC_ANY) {
    case ECC_MODES:
        return modes_to_python(value, owner);
    case ECC_SERIES:
        return series_to_python(value, owner);
    case ECC_EXTREMA:
        return Py_BuildValue("NN", passages_to_python(&extrema->pericenters), passages_to_python(&extrema->apocenters));
    case ECC_CURVE:
        return curve_to_python(value, owner);
    case ECC_DECISION:
        return Py_BuildValue("NdN", PyBool_FromLong(decision->yes), decision->evidence,
                             text_to_python(decision->reason));
    case ECC_TABLE:
        return Py_BuildValue("NN", fields_to_python(table->column_count, table->columns, true),
                             fields_to_python(table->attribute_count, table->attributes, false));
    default:
        return Py_NewRef(Py_None);
    }
}
