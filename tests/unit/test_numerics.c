/* The kit's numerics against functions whose answers are known. */
#include "harness.h"

enum { COUNT = 200 };

static double cubic(double t) {
    return 2 + t * (-1 + t * (0.5 + 0.25 * t));
}

static void uneven_times(size_t count, double mean_step, double *t) {
    uint64_t seed = 7;
    for (size_t i = 0; i < count; i++)
        t[i] = mean_step * (i + uniform(&seed, -0.3, 0.3));
}

static void spline_body(const ecc_call *call) {
    double t[COUNT], y[COUNT];
    uneven_times(COUNT, 0.5, t);
    for (size_t i = 0; i < COUNT; i++)
        y[i] = cubic(t[i]);
    for (size_t count = 4; count < 9; count++) {
        ecc_curve curve;
        assert_int_equal(ecc_spline(call, count, t, y, &curve), ECC_OK);
        const double at[] = {1.3, 0.2, t[count - 1]};
        double values[3], slopes[3];
        curve.evaluate(curve.state, 3, at, values, slopes);
        for (size_t i = 0; i < 3; i++) {
            assert_close(values[i], cubic(at[i]), 1e-12);
            assert_near(slopes[i], -1 + at[i] * (1 + 0.75 * at[i]), 1e-11);
        }
    }
    ecc_curve parabola;
    assert_int_equal(ecc_spline(call, 3, (double[]){1, 2, 4}, (double[]){1, 4, 16}, &parabola), ECC_OK);
    assert_close(ecc_curve_at(&parabola, 3), 9, 1e-14);
    assert_close(ecc_curve_solve(&parabola, 2), sqrt(2), 1e-13);
    assert_true(isnan(ecc_curve_solve(&parabola, 17)));
    assert_true(ecc_curve_rises(&parabola));
}

static void spline_reproduces_a_cubic(void **state) {
    (void)state;
    assert_string_equal(inside_stage(spline_body), "");
}

static void sampling_body(const ecc_call *call) {
    double t[COUNT], y[COUNT], slopes[COUNT];
    for (int even = 0; even < 2; even++) {
        uneven_times(COUNT, 0.1, t);
        for (size_t i = 0; i < COUNT; i++) {
            t[i] = even ? 0.1 * i : t[i];
            y[i] = sin(t[i]);
        }
        const ecc_grid grid = {COUNT, t, even ? 0.1 : 0};
        assert_int_equal(ecc_differentiate(call, grid, y, slopes), ECC_OK);
        for (size_t i = 0; i + 1 < COUNT; i++) {
            assert_near(slopes[i], cos(t[i]), 1e-7);
            assert_near(ecc_interpolate(grid, y, t[i] + 0.03), sin(t[i] + 0.03), 1e-9);
        }
        ecc_peak peak;
        assert_true(ecc_climb(grid, y, (ecc_baseline){.linear = 0.5}, ECC_PERICENTERS, 0, 20, 30, &peak));
        assert_near(peak.t, ECC_PI / 3, 1e-8);
        assert_false(ecc_climb(grid, y, (ecc_baseline){0}, ECC_PERICENTERS, 0, 5, 10, &peak));
    }
}

static void samples_are_interpolated_differentiated_and_climbed(void **state) {
    (void)state;
    assert_string_equal(inside_stage(sampling_body), "");
}

static void least_squares_body(const ecc_call *call) {
    double a[] = {1, 1, 1, 1, 0, 1, 2, 3}, b[] = {1, 3, 2, 5};
    assert_close(ecc_least_squares(call, 4, 2, a, b), 2.7, 1e-14);
    assert_close(b[0], 1.1, 1e-14);
    assert_close(b[1], 1.1, 1e-14);
    double twice[] = {1, 0, 0, 2, 0, 0}, c[] = {1, 2, 3};
    assert_true(isnan(ecc_least_squares(call, 3, 2, twice, c)));
}

