/* The option that the checks of the input share. */
#ifndef ECCFLOW_CHECK_SPOILED_H
#define ECCFLOW_CHECK_SPOILED_H

enum { ECC_SPOILED_WARN, ECC_SPOILED_REFUSE, ECC_SPOILED_IGNORE };
#define ECC_SPOILED_WORDS "warn|refuse|ignore"
#define ECC_SPOILED_HELP                                                                                               \
    "what to do with data that are no (2,2) mode and cannot be repaired; ignore also skips the repairs"
/* The end of a refusal. */
#define ECC_SPOILED_WAY_OUT ". `--spoiled warn` measures it as it is"

#endif
