/* Colours, dashes, and text with subscripts. */
#include <eccflow/draw/canvas.h>
#include <eccflow/kit.h>
#include <eccflow/read/encoding.h>

ecc_colour ecc_palette(size_t index) {
    static const ecc_colour colours[ECC_PALETTE_SIZE] = {ECC_BLUE, ECC_VERMILION, ECC_GREEN, ECC_PURPLE, ECC_ORANGE,
                                                         ECC_SKY,  0x332288,      0x999933,  0x882255};
    return colours[index % ECC_PALETTE_SIZE];
}

static ecc_colour blend(const ecc_colour *stops, size_t count, double fraction) {
    const double place = fmin(fmax(fraction, 0), 0.9999) * (count - 1), along = place - floor(place);
    ecc_colour mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double from = stops[(int)place] >> shift & 255, to = stops[(int)place + 1] >> shift & 255;
        mixed |= (ecc_colour)lround(from + along * (to - from)) << shift;
    }
    return mixed;
}

/* Its lightness only rises, so the order shows without any sense of hue. */
ecc_colour ecc_gradient(double fraction) {
    static const ecc_colour stops[] = {0x3d0f5c, 0x3b528b, 0x21918c, 0x5ec962, 0xe0c81f};
    return blend(stops, ECC_COUNT(stops), fraction);
}

ecc_colour ecc_diverging(double place) {
    static const ecc_colour stops[] = {ECC_BLUE, 0x9ccbe8, 0xf7f7f5, 0xf7c59b, 0xc25200};
    return blend(stops, ECC_COUNT(stops), (place + 1) / 2);
}

ecc_colour ecc_ink_on(ecc_colour fill) {
    const double luma = 0.299 * (fill >> 16 & 255) + 0.587 * (fill >> 8 & 255) + 0.114 * (fill & 255);
    return luma < 130 ? 0xffffff : ECC_INK;
}

size_t ecc_dash_pattern(size_t dash, const double **lengths) {
    static const double patterns[][6] = {
        {0}, {5, 2}, {1, 2}, {6, 2, 1, 2}, {11, 3}, {2.5, 2}, {6, 2, 1, 2, 1, 2}, {1, 4}, {10, 2, 3, 2}};
    *lengths = patterns[dash % ECC_COUNT(patterns)];
    size_t count = 0;
    while (count < ECC_COUNT(patterns[0]) && (*lengths)[count])
        count++;
    return count;
}

bool ecc_next_run(const char **text, bool is_formula, ecc_text_run *run) {
    const char *at = *text;
    run->scale = run->start ? run->scale : 1;
    for (; is_formula && *at && strchr("*_^}", *at); at++) {
        if (*at == '*') {
            run->italic = !run->italic;
            continue;
        }
        run->scale = *at == '}' ? 1 : 0.72;
        run->rise = *at == '}' ? 0 : *at == '^' ? 0.38 : -0.22;
        at += at[1] == '{';
    }
    run->start = at;
    run->length = strcspn(at, is_formula ? "*_^}" : "");
    *text = at + run->length;
    return run->length;
}

size_t ecc_next_character(const char **text, char character[4]) {
    const unsigned char *bytes = (const unsigned char *)*text;
    const size_t length = ecc_character_length(bytes);
    const bool is_noncharacter = length == 3 && bytes[0] == 0xEF && bytes[1] == 0xBF && bytes[2] >= 0xBE;
    const bool is_fit = length && *bytes >= ' ' && !is_noncharacter;
    static const char replacement[] = {'\xEF', '\xBF', '\xBD'};
    memcpy(character, is_fit ? *text : replacement, is_fit ? length : sizeof replacement);
    *text += length ? length : 1;
    return is_fit ? length : sizeof replacement;
}

double ecc_text_width(const char *text, ecc_lettering lettering) {
    double width = 0;
    for (ecc_text_run run = {0}; ecc_next_run(&text, lettering.is_formula, &run);)
        for (const char *c = run.start; c < run.start + run.length; c++) {
            const bool is_narrow = strchr(" .,:;'|/()[]-fijlrt", *c), is_wide = strchr("mwMW%=+", *c);
            width += run.scale * ((*c & 0xC0) == 0x80 ? 0 : is_narrow ? 0.35 : is_wide ? 0.92 : 0.64);
        }
    return width * lettering.size * (lettering.bold ? 1.13 : 1);
}