/* The rows are cut into vectors, so every remainder and every place of the diagonal is tried. */
static void shapes_body(const ecc_call *call) {
    enum { MOST = 27 };
    uint64_t seed = 3;
    for (size_t rows = 1; rows <= MOST; rows++)
        for (size_t columns = 1; columns <= rows; columns++) {
            double a[MOST * MOST], matrix[MOST * MOST], x[MOST], residual[MOST];
            for (size_t i = 0; i < rows * columns; i++)
                matrix[i] = a[i] = uniform(&seed, -1, 1) + (i % rows == i / rows ? 4 : 0);
            for (size_t i = 0; i < rows; i++)
                residual[i] = x[i] = uniform(&seed, -1, 1);
            const double squares = ecc_least_squares(call, rows, columns, matrix, x);
            for (size_t i = 0; i < rows * columns; i++)
                residual[i % rows] -= a[i] * x[i / rows];
            assert_near(squares, ecc_vector_dot(rows, residual, residual), 1e-12);
            for (size_t j = 0; j < columns; j++)
                assert_near(ecc_vector_dot(rows, a + j * rows, residual), 0, 1e-12);
        }
}

static void least_squares_leaves_an_orthogonal_residual_in_every_shape(void **state) {
    (void)state;
    assert_string_equal(inside_stage(shapes_body), "");
}

static void passages_body(const ecc_call *call) {
    for (size_t length = 4; length <= 20; length++)
        for (int even = 0; even < 2; even++) {
            double t[COUNT], omega[COUNT], phase[COUNT], at[COUNT];
            uneven_times(length, 0.5, t);
            for (size_t i = 0; i < length; i++) {
                t[i] = even ? 0.5 * i : t[i];
                omega[i] = cubic(t[i]);
                phase[i] = cubic(-t[i]);
                at[i] = i ? (t[i - 1] + 2 * t[i]) / 3 : t[0];
            }
            const ecc_series signal = {
                .length = length, .t = t, .step = even ? 0.5 : 0, .omega = omega, .phase = phase};
            ecc_passages passages;
            assert_int_equal(ecc_sample_passages(call, &signal, length, at, &passages), ECC_OK);
            for (size_t i = 0; i < length; i++) {
                assert_near(passages.omega[i], cubic(at[i]), 1e-11);
                assert_near(passages.phase[i], cubic(-at[i]), 1e-11);
            }
        }
}

static void passages_are_interpolated_up_to_both_ends(void **state) {
    (void)state;
    assert_string_equal(inside_stage(passages_body), "");
}

static void survey_body(const ecc_call *call) {
    enum { MOST_MODES = 7 };
    double t[COUNT], h[MOST_MODES][2 * COUNT] = {0};
    ecc_mode list[MOST_MODES];
    uneven_times(COUNT, 0.5, t);
    for (size_t k = 0; k < MOST_MODES; k++) {
        h[k][2 * (20 * k + 9) + k % 2] = k + 1; /* each mode is louder than those before, at a sample of its own */
        list[k] = (ecc_mode){3, (int)k - 3, h[k]};
    }
    for (size_t count = 0; count <= MOST_MODES; count++) {
        const ecc_modes modes = {.length = COUNT, .t = t, .count = count, .modes = count ? list : NULL};
        const ecc_survey survey = ecc_survey_modes(call, &modes);
        assert_true(survey.finite);
        assert_int_equal(survey.loudest, count ? 20 * (count - 1) + 9 : 0);
    }
}

static void a_survey_takes_any_number_of_modes(void **state) {
    (void)state;
    assert_string_equal(inside_stage(survey_body), "");
}

static void line_within_range(const void *state, size_t count, const double *t, double *values, double *slopes) {
    const ecc_curve *curve = state;
    for (size_t i = 0; i < count; i++)
        values[i] = t[i] >= curve->t_min && t[i] <= curve->t_max ? t[i] : NAN;
    for (size_t i = 0; slopes && i < count; i++)
        slopes[i] = 1;
}

static void a_curve_is_not_probed_beyond_its_end(void **state) {
    (void)state;
    const ecc_curve curve = {.t_min = -0.7, .t_max = 0.3, .evaluate = line_within_range, .state = &curve};
    assert_true(curve.t_min + (curve.t_max - curve.t_min) > curve.t_max);
    assert_true(ecc_curve_rises(&curve));
}

