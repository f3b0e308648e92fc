/* The program itself, run inside Python so that it can take a Python file as a plugin. cli/python.c is the way here. */
#include "binding.h"

#include "cli/cli.h"
#include <pthread.h>

int main(int argc, char **argv);

static PyObject *declarations_in;
static holding *declarations; /* for as long as the process lasts */
/* On the command's thread, while the program runs without the GIL. */
static _Thread_local PyThreadState *paused;

static bool add_file(eccflow_runtime *runtime, const char *path, eccflow_error *error) {
    PyEval_RestoreThread(paused);
    paused = NULL;
    PyObject *found = PyObject_CallFunction(declarations_in, "y", path);
    const bool fine = found && add_python_stages(runtime, &declarations, found, false);
    if (!fine) {
        PyObject *exception = take_exception(), *text = PyObject_Str(exception);
        const char *message = text ? PyUnicode_AsUTF8AndSize(text, NULL) : NULL;
        set_error(error, ECCFLOW_INVALID, "%s", message ? message : "the Python plugin cannot be loaded");
        PyErr_Clear();
        Py_XDECREF(text);
        Py_DECREF(exception);
    }
    Py_XDECREF(found);
    paused = PyEval_SaveThread();
    return fine;
}

/* A batch forks its workers, and Python must know: a plugin may have started a thread that holds one of its locks.
 * It knows already of a fork that Python code asks for. */
static void before_fork(void) {
    if (paused && !is_inside_stage()) {
        PyEval_RestoreThread(paused);
        PyOS_BeforeFork();
    }
}

static void after_fork(void (*tell_python)(void)) {
    if (paused && !is_inside_stage()) {
        tell_python();
        PyEval_SaveThread();
    }
}

static void in_parent(void) {
    after_fork(PyOS_AfterFork_Parent);
}

static void in_child(void) {
    after_fork(PyOS_AfterFork_Child);
}

PyObject *native_command(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given;
    if (!PyArg_ParseTuple(arguments, "O!O", &PyTuple_Type, &given, &declarations_in))
        return NULL;
    const int count = (int)PyTuple_Size(given);
    char **words = hold_memory(&declarations, (size_t)count + 1, sizeof *words);
    if (!words)
        return NULL;
    for (int i = 0; i < count; i++)
        if (!(words[i] = PyBytes_AsString(PyTuple_GetItem(given, i))))
            return NULL;
    add_python_file = add_file;
    pthread_atfork(before_fork, in_parent, in_child);
    paused = PyEval_SaveThread();
    const int status = main(count, words);
    PyEval_RestoreThread(paused);
    paused = NULL;
    return PyLong_FromLong(status);
}
