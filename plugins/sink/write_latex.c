/* The ranking of a comparison, for a paper. stages/figures/study/ranking.c sets it. */
#include <eccflow/kit.h>
#include <eccflow/study/study.h>
#include <eccflow/write/write.h>

static ecc_status write_table(const ecc_call *call, const ecc_report *report, FILE *out) {
    ecc_study study;
    if (ecc_read_study(call, &report->table, &study))
        return ECC_FAILED;
    ecc_write_latex(&study, out);
    return ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    return ecc_run_sink(call, write_table);
}

static int claim(const ecc_call *call, const char *path) {
    (void)call;
    return ecc_has_extension(path, ".tex") ? 100 : 0;
}

ECC_STAGE(.name = "write_latex", .family = "sink", .summary = "the ranking of a comparison as a LaTeX table (.tex)",
          .inputs = ecc_sink_inputs, .options = ecc_sink_option_table, .options_size = sizeof(ecc_sink_options),
          .run = run, .claim = claim);
