/* Columns of text: one file, or a folder or tar archive with one file a mode; or the tracks of the two bodies. */
#include "text.h"
#include <eccflow/read/tracks.h>

/* A waveform in the same folder comes first, unless the trajectories are asked for. */
static bool wants_trackers(const ecc_call *call, const char *path) {
    const ecc_reader_options *options = call->options;
    member_list members;
    if (!ecc_trajectory_bid(options) || (*options->columns && !ecc_is_folder(path)))
        return false;
    if (!options->quantity && ecc_is_folder(path) && (list_mode_files(call, path, &members) || members.count))
        return false;
    return holds_trackers(call, path);
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const ecc_reader_options *)call->options)->path;
    member_list members;
    if (wants_trackers(call, path))
        return read_trackers(call, path);
    if (ecc_is_folder(path))
        return list_mode_files(call, path, &members) ? ECC_FAILED : read_members(call, path, members);
    ecc_bytes bytes;
    if (ecc_check_file(call, path) || ecc_read_file(call, path, &bytes) || ecc_gunzip_text(call, path, &bytes))
        return ECC_FAILED;
    if (ecc_is_archive(bytes.data, bytes.size))
        return list_mode_members(call, path, bytes, &members) ? ECC_FAILED : read_members(call, path, members);

    ecc_source source = ecc_source_named(call, path, path);
    text_table table;
    if (read_table(&source, bytes, &table))
        return ECC_FAILED;
    if (!table.count)
        return ecc_fail(call,
                        "%s is text with no rows of numbers. A waveform takes one line a sample, with the time and "
                        "then, for example, the real and imaginary parts",
                        path);
    return ecc_publish_columns(&source, table.count, table.columns, &(ecc_modes){.origin = "text"});
}

static int claim_folder(const ecc_call *call, const char *folder) {
    const ecc_label asked = ((const ecc_reader_options *)call->options)->quantity;
    member_list members;
    int bid = 0;
    if (wants_trackers(call, folder))
        return ecc_trajectory_bid(call->options);
    if (list_mode_files(call, folder, &members))
        return 0;
    for (size_t k = 0; k < members.count; k++) {
        const ecc_label named = members.items[k].name.quantity;
        const bool is_in_doubt = asked == ECC_SAYS_PSI4 && !named;
        const int own =
            ecc_folder_bid(named == ECC_SAYS_PSI4 || is_in_doubt ? 45 : 60, !ecc_labels_clash(asked, named));
        bid = own > bid ? own : bid;
    }
    return bid;
}

static int claim(const ecc_call *call, const char *path) {
    if (ecc_is_folder(path))
        return claim_folder(call, path);
    unsigned char head[ECC_TAR_BLOCK];
    const size_t size = ecc_peek_through_gzip(path, head, sizeof head);
    return !ecc_known_fault(head, size) && (ecc_is_archive(head, size) || is_text(head, size)) ? 30 : 0;
}

static const ecc_option option_table[] = {
    ECC_COMMON_READER_OPTIONS,
    ECC_COLUMNS_OPTION,
    ECC_QUANTITY_OPTION,
    ECC_RADIUS_OPTION,
    {ECC_READER_OPTION(group, ECC_TEXT), "", "a part of the files' names, in a folder with several waveforms"},
    {0}};

ECC_STAGE(.name = "read_text", .family = "source",
          .summary =
              "Read columns of text: a file, a folder or tar archive with one file a mode, or trackers of the bodies",
          .outputs = ecc_reader_outputs, .options = option_table, .options_size = sizeof(ecc_reader_options),
          .run = run, .claim = claim);
