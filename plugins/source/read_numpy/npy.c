/* The .npy format: a magic string, a version, the length of a Python dictionary, that dictionary, and the data. */
#include "numpy.h"
#include <string.h>

static ecc_status damaged(const ecc_source *source) {
    return ecc_fail(source->call, "%s is a truncated or damaged NumPy file: an array's header cannot be read",
                    source->where);
}

static const char *find_value(const char *dictionary, const char *key) {
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : NULL;
}

ecc_status read_npy_header(const ecc_source *source, ecc_bytes npy, npy_header *header) {
    if (npy.size < 12 || memcmp(npy.data, NPY_MAGIC, 6) != 0)
        return damaged(source);
    const size_t start = npy.data[6] == 1 ? 10 : 12;
    size_t length = 0;
    for (size_t at = start; at-- > 8;) /* the lowest byte comes first */
        length = length << 8 | npy.data[at];
    if (length > npy.size - start || length > ECC_MAX_LINE)
        return damaged(source);
    char *dictionary = ECC_SCRATCH(source->call, char, length + 1);
    if (!dictionary)
        return ECC_FAILED;
    memcpy(dictionary, npy.data + start, length);
    dictionary[length] = '\0';
    const char *order = find_value(dictionary, "'fortran_order"), *shape = find_value(dictionary, "'shape");
    *header = (npy_header){find_value(dictionary, "'descr"), order && *order == 'T', 0, {1, 1}, start + length};
    if (!header->type || !order || !shape || *shape != '(')
        return damaged(source);
    for (shape++; ecc_is_digit(*shape); shape += strspn(shape, "L, "), header->rank++) {
        size_t extent = 0;
        for (; ecc_is_digit(*shape); shape++)
            if ((extent = 10 * extent + (size_t)(*shape - '0')) > ECC_MAX_SAMPLES)
                return ecc_fail(source->call, "%s has an array of more than %zu samples, which is the limit",
                                source->where, ECC_MAX_SAMPLES);
        if (header->rank < 2)
            header->extent[header->rank] = extent;
    }
    return *shape == ')' ? ECC_OK : damaged(source);
}

typedef struct {
    const char *name;
    ecc_number_format format;
    size_t parts, offset;
} field;

/* A type such as <f8 or >c16. */
static ecc_status read_type(const ecc_source *source, const char *type, field *found) {
    static const struct {
        const char *code;
        size_t size, parts;
    } known[] = {{"f8'", 8, 1}, {"f4'", 4, 1}, {"c16'", 8, 2}, {"c8'", 4, 2}, {"i8'", 8, 1}, {"i4'", 4, 1}};
    if (*type && type[1] == 'O')
        return ecc_fail(source->call,
                        "%s holds pickled Python objects, which are never read because loading them can run code. "
                        "Save the arrays themselves: numpy.savez(FILE, t=t, h22=h22)",
                        source->where);
    for (size_t k = 0; *type && k < ECC_COUNT(known); k++)
        if (!strncmp(type + 1, known[k].code, strlen(known[k].code))) {
            found->format = (ecc_number_format){known[k].size, type[1] == 'i', *type == '>'};
            found->parts = known[k].parts;
            return ECC_OK;
        }
    ecc_listing code = {0};
    ecc_list_item(&code, "%.*s", (int)ecc_min_size(strcspn(type, "'"), 20), type);
    return ecc_fail(source->call,
                    "%s has an array of type %s; save it as float64, complex128 or their single precisions",
                    source->where, code.text);
}

/* One field, or the list [('t', '<f8'), ('h22', '<c16')] of a structured array. Returns how many; 0 on failure. */
static size_t read_fields(const ecc_source *source, const char *type, field *fields, size_t *record_size) {
    size_t count = 0;
    *record_size = 0;
    for (const char *at = type + 1; count == 0 || (*type == '[' && *at != ']'); count++) {
        fields[count] = (field){.offset = *record_size};
        const char *code = type;
        if (*type == '[') {
            const char *const end = strncmp(at, "('", 2) ? NULL : strstr(at + 2, "', '");
            const char *const close = end ? strchr(end + 4, '\'') : NULL;
            if (!close || close[1] != ')' || count + 1 == ECC_MAX_COLUMNS)
                return ecc_record_failure(source->call,
                                          "%s has a structured array that is not a plain table of numbers",
                                          source->where),
                       0;
            if (!(fields[count].name = ecc_text(source->call, "%.*s", (int)(end - at - 2), at + 2)))
                return 0;
            code = end + 4;
            at = close + 2 + strspn(close + 2, ", ");
        }
        if (read_type(source, code, &fields[count]))
            return 0;
        *record_size += fields[count].parts * fields[count].format.size;
    }
    return count;
}

static double *convert(const ecc_call *call, const field *from, const unsigned char *data, size_t record_size,
                       size_t count) {
    const size_t size = from->format.size;
    double *numbers = ecc_cancelled(call) ? NULL : ECC_KEEP(call, double, count * from->parts);
    if (numbers && record_size == from->parts * size)
        ecc_convert_numbers(from->format, data, size, count * from->parts, numbers);
    else
        for (size_t i = 0; numbers && i < count; i++)
            ecc_convert_numbers(from->format, data + i * record_size + from->offset, size, from->parts,
                                numbers + i * from->parts);
    return numbers;
}

ecc_status read_npy(const ecc_source *source, const char *name, ecc_bytes npy, ecc_columns *columns) {
    npy_header header;
    if (read_npy_header(source, npy, &header))
        return ECC_FAILED;
    size_t record_size;
    field *fields = ECC_SCRATCH(source->call, field, *header.type == '[' ? ECC_MAX_COLUMNS : 1);
    const size_t field_count = fields ? read_fields(source, header.type, fields, &record_size) : 0;
    if (!field_count)
        return ECC_FAILED;
    const char *const title = name ? name : "its array";
    if (header.rank < 1 || header.rank > 2)
        return ecc_fail(source->call, "%s: %s has %zu dimensions; a waveform is a list or a table", source->where,
                        title, header.rank);
    const size_t count = header.extent[0] * header.extent[1], held = npy.size - header.offset;
    if (count > held / record_size)
        return ecc_fail(source->call,
                        "%s is truncated, or its sizes do not add up: %s should have %zu values, and there is room "
                        "for %zu. Copy or save it again",
                        source->where, title, count, held / record_size);
    for (const field *each = fields; each < fields + field_count; each++) {
        const ecc_array array = {header.extent[header.by_columns], header.extent[!header.by_columns], each->parts == 2,
                                 convert(source->call, each, npy.data + header.offset, record_size, count)};
        if (!array.numbers || ecc_add_array(source, columns, each->name ? each->name : name, &array))
            return ECC_FAILED;
    }
    return ECC_OK;
}
