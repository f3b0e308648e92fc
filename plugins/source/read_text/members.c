/* A waveform in one file a mode, perhaps at several radii and over several restarts. */
#include "text.h"
#include <eccflow/read/restarts.h>
#include <math.h>
#include <string.h>

static bool names_a_mode(const ecc_file_name *name) {
    return name->has_mode && name->ell >= 2 && name->quantity != ECC_SAYS_OTHER;
}

ecc_status list_mode_files(const ecc_call *call, const char *folder, member_list *members) {
    ecc_names paths;
    if (ecc_list_simulation(call, folder, &paths))
        return ECC_FAILED;
    *members = (member_list){0, ECC_SCRATCH(call, member, paths.count)};
    for (size_t i = 0; members->items && i < paths.count; i++) {
        const member file = {paths.items[i], .name = ecc_parse_file_name(ecc_base_name(paths.items[i]))};
        if (!names_a_mode(&file.name) || !ecc_wants_ell(call->options, false, file.name.ell) ||
            ecc_is_folder(file.path))
            continue;
        unsigned char head[ECC_TAR_BLOCK];
        if (is_text(head, ecc_peek_through_gzip(file.path, head, sizeof head)))
            members->items[members->count++] = file;
    }
    return members->items ? ECC_OK : ECC_FAILED;
}

ecc_status list_mode_members(const ecc_call *call, const char *path, ecc_bytes archive, member_list *members) {
    ecc_members all;
    if (ecc_list_archive(call, path, archive, &all))
        return ECC_FAILED;
    *members = (member_list){0, ECC_SCRATCH(call, member, all.count)};
    for (const ecc_member *each = all.items; members->items && each < all.items + all.count; each++) {
        const member file = {each->path, each->bytes, ecc_parse_file_name(ecc_base_name(each->path))};
        if (names_a_mode(&file.name) && is_text(file.bytes.data, file.bytes.size))
            members->items[members->count++] = file;
    }
    if (members->items && !members->count)
        return ecc_fail(call,
                        "%s has neither text files named after their modes, as in strain_l2_m2.dat, nor files named as "
                        "SXS and GR-Athena++ name them. Unpack it, and give the waveform's file",
                        path);
    return members->items ? ECC_OK : ECC_FAILED;
}

/* The strain comes before files that do not say, and those before psi4, unless psi4 was asked for. */
static int rank(const ecc_reader_options *options, const member *file) {
    if (!strstr(ecc_base_name(file->path), options->group))
        return -1;
    const ecc_label preferred = options->quantity == ECC_SAYS_PSI4 ? ECC_SAYS_PSI4 : ECC_SAYS_STRAIN;
    return file->name.quantity == preferred ? 2 : file->name.quantity == ECC_UNSAID;
}

/* Keeps the files of one family and one radius. */
static ecc_status choose_members(const ecc_call *call, const char *where, member_list *members, double *radius) {
    const ecc_reader_options *options = call->options;
    member best = {0};
    for (const member *file = members->items; file < members->items + members->count; file++)
        if (rank(options, file) > (best.path ? rank(options, &best) : -1))
            best = *file;
    if (!best.path)
        return ecc_fail(call, "%s has no text files %s%s%snamed after their modes, as in strain_l2_m2.dat", where,
                        *options->group ? "whose names hold " : "", options->group, *options->group ? " and are " : "");
    double *radii = ECC_SCRATCH(call, double, members->count);
    size_t count = 0, kept = 0;
    for (const member *file = members->items; radii && file < members->items + members->count; file++) {
        if (rank(options, file) < rank(options, &best))
            continue;
        if (strcmp(file->name.family, best.name.family) != 0)
            return ecc_fail(call, "%s holds more than one waveform: %s and %s. Pick one with `--group PART-OF-NAME`",
                            where, best.name.family, file->name.family);
        radii[count] = file->name.radius;
        members->items[count++] = *file;
    }
    *radius = NAN; /* files whose names have none may list their radii inside */
    if (!radii || (!isnan(best.name.radius) && ecc_choose_radius(call, where, count, radii, radius)))
        return ECC_FAILED;
    for (size_t k = 0; k < count; k++)
        if ((isnan(*radius) || radii[k] == *radius) && ecc_wants_ell(options, false, members->items[k].name.ell))
            members->items[kept++] = members->items[k];
    members->count = kept;
    return ECC_OK;
}

/* A restart that wrote no rows gives a piece without modes. Adds what the header says to the file's `name`. */
static ecc_status read_member(const ecc_call *call, member *file, ecc_modes *piece) {
    ecc_source source = ecc_source_named(call, file->path, file->path);
    ecc_bytes bytes = file->bytes;
    text_table table;
    if (file->bytes.data) { /* a copy, since the zero after it could fall on the next member's header */
        if (ecc_new_bytes(call, file->bytes.size, &bytes))
            return ECC_FAILED;
        memcpy(bytes.data, file->bytes.data, bytes.size);
    } else if (ecc_read_file(call, file->path, &bytes) || ecc_gunzip_text(call, file->path, &bytes)) {
        return ECC_FAILED;
    }
    *piece = (ecc_modes){0};
    if (read_table(&source, bytes, &table))
        return ECC_FAILED;
    if (!table.count && !strstr(file->path, "output-"))
        return ecc_fail(call, "%s is empty: it has no rows of numbers. Restore it, or remove it", file->path);
    file->name.quantity = ecc_named_quantity(&source, table.count, table.columns);
    file->name.radius = source.file.radius;
    return table.count ? ecc_columns_to_modes(&source, table.count, table.columns, piece) : ECC_OK;
}

ecc_status read_members(const ecc_call *call, const char *where, member_list members) {
    double radius;
    if (choose_members(call, where, &members, &radius))
        return ECC_FAILED;
    ecc_modes *pieces = ECC_SCRATCH(call, ecc_modes, members.count), modes;
    for (size_t k = 0; pieces && k < members.count; k++)
        if (read_member(call, &members.items[k], &pieces[k]))
            return ECC_FAILED;
    if (!pieces || ecc_merge_pieces(call, where, members.count, pieces, &modes))
        return ECC_FAILED;
    const ecc_label asked = ((const ecc_reader_options *)call->options)->quantity;
    if (ecc_check_quantity(call, where, asked, members.items[0].name.quantity, &modes))
        return ECC_FAILED;
    radius = members.items[0].name.radius;
    for (const member *file = members.items; file < members.items + members.count; file++)
        if (fabs(file->name.radius - radius) > 0)
            return ecc_fail(call, "%s reaches the radius %g, and %s %g. Pick one that both have with `--radius`",
                            members.items[0].path, radius, file->path, file->name.radius);
    const char *family = members.items[0].name.family;
    modes.origin = isnan(radius) ? ecc_text(call, "text, one file a mode (%s)", family)
                                 : ecc_text(call, "text, one file a mode (%s), at radius %g", family, radius);
    return modes.origin ? ecc_publish(call, ECC_MODES_OUTPUT, &modes) : ECC_FAILED;
}
