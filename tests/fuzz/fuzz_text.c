/* Text in any encoding, gzip and tar. An input that starts with '@' gives the file's name and --columns, a line each.
 */
#include "host.h"
#include <eccflow/read/names.h>

static void take_line(const uint8_t **data, size_t *size, char *line, size_t room) {
    size_t length = 0;
    for (; *size && **data != '\n'; ++*data, --*size)
        if (length + 1 < room)
            line[length++] = (char)**data;
    line[length] = '\0';
    *data += *size > 0;
    *size -= *size > 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char name[400] = "", columns[400] = "";
    if (size && *data == '@') {
        take_line(&data, &size, name, sizeof name);
        take_line(&data, &size, columns, sizeof columns);
    }
    read_input(ecc_parse_file_name(name).has_mode ? "input_l2_m1" : "input", columns, data, size);
    return 0;
}