static void least_squares_fits_a_line_and_spots_a_lost_rank(void **state) {
    (void)state;
    assert_string_equal(inside_stage(least_squares_body), "");
}

static void power_law_body(const ecc_call *call) {
    const double mergers[] = {10.5, 14, 100, 1e4};
    for (size_t m = 0; m < ECC_COUNT(mergers); m++) {
        double t[11], log_y[11], fitted[11];
        for (size_t i = 0; i < 11; i++) {
            t[i] = i;
            log_y[i] = log(1e-21) - 0.375 * log(mergers[m] - t[i]);
        }
        ecc_power_law law = {0};
        ecc_fit_power_law(call, 11, t, log_y, -INFINITY, &law);
        ecc_power_law_logs(call, &law, 11, t, fitted);
        for (size_t i = 0; i < 11; i++)
            assert_near(fitted[i], log_y[i], 1e-6);
        assert_close(law.origin + law.unit / law.bend, mergers[m], 1e-2);
    }
}

static void power_law_finds_its_merger(void **state) {
    (void)state;
    assert_string_equal(inside_stage(power_law_body), "");
}

static void vector_functions_match_the_c_library(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        const double size = pow(10, uniform(&seed, -80, 80)), angle = uniform(&seed, -ECC_PI, ECC_PI);
        const double y = size * sin(angle), x = size * cos(angle), near_one = uniform(&seed, 0.5, 2);
        assert_near(ecc_vector_atan2(y, x), atan2(y, x), 1e-14);
        assert_close(ecc_vector_log(size), log(size), 2e-15);
        assert_close(ecc_vector_log(near_one), log(near_one), 2e-15);
        const double exponent = uniform(&seed, -700, 700), turned = angle * pow(10, uniform(&seed, -3, 5.5));
        assert_close(ecc_vector_exp(exponent), exp(exponent), 1e-15);
        assert_near(ecc_vector_phasor(turned).cos, cos(turned), 1e-15);
        assert_near(ecc_vector_phasor(turned).sin, sin(turned), 1e-15);
    }
    assert_near(ecc_vector_atan2(0, 0), 0, 0);
    assert_true(isnan(ecc_vector_exp(NAN)) && isnan(ecc_vector_phasor(NAN).cos));
}

static void noise_is_told_from_signal(void **state) {
    (void)state;
    double t[COUNT], clean[COUNT], noisy[COUNT];
    uint64_t seed = 3;
    uneven_times(COUNT, 0.1, t);
    for (size_t i = 0; i < COUNT; i++) {
        clean[i] = sin(t[i]);
        noisy[i] = clean[i] + 1e-4 * sqrt(3) * uniform(&seed, -1, 1);
    }
    assert_near(ecc_noise_of((ecc_grid){COUNT, t, 0}, clean, false), 0, 1e-8);
    assert_close(ecc_noise_of((ecc_grid){COUNT, t, 0}, noisy, false), 1e-4, 0.5);
}

static void median_is_the_upper_middle_value(void **state) {
    (void)state;
    assert_true(ecc_median(1, (double[]){7}) == 7);
    assert_true(ecc_median(5, (double[]){9, -1, INFINITY, 2, 3}) == 3);
    assert_true(ecc_median(4, (double[]){4, 1, 3, 2}) == 3);
    for (size_t rank = 0; rank < 99; rank++) {
        double thrice[99]; /* 0 to 32, three times each */
        for (size_t i = 0; i < 99; i++)
            thrice[i] = 10 * i % 33;
        assert_int_equal(ecc_select(99, thrice, rank), rank / 3);
    }
    assert_true(isnan(ecc_median(3, (double[]){NAN, NAN, NAN})));
}

static void clamp_holds_both_ends_and_nan(void **state) {
    (void)state;
    assert_true(ecc_clamp(-3, -1, 2) == -1);
    assert_true(ecc_clamp(0.5, -1, 2) == 0.5);
    assert_true(ecc_clamp(3, -1, 2) == 2);
    assert_true(ecc_clamp(NAN, -1, 2) == 2);
}

