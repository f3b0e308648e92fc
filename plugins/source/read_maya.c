/* The MAYA catalogue's own format: radiative/psi4/radius=75.00/, with `time` and modes/l=2/m=2/{real,imaginary}. */
#include <eccflow/read/hdf5.h>
#include <string.h>

#define PSI4 "radiative/psi4"

static bool is_maya(const ecc_h5 *file, const char *group) {
    return ecc_h5_is_group(file, group, PSI4);
}

static ecc_status choose_sphere(const ecc_h5 *file, const char **group, double *radius) {
    ecc_names spheres;
    if (ecc_h5_list(file, PSI4, false, &spheres))
        return ECC_FAILED;
    double *radii = ECC_SCRATCH(file->call, double, spheres.count);
    for (size_t k = 0; radii && k < spheres.count; k++)
        radii[k] = ecc_parse_file_name(spheres.items[k]).radius;
    if (!radii || ecc_choose_radius(file->call, file->path, spheres.count, radii, radius))
        return ECC_FAILED;
    for (size_t k = 0; k < spheres.count; k++)
        if (radii[k] == *radius)
            return (*group = ecc_join(file->call, PSI4, spheres.items[k])) ? ECC_OK : ECC_FAILED;
    return ecc_fail(file->call, "%s is a MAYA file without psi4 at any radius", file->path);
}

/* The datasets' paths, such as modes/l=2/m=-1/real, serve as the names of the columns. */
static ecc_status read_sphere(ecc_h5 *file, const ecc_source *source, ecc_columns *columns, double *radius) {
    const char *group = NULL;
    ecc_names names;
    if (choose_sphere(file, &group, radius) || ecc_h5_list(file, group, true, &names))
        return ECC_FAILED;
    for (size_t k = 0; k < names.count; k++) {
        const ecc_meaning meaning = ecc_parse_column_name(names.items[k]);
        const bool is_part = meaning.role == ECC_REAL || meaning.role == ECC_IMAGINARY;
        if (meaning.role != ECC_TIME && !(is_part && ecc_wants_ell(source->options, false, meaning.ell)))
            continue;
        ecc_array array;
        if (ecc_h5_read(file, group, names.items[k], &array) || ecc_add_array(source, columns, names.items[k], &array))
            return ECC_FAILED;
    }
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const char *given = ((const ecc_reader_options *)call->options)->path;
    const char *path = ecc_is_folder(given) ? ecc_h5_find(call, given, is_maya) : given;
    const ecc_source source = ecc_source_named(call, path ? path : given, "psi4");
    ecc_h5 file;
    ecc_columns columns = {0};
    double radius = 0;
    if (ecc_h5_open(call, source.where, &file) || ecc_h5_close(&file, read_sphere(&file, &source, &columns, &radius)))
        return ECC_FAILED;
    return ecc_publish_columns(&source, columns.count, columns.items,
                               &(ecc_modes){.origin = ecc_text(call, "MAYA HDF5, at radius %g", radius)});
}

static int claim(const ecc_call *call, const char *path) {
    return !ecc_h5_find(call, path, is_maya) ? 0 : ecc_is_folder(path) ? 55 : 90;
}

static const ecc_option option_table[] = {ECC_COMMON_READER_OPTIONS, ECC_RADIUS_OPTION, {0}};

ECC_STAGE(.name = "read_maya", .family = "source", .summary = "Read psi4 from a file of the MAYA catalogue",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
