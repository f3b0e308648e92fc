/* Values from Python's tuples. Arrays are borrowed, and every length is checked, since stages trust them. */
#include "binding.h"

bool take_samples(holding **held, PyObject *array, size_t width, size_t length, const double **samples) {
    size_t count = 0;
    *samples = hold_numbers(held, array, width, &count);
    if (*samples && count != length)
        PyErr_Format(PyExc_ValueError, "an array has %zu values, and its time axis has %zu", count, length);
    return *samples && count == length;
}

static bool take_optional_samples(holding **held, PyObject *array, size_t length, const double **samples) {
    return array == Py_None || take_samples(held, array, 1, length, samples);
}

static bool take_optional_number(PyObject *object, bool *is_given, double *number) {
    *is_given = object != Py_None;
    return !*is_given || PyArg_Parse(object, "d", number);
}

static bool take_modes(holding **held, PyObject *object, ecc_modes *modes) {
    PyObject *t, *arrays, *memory_from, *t_merger, *origin, *t_relaxed, *key, *h;
    int quantity, is_coprecessing;
    *modes = (ecc_modes){.size = sizeof *modes};
    if (!PyArg_ParseTuple(object, "OO!ipOOdOO", &t, &PyDict_Type, &arrays, &quantity, &is_coprecessing, &memory_from,
                          &t_merger, &modes->junk_orbits, &origin, &t_relaxed) ||
        !take_optional_number(t_relaxed, &modes->has_t_relaxed, &modes->t_relaxed) ||
        !take_optional_number(memory_from, &modes->has_memory, &modes->memory_from) ||
        !take_optional_number(t_merger, &modes->has_merger, &modes->t_merger) ||
        !(modes->origin = hold_text(held, origin)) || !(modes->t = hold_numbers(held, t, 1, &modes->length)))
        return false;
    modes->quantity = (ecc_quantity)quantity;
    modes->frame = is_coprecessing ? ECC_COPRECESSING : ECC_INERTIAL;
    const size_t room = (size_t)PyDict_Size(arrays);
    ecc_mode *list = hold_memory(held, room, sizeof *list);
    for (Py_ssize_t at = 0; list && modes->count < room && PyDict_Next(arrays, &at, &key, &h); modes->count++) {
        ecc_mode *mode = &list[modes->count];
        if (!PyArg_Parse(key, "(ii)", &mode->ell, &mode->m) || !take_samples(held, h, 2, modes->length, &mode->h))
            return false;
    }
    modes->modes = list;
    return list;
}

/* The usual input needs no conversion, and finding that out in Python would cost as much as a stage. */
PyObject *native_can_borrow(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *t, *arrays, *key, *h;
    if (!PyArg_UnpackTuple(arguments, "can_borrow", 2, 2, &t, &arrays))
        return NULL;
    holding *held = NULL;
    size_t length = 0;
    bool can = is_plain_array(t) && PyDict_CheckExact(arrays) && hold_numbers(&held, t, 1, &length);
    ecc_mode mode;
    for (Py_ssize_t at = 0; can && PyDict_Next(arrays, &at, &key, &h);)
        can = PyTuple_CheckExact(key) && PyArg_ParseTuple(key, "ii", &mode.ell, &mode.m) && mode.ell < 1000 &&
              labs(mode.m) <= mode.ell && is_plain_array(h) && take_samples(&held, h, 2, length, &mode.h);
    PyErr_Clear();
    release_holdings(held);
    return PyBool_FromLong(can);
}

static bool take_series(holding **held, PyObject *object, ecc_series *series) {
    PyObject *t, *amplitude, *phase, *omega, *amplitude_asymmetry, *omega_asymmetry, *t_merger;
    int filtered, is_orbital;
    *series = (ecc_series){.size = sizeof *series};
    if (!PyArg_ParseTuple(object, "OOOOOOOpdp", &t, &amplitude, &phase, &omega, &amplitude_asymmetry, &omega_asymmetry,
                          &t_merger, &filtered, &series->noise, &is_orbital))
        return false;
    series->filtered = filtered;
    series->is_orbital = is_orbital;
    series->t = hold_numbers(held, t, 1, &series->length);
    return series->t && take_optional_number(t_merger, &series->has_merger, &series->t_merger) &&
           take_samples(held, amplitude, 1, series->length, &series->amplitude) &&
           take_samples(held, phase, 1, series->length, &series->phase) &&
           take_samples(held, omega, 1, series->length, &series->omega) &&
           take_optional_samples(held, amplitude_asymmetry, series->length, &series->amplitude_asymmetry) &&
           take_optional_samples(held, omega_asymmetry, series->length, &series->omega_asymmetry);
}

