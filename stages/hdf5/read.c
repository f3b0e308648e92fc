#include <eccflow/kit/call.h>
#include <eccflow/kit/hdf5.h>
#include <math.h>

bool ecc_h5_open(const ecc_call *call, const char *path, ecc_h5 *file) {
    call->host->lock(call, "hdf5");
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    *file = (ecc_h5){call, path, H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT)};
    if (file->id < 0)
        call->host->unlock(call, "hdf5");
    return file->id >= 0;
}

void ecc_h5_close(ecc_h5 *file) {
    H5Fclose(file->id);
    file->call->host->unlock(file->call, "hdf5");
}

bool ecc_h5_has(const ecc_h5 *file, const char *name) {
    return H5Lexists(file->id, name, H5P_DEFAULT) > 0;
}

ecc_status ecc_h5_read(ecc_h5 *file, const char *name, ecc_h5_array *array) {
    const hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset), stored = H5Dget_type(dataset);
    const hssize_t length = H5Sget_simple_extent_npoints(space);
    array->is_complex = H5Tget_class(stored) == H5T_COMPOUND;
    const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(pair, "r", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(pair, "i", sizeof(double), H5T_NATIVE_DOUBLE);
    array->length = length > 0 ? (size_t)length : 0;
    array->numbers = length > 0 ? ECC_KEEP(file->call, double, array->length << array->is_complex) : NULL;
    const bool done = array->numbers && H5Dread(dataset, array->is_complex ? pair : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL,
                                                H5P_DEFAULT, array->numbers) >= 0;
    H5Tclose(pair);
    H5Tclose(stored);
    H5Sclose(space);
    H5Dclose(dataset);
    return done ? ECC_OK : ecc_fail(file->call, "%s: the dataset %s cannot be read as numbers", file->path, name);
}

double ecc_h5_number(const ecc_h5 *file, const char *name) {
    double number = NAN;
    const hid_t attribute = H5Aopen(file->id, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, H5T_NATIVE_DOUBLE, &number) < 0)
        number = NAN;
    H5Sclose(space);
    H5Aclose(attribute);
    return number;
}
