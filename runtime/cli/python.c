/* What needs Python: posterior and match, since waveform models live there, and any command with a Python file as a
 * plugin. The program becomes the interpreter. The package holds a copy of the program, which it runs with
 * `add_python_file` set (python/binding/command.c), so the program itself never links Python. */
#include "cli/cli.h"

#include "system/system.h"
#include <errno.h>
#include <unistd.h>

/* The package's folder takes the place of the working directory on Python's path. */
static const char script[] = "import sys\n"
                             "sys.path[:sys.path[0] == ''] = [sys.argv.pop(1)]\n"
                             "import eccflow_command\n"
                             "eccflow_command.in_python()";

bool (*add_python_file)(eccflow_runtime *runtime, const char *path, eccflow_error *error);

bool needs_python(int count, char **words) {
    for (int at = 1; at < count && !add_python_file && !same(words[at], "--"); at++) {
        const bool names_plugin = same(words[at - 1], "--plugins") || strstr(words[at], "--plugins=") == words[at];
        if (names_plugin && ends_with(words[at], ".py"))
            return true;
    }
    return false;
}

bool add_plugins(eccflow_runtime *runtime, const char *path, eccflow_error *error) {
    return (add_python_file && ends_with(path, ".py") ? add_python_file : eccflow_add_plugins)(runtime, path, error);
}

int hand_over_to_python(int count, char **words) {
    char *program = program_path();
    char *package = program ? format_text("%.*s/../lib/eccflow/python", (int)(strrchr(program, '/') - program), program)
                            : copy_text("");
    const char *named = getenv("ECCFLOW_PYTHON"), *python = named && *named ? named : "python3";
    const char **arguments = allocate((size_t)count + 5, sizeof(char *));
    memcpy(arguments, (const char *[]){python, "-c", script, package}, 4 * sizeof(char *));
    memcpy(arguments + 4, words, (size_t)count * sizeof(char *));
    if (access(package, F_OK) != 0) {
        complain(ECCFLOW_INVALID,
                 "this command needs the Python package, which this build lacks; 'pip install' eccflow's "
                 "source folder or wheel, and use the command that it brings");
    } else {
        execvp(python, (char *const *)arguments);
        complain(ECCFLOW_INVALID,
                 "this command runs in Python, and %s cannot be started (%s); name one in ECCFLOW_PYTHON", python,
                 strerror(errno));
    }
    free(arguments);
    free(package);
    free(program);
    return ECCFLOW_INVALID;
}

const command posterior_command = {"posterior",
                                   "SAMPLES [-g GENERATOR] (--fref HERTZ | --mfref F | --tref SECONDS) [-o OUT]",
                                   "add e_gw and l_gw to posterior samples"};
const command match_command = {"match", "(FILE | --eccentricity E --anomaly L) -g GENERATOR (--fref HERTZ | --mfref F)",
                               "find the inputs for which a waveform model has a given e_gw and l_gw"};