static bool take_passages(holding **held, PyObject *object, ecc_passages *passages) {
    PyObject *t, *omega, *phase;
    return PyArg_ParseTuple(object, "OOO", &t, &omega, &phase) &&
           (passages->t = hold_numbers(held, t, 1, &passages->count)) &&
           take_optional_samples(held, omega, passages->count, &passages->omega) &&
           take_optional_samples(held, phase, passages->count, &passages->phase);
}

static bool take_extrema(holding **held, PyObject *object, ecc_extrema *extrema) {
    PyObject *pericenters, *apocenters;
    *extrema = (ecc_extrema){.size = sizeof *extrema};
    return PyArg_ParseTuple(object, "OO", &pericenters, &apocenters) &&
           take_passages(held, pericenters, &extrema->pericenters) &&
           take_passages(held, apocenters, &extrema->apocenters);
}

static bool take_decision(holding **held, PyObject *object, ecc_decision *decision) {
    PyObject *reason;
    int yes;
    *decision = (ecc_decision){.size = sizeof *decision};
    if (!PyArg_ParseTuple(object, "pdO", &yes, &decision->evidence, &reason))
        return false;
    decision->yes = yes;
    return (decision->reason = hold_text(held, reason));
}

static bool take_field(holding **held, PyObject *object, ecc_field *field) {
    PyObject *name, *values;
    int is_boolean, is_scalar;
    if (!PyArg_ParseTuple(object, "OppO", &name, &is_boolean, &is_scalar, &values) ||
        !(field->name = hold_text(held, name)))
        return false;
    field->scalar = is_scalar;
    field->kind = PyTuple_Check(values) ? ECC_TEXTS : is_boolean ? ECC_BOOLEANS : ECC_NUMBERS;
    if (field->kind != ECC_TEXTS)
        return (field->numbers = hold_numbers(held, values, 1, &field->count));
    field->count = (size_t)PyTuple_Size(values);
    const char **texts = hold_memory(held, field->count, sizeof(char *));
    for (size_t i = 0; texts && i < field->count; i++)
        if (!(texts[i] = hold_text(held, PyTuple_GetItem(values, (Py_ssize_t)i))))
            return false;
    return (field->texts = texts);
}

static const ecc_field *take_fields(holding **held, PyObject *tuple, size_t *count) {
    *count = (size_t)PyTuple_Size(tuple);
    ecc_field *fields = hold_memory(held, *count, sizeof *fields);
    for (size_t i = 0; fields && i < *count; i++)
        if (!take_field(held, PyTuple_GetItem(tuple, (Py_ssize_t)i), &fields[i]))
            return NULL;
    return fields;
}

/* The runtime checks that the columns are equally long. */
static bool take_table(holding **held, PyObject *object, ecc_table *table) {
    PyObject *columns, *attributes;
    *table = (ecc_table){.size = sizeof *table};
    if (!PyArg_ParseTuple(object, "O!O!", &PyTuple_Type, &columns, &PyTuple_Type, &attributes) ||
        !(table->columns = take_fields(held, columns, &table->column_count)))
        return false;
    table->rows = table->column_count ? table->columns[0].count : 0;
    return (table->attributes = take_fields(held, attributes, &table->attribute_count));
}

bool value_from_python(holding **held, ecc_type type, PyObject *object, any_value *value) {
    switch (type) {
    case ECC_MODES:
        return take_modes(held, object, &value->modes);
    case ECC_SERIES:
        return take_series(held, object, &value->series);
    case ECC_EXTREMA:
        return take_extrema(held, object, &value->extrema);
    case ECC_DECISION:
        return take_decision(held, object, &value->decision);
    case ECC_TABLE:
        return take_table(held, object, &value->table);
    default:
        PyErr_Format(PyExc_TypeError, "a %s cannot be handed to the runtime; return it from a stage",
                     eccflow_type_name(type));
        return false;
    }
}
