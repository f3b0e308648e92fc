/* my_method: a check that passes a value on, and flags the result if it has doubts. my_method.json puts it in place.
 *
 * Check: eccflow check-plugin my_method.so
 * Try:   eccflow run my_method.json --plugins my_method.so --set checked.most_orbits=1.2 --tref -5000 */
#include <eccflow/kit.h>

typedef struct {
    double most_orbits;
} options;

static const ecc_option option_table[] = {{ECC_OPTION(options, most_orbits, ECC_NUMBER), "1.9",
                                           "the most orbits from one pericenter to the next", 1, INFINITY},
                                          {0}};
static const ecc_port inputs[] = {{"extrema", ECC_EXTREMA, "the passages to check"}, {0}};
static const ecc_port outputs[] = {{"extrema", ECC_EXTREMA, "the same"}, {0}};

static ecc_status run(const ecc_call *call) {
    const ecc_extrema *extrema = call->inputs[0];
    const options *chosen = call->options;
    const ecc_passages *passages = &extrema->pericenters;
    for (size_t i = 1; i < passages->count; i++) {
        const double orbits = (passages->phase[i] - passages->phase[i - 1]) / ECC_ORBIT;
        if (orbits > chosen->most_orbits) {
            /* A warning travels downstream with the value, into every result. Programs read its flag. */
            ecc_warn(call, "long_radial_period", "the radial period that ends at t = %g lasts %.2f orbits",
                     passages->t[i], orbits);
            break;
        }
    }
    return ecc_publish(call, 0, extrema);
}

ECC_STAGE(.name = "my_method", .family = "clean", .summary = "Warns of a radial period that spans too many orbits",
          .inputs = inputs, .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