/* For a Newtonian orbit, omega_22 at the two passages is proportional to 2 (1 +- e)^2 / (2 +- e). */
static void e_gw_is_the_newtonian_eccentricity(void **state) {
    (void)state;
    const double values[] = {1e-6, 0.01, 0.3, 0.9, 0.999};
    for (size_t i = 0; i < ECC_COUNT(values); i++) {
        const double e = values[i];
        assert_close(ecc_e_gw((1 + e) * (1 + e) / (2 + e), (1 - e) * (1 - e) / (2 - e)), e, 1e-9);
    }
}

static void irregular_extrema_end_a_run(void **state) {
    (void)state;
    size_t first;
    const double missed[] = {0, 15, 45, 60, 75, 90}, spurious[] = {0, 15, 30, 45, 49, 60};
    assert_int_equal(ecc_longest_regular_run(6, missed, 1.5, &first), 4);
    assert_int_equal(first, 2);
    assert_int_equal(ecc_longest_regular_run(6, spurious, 1.5, &first), 4);
    assert_int_equal(first, 0);
}

static void a_guess_does_not_change_where_a_value_is_located(void **state) {
    (void)state;
    double t[COUNT];
    uneven_times(COUNT, 0.1, t);
    for (size_t guess = 0; guess < COUNT + 3; guess++)
        for (size_t i = 0; i < COUNT; i++) {
            const double values[] = {t[i] - 0.01, t[i], t[i] + 0.01, -INFINITY, INFINITY, NAN};
            for (size_t v = 0; v < ECC_COUNT(values); v++)
                assert_int_equal(ecc_locate_near(COUNT, t, values[v], guess), ecc_locate(COUNT, t, values[v]));
        }
}

static void pieces_body(const ecc_call *call) {
    enum { LENGTH = 400, SEAM = 170 };
    double t[LENGTH], y[LENGTH], slopes[LENGTH];
    for (int i = 0; i < LENGTH; i++) {
        t[i] = 0.05 * (i < SEAM ? 2 * i : SEAM + i);
        y[i] = sin(t[i]);
    }
    const ecc_grid grid = {LENGTH, t};
    assert_close(ecc_step_within(grid, 0, SEAM + 1), 0.1, 1e-14);
    assert_near(ecc_step_within(grid, 0, SEAM + 2), 0, 0);
    assert_int_equal(ecc_differentiate(call, grid, y, slopes), ECC_OK);
    for (size_t i = 0; i < LENGTH; i++) {
        assert_near(slopes[i], cos(t[i]), 1e-7);
        assert_near(ecc_interpolate(grid, y, t[i] - 0.01), sin(t[i] - 0.01), 1e-8);
    }
}

static void a_grid_may_be_even_in_pieces(void **state) {
    (void)state;
    assert_string_equal(inside_stage(pieces_body), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spline_reproduces_a_cubic),
        cmocka_unit_test(samples_are_interpolated_differentiated_and_climbed),
        cmocka_unit_test(a_guess_does_not_change_where_a_value_is_located),
        cmocka_unit_test(a_grid_may_be_even_in_pieces),
        cmocka_unit_test(least_squares_fits_a_line_and_spots_a_lost_rank),
        cmocka_unit_test(least_squares_leaves_an_orthogonal_residual_in_every_shape),
        cmocka_unit_test(passages_are_interpolated_up_to_both_ends),
        cmocka_unit_test(a_survey_takes_any_number_of_modes),
        cmocka_unit_test(a_curve_is_not_probed_beyond_its_end),
        cmocka_unit_test(power_law_finds_its_merger),
        cmocka_unit_test(vector_functions_match_the_c_library),
        cmocka_unit_test(noise_is_told_from_signal),
        cmocka_unit_test(median_is_the_upper_middle_value),
        cmocka_unit_test(clamp_holds_both_ends_and_nan),
        cmocka_unit_test(e_gw_is_the_newtonian_eccentricity),
        cmocka_unit_test(irregular_extrema_end_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
