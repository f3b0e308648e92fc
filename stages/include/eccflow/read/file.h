/* Files and folders, for readers. Everything returned is scratch memory. */
#ifndef ECCFLOW_READ_FILE_H
#define ECCFLOW_READ_FILE_H

#include <eccflow/portable.h>
#include <eccflow/stage.h>

/* The contents of a file. ECC_PADDING zeros follow them, so that a parser may look ahead. */
enum { ECC_PADDING = 8 };
typedef struct {
    unsigned char *data;
    size_t size;
} ecc_bytes;

typedef struct {
    size_t count, room;
    const char **items;
} ecc_names;

bool ecc_is_file(const char *path);
bool ecc_is_folder(const char *path);
const char *ecc_base_name(const char *path);
bool ecc_ends_with(const char *text, const char *ending);
/* folder/name, or the name alone if the folder is ""; NULL when memory runs out. */
const char *ecc_join(const ecc_call *call, const char *folder, const char *name);

/* Reads up to `room` bytes of a regular file from `offset` on, and says how many it got. It records no failure. */
size_t ecc_peek(const char *path, uint64_t offset, void *buffer, size_t room);
/* Room for `size` bytes, and the zeros after them. */
ecc_status ecc_new_bytes(const ecc_call *call, size_t size, ecc_bytes *bytes);
ecc_status ecc_read_file(const ecc_call *call, const char *path, ecc_bytes *bytes);
/* A small text beside the waveforms, such as a table or metadata: gzipped or not, in any encoding of encoding.h. It is
 * refused if it is past ECC_MAX_SIDE_FILE, or holds a zero byte or a line past ECC_MAX_LINE. */
enum { ECC_MAX_SIDE_FILE = 1 << 30 };
ecc_status ecc_read_side_file(const ecc_call *call, const char *path, char **text);

/* Puts a file into the input's checksum. ecc_read_file and ecc_h5_open do it; so should a search that finds none. */
void ecc_note_file(const ecc_call *call, const char *path);

/* Adds a copy of `name`. */
ecc_status ecc_add_name(const ecc_call *call, ecc_names *names, const char *name);
/* The paths in a folder, hidden ones aside, sorted with numbers in their natural order. */
ecc_status ecc_list_folder(const ecc_call *call, const char *folder, ecc_names *paths);
/* The same, with what a simulation keeps in data/ and in its restarts, output-NNNN/ and output-NNNN/NAME/. */
ecc_status ecc_list_simulation(const ecc_call *call, const char *folder, ecc_names *paths);

/* If the start of a file shows that it is no waveform, what it is and what to do, as "is empty: ..."; else NULL. */
const char *ecc_known_fault(const unsigned char *head, size_t size);
/* Fails if the file is missing, unreadable or has such a fault. */
ecc_status ecc_check_file(const ecc_call *call, const char *path);

enum { ECC_HDF5_SIGNATURE_SIZE = 8 };
bool ecc_is_hdf5(const unsigned char *data, size_t size);
bool ecc_is_gzip(const unsigned char *data, size_t size);
/* Replaces gzipped bytes by what they hold, and leaves any others. */
ecc_status ecc_gunzip(const ecc_call *call, const char *where, ecc_bytes *bytes);
/* The same for text, or a tar archive. It stops at a line that is past the limit, before that can fill the memory. */
ecc_status ecc_gunzip_text(const ecc_call *call, const char *where, ecc_bytes *bytes);
/* The start of a file, decompressed if it is gzipped; how many bytes that gave. It records no failure. */
size_t ecc_peek_through_gzip(const char *path, unsigned char *buffer, size_t room);

typedef enum { ECC_ZLIB = 15, ECC_GZIP = 15 + 16, ECC_RAW_DEFLATE = -15 } ecc_wrapping;
/* Inflates into exactly `room` bytes; false if the stream is damaged or has another size. */
bool ecc_inflate(ecc_wrapping wrapping, const unsigned char *packed, size_t size, unsigned char *plain, size_t room);

/* How a file stores a number. */
typedef struct {
    size_t size; /* 4 or 8 bytes */
    bool is_integer, big_endian;
} ecc_number_format;

/* Converts `count` numbers that lie `stride` bytes apart. Packed numbers may be converted in place. */
void ecc_convert_numbers(ecc_number_format format, const unsigned char *stored, size_t stride, size_t count,
                         double *numbers);

#endif
