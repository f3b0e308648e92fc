/* What every reader shares: its options, its ports and its limits. Link eccflow_read for all of <eccflow/read/...>. */
#ifndef ECCFLOW_READ_READER_H
#define ECCFLOW_READ_READER_H

#include <eccflow/call/call.h>

/* Input past these is refused before anything is allocated for it. */
#define ECC_MAX_SAMPLES ((size_t)2000000000)
#define ECC_MAX_BYTES ((uint64_t)128 << 30) /* of one file or array, decompressed */
enum { ECC_MAX_ELL = 32, ECC_MAX_COLUMNS = 8192, ECC_MAX_LINE = 1 << 20, ECC_MAX_ENTRIES = 1000000 };

/* Fails if `bytes` is past the limit, or is both large and more than real data could shrink to `stored` bytes. */
ecc_status ecc_check_expansion(const ecc_call *call, const char *where, double stored, double bytes);

typedef enum { ECC_UNSAID, ECC_SAYS_STRAIN, ECC_SAYS_PSI4, ECC_SAYS_TRAJECTORIES, ECC_SAYS_OTHER } ecc_label;

/* The options struct of every reader. Each lists the rows that it honours, and the other fields stay zero. */
typedef struct {
    const char *path;
    enum { ECC_NEEDED_MODES, ECC_ALL_MODES } modes;
    enum { ECC_REMOVE_IF_HELD, ECC_REMOVE_MEMORY, ECC_KEEP_MEMORY } memory_removal;
    const char *columns, *group;
    ecc_label quantity;
    double radius;
} ecc_reader_options;

// clang-format off
#define ECC_READER_OPTION(field, kind) ECC_OPTION(ecc_reader_options, field, kind)
#define ECC_COMMON_READER_OPTIONS                                                                                      \
    {ECC_READER_OPTION(path, ECC_TEXT), NULL, "the file or folder to read"},                                           \
    {ECC_READER_OPTION(modes, ECC_CHOICE), "needed",                                                                   \
     "which modes to decode; a measurement needs l = 2, and memory removal all", .words = "needed|all"},               \
    {ECC_READER_OPTION(memory_removal, ECC_CHOICE), "auto", "what the memory stage will do with these modes",          \
     .words = "auto|remove|keep"}
#define ECC_COLUMNS_OPTION                                                                                             \
    {ECC_READER_OPTION(columns, ECC_TEXT), "",                                                                         \
     "what the columns hold, such as t,re,im or t,amp,phase or t,hplus,hcross; - skips one; h22=NAME picks by name"}
#define ECC_GROUP_OPTION {ECC_READER_OPTION(group, ECC_TEXT), "", "the HDF5 group that holds the waveform"}
#define ECC_QUANTITY_OPTION                                                                                            \
    {ECC_READER_OPTION(quantity, ECC_CHOICE), "auto", "what to read; auto goes by the names in and of the file", \
     .words = "auto|strain|psi4|trajectories"}
#define ECC_RADIUS_OPTION                                                                                              \
    {ECC_READER_OPTION(radius, ECC_NUMBER), "outermost", "the extraction radius", 1e-100, 1e100, "outermost"}
// clang-format on

enum { ECC_MODES_OUTPUT, ECC_ZEROECC_OUTPUT };
extern const ecc_port ecc_reader_outputs[];

/* Whether to decode the modes with this l. */
bool ecc_wants_ell(const ecc_reader_options *options, bool has_memory, int ell);

/* The l = 2 modes alone, as a view that lives in `room`. */
ecc_modes ecc_quadrupole(const ecc_modes *modes, ecc_mode room[5]);

/* The catalogues' convention: the merger at t = 0, and advice to drop 2 orbits of junk. It shifts the times in place.
 */
ecc_status ecc_publish_catalogue(const ecc_call *call, const char *where, ecc_modes *modes);

/* Its two halves: the time that becomes t = 0, or NaN if there is no merger; and the rest, for any such time. */
ecc_status ecc_find_catalogue_merger(const ecc_call *call, const ecc_modes *modes, double *merger);
ecc_status ecc_publish_shifted(const ecc_call *call, const char *where, ecc_modes *modes, double merger);

/* Sets the time at which the junk has passed, unless it is NaN or infinite. */
void ecc_set_relaxed(ecc_modes *modes, double t_relaxed);

/* Whether the labels name two different ones of the strain, psi4 and trajectories. */
bool ecc_labels_clash(ecc_label first, ecc_label second);
/* Where the quantity that was `asked` for overrules the one that is `named`, the modes decide: this fails if they bear
 * out the name, and warns if they cannot tell. */
ecc_status ecc_check_quantity(const ecc_call *call, const char *where, ecc_label asked, ecc_label named,
                              const ecc_modes *modes);
/* A reader's bid for a folder. It is lowered if the folder lacks the quantity that is asked for, so that a reader
 * which finds that quantity there wins. */
int ecc_folder_bid(int bid, bool has_quantity);

/* The radius of `radii` that the option `radius` asks for. A NaN among them stands for a name without a radius. */
ecc_status ecc_choose_radius(const ecc_call *call, const char *where, size_t count, const double *radii,
                             double *chosen);

/* A list for a message, cut short with "..." when it is full. Start from {0}. */
typedef struct {
    char text[320];
    size_t count;
} ecc_listing;
void ecc_list_item(ecc_listing *listing, const char *format, ...) ECC_PRINTF(2);

#endif
