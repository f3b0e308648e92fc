/* Files that people give by mistake, known by their first bytes. */
#include <eccflow/read/file.h>
#include <eccflow/read/reader.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PICKLE                                                                                                         \
    "is a Python pickle, which is never read because loading one can run code. Load it in Python and save the arrays " \
    "with numpy.savez"
#define WEB_PAGE "is a web page or XML, not a waveform: the download probably fetched the page about the file"
#define HDF5_SIGNATURE "\211HDF\r\n\032\n"
#define UNPACK(tool) "is compressed with " tool ". Unpack it first; only gzip is read directly"

static const struct {
    const char *start, *fault;
} known[] = {
    {"version https://git-lfs", "is a Git LFS pointer, not the data. Fetch the file with `git lfs pull`"},
    {"/annex/objects/", "is a git-annex pointer, not the data. Fetch the file with `git annex get`"},
    {"\x80\x02", PICKLE},
    {"\x80\x03", PICKLE},
    {"\x80\x04", PICKLE},
    {"\x80\x05", PICKLE},
    {"(dp0\n", PICKLE},
    {"<!", WEB_PAGE},
    {"<html", WEB_PAGE},
    {"<?xml", WEB_PAGE},
    {"{", "is JSON, not a waveform. If it is the metadata of a simulation, give its folder or its .h5 file"},
    {"BZh", UNPACK("bzip2")},
    {"\3757zXZ", UNPACK("xz")},
    {"\x28\xB5\x2F\xFD", UNPACK("zstd")},
    {"\x89PNG", "is a picture, not a waveform"},
    {"%PDF", "is a PDF document, not a waveform"},
    {"IGWD", "is a frame file of detector strain; the measurement needs a waveform's modes"},
    {HDF5_SIGNATURE, "is an HDF5 file, which this reader does not take. Give it by itself, without `--source`"},
    {"\x89HDF", "is a truncated or damaged HDF5 file. Copy or download it again, in binary mode"}};

bool ecc_is_hdf5(const unsigned char *data, size_t size) {
    return size >= ECC_HDF5_SIGNATURE_SIZE && !memcmp(data, HDF5_SIGNATURE, ECC_HDF5_SIGNATURE_SIZE);
}

const char *ecc_known_fault(const unsigned char *head, size_t size) {
    if (!size)
        return "is empty. If it is a download or a copy, fetch it again";
    if (size >= 3 && !memcmp(head, "\xEF\xBB\xBF", 3))
        return ecc_known_fault(head + 3, size - 3);
    while (size > 1 && (*head == ' ' || *head == '\n' || *head == '\r')) {
        head++;
        size--;
    }
    for (size_t k = 0; k < ECC_COUNT(known); k++)
        if (size >= strlen(known[k].start) && !memcmp(head, known[k].start, strlen(known[k].start)))
            return known[k].fault;
    return NULL;
}

ecc_status ecc_check_file(const ecc_call *call, const char *path) {
    struct stat about;
    char reason[128];
    if (stat(path, &about) || access(path, R_OK)) {
        const int error = errno;
        if (error == ENOENT && !lstat(path, &about))
            return ecc_fail(call, "%s is a link to a file that does not exist; under git-annex, run `git annex get`",
                            path);
        return ecc_fail(call, "%s cannot be read: %s", path, ecc_error_text(error, reason, sizeof reason));
    }
    if (S_ISDIR(about.st_mode))
        return ecc_fail(call, "%s is a folder, and this reader takes a file", path);
    if (!S_ISREG(about.st_mode))
        return ecc_fail(call, "%s is a pipe or a device; save its contents to a file first", path);
    unsigned char head[64];
    const char *fault = ecc_known_fault(head, ecc_peek(path, 0, head, sizeof head));
    return fault ? ecc_fail(call, "%s %s", path, fault) : ECC_OK;
}
