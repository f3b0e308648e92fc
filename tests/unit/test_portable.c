/* The stand-ins for glibc's extensions. */
#include "harness.h"
#include <eccflow/portable.h>
#include <errno.h>

static void numbers_in_names_count_by_their_value(void **state) {
    (void)state;
    const char *const sorted[] = {"",
                                  "Lev",
                                  "Lev-1",
                                  "Lev0",
                                  "Lev02",
                                  "Lev2",
                                  "Lev2/r9",
                                  "Lev2/r10",
                                  "Lev2a",
                                  "Lev10",
                                  "Lev100000000000000000000000",
                                  "Leva",
                                  "output-0009",
                                  "output-0010",
                                  "output-0100",
                                  "\xc3\xa9"};
    for (size_t i = 0; i < ECC_COUNT(sorted); i++)
        for (size_t k = 0; k < ECC_COUNT(sorted); k++) {
            const int order = ecc_compare_names(sorted[i], sorted[k]);
            assert_int_equal((order > 0) - (order < 0), (i > k) - (i < k));
        }
}

static void searches_keep_to_their_range(void **state) {
    (void)state;
    const char text[] = "/a/b.c";
    assert_ptr_equal(ecc_find_or_end(text + 1, '/'), text + 2);
    assert_ptr_equal(ecc_find_or_end(text, '\n'), text + 6);
    assert_ptr_equal(ecc_find_last(text, '/', 6), text + 2);
    assert_ptr_equal(ecc_find_last(text, '/', 2), text);
    assert_null(ecc_find_last(text, '.', 4));
    assert_null(ecc_find_last(text, '/', 0));
}

static void errors_are_put_in_words(void **state) {
    (void)state;
    char text[100];
    assert_string_equal(ecc_error_text(ENOENT, text, sizeof text), "No such file or directory");
    assert_non_null(strstr(ecc_error_text(12345, text, sizeof text), "12345"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_in_names_count_by_their_value),
        cmocka_unit_test(searches_keep_to_their_range),
        cmocka_unit_test(errors_are_put_in_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
