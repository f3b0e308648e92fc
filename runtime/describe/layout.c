/* A drawing in rows: each box lies below all that feed it, and near the mean of its neighbours. */
#include "describe/picture.h"

#include <math.h>

enum { SWEEPS = 40, SORTING_SWEEPS = 24, GAP = 16, BOX_PADDING = 20 };
static const double LETTER_WIDTH = 7.3;

/* The longest path down to each box. Merging a sweep's nodes by name can close a loop, which `open` breaks. */
static size_t find_row(const picture *drawn, size_t b, spot *spots, char *state) {
    enum { NEW, OPEN, DONE };
    if (state[b] != NEW)
        return state[b] == DONE ? spots[b].row + 1 : 0;
    state[b] = OPEN;
    for (size_t a = 0; a < drawn->arrow_count; a++) {
        const size_t row = drawn->arrows[a].to == b ? find_row(drawn, drawn->arrows[a].from, spots, state) : 0;
        spots[b].row = row > spots[b].row ? row : spots[b].row;
    }
    state[b] = DONE;
    return spots[b].row + 1;
}

static void place_boxes(const picture *drawn, layout *plan) {
    plan->spots = grown(NULL, 0, sizeof *plan->spots);
    for (const box *b = drawn->boxes; b < drawn->boxes + drawn->box_count; b++)
        APPEND(plan->spots, plan->spot_count) =
            (spot){.width = BOX_PADDING + LETTER_WIDTH * fmax(strlen(b->name), strlen(b->caption))};
    char *state = allocate(drawn->box_count, 1);
    for (size_t b = 0; b < drawn->box_count; b++) {
        const size_t rows = find_row(drawn, b, plan->spots, state);
        plan->rows = rows > plan->rows ? rows : plan->rows;
    }
    free(state);
}

/* Follows the line that an earlier arrow of the same box and type has laid, as far as that goes. */
static void route(layout *plan, const arrow *routed, size_t boxes) {
    size_t at = routed->from;
    for (size_t s = 0; plan->spots[at].row + 1 < plan->spots[routed->to].row;) {
        while (s < plan->stroke_count && !(plan->strokes[s].upper == at && plan->strokes[s].lower >= boxes &&
                                           plan->strokes[s].of->type == routed->type))
            s++;
        if (s == plan->stroke_count) {
            const spot passing = {.row = plan->spots[at].row + 1};
            APPEND(plan->strokes, plan->stroke_count) = (stroke){at, plan->spot_count, routed};
            APPEND(plan->spots, plan->spot_count) = passing;
        }
        at = plan->strokes[s].lower;
    }
    APPEND(plan->strokes, plan->stroke_count) = (stroke){at, routed->to, routed};
}

typedef struct {
    spot *of;
    double wish, packed;
} place;

static int by_wish(const void *a, const void *b) {
    const place *first = a, *second = b;
    return first->wish != second->wish ? (first->wish > second->wish ? 1 : -1)
                                       : (first->of > second->of) - (first->of < second->of);
}

static double distance(const place *left) {
    return GAP + (left[0].of->width + left[1].of->width) / 2;
}

/* The mean of pushing them apart to the right and to the left, which keeps both their order and their distances. */
static void spread(place *row, size_t count) {
    for (size_t i = 0; i < count; i++)
        row[i].packed = i ? fmax(row[i].wish, row[i - 1].packed + distance(&row[i - 1])) : row[i].wish;
    double leftward = 0;
    for (size_t i = count; i-- > 0;) {
        leftward = i + 1 < count ? fmin(row[i].wish, leftward - distance(&row[i])) : row[i].wish;
        row[i].of->x = (row[i].packed + leftward) / 2;
    }
}

/* Where a spot's neighbours above, below or on both sides would have it. Long lines pull hardest, to stay straight. */
static double wish_of(const layout *plan, size_t index, bool above, bool below) {
    double sum = 0, weights = 0;
    for (const stroke *s = plan->strokes; s < plan->strokes + plan->stroke_count; s++) {
        if (!(above && s->lower == index) && !(below && s->upper == index))
            continue;
        const spot *other = &plan->spots[s->lower == index ? s->upper : s->lower];
        const double weight = (other->width > 0) == (plan->spots[index].width > 0) ? 4 : 1;
        sum += weight * other->x;
        weights += weight;
    }
    return weights > 0 ? sum / weights : plan->spots[index].x;
}

/* Early sweeps go down and up in turn and may reorder a row; late ones only even it out. */
static void settle_row(layout *plan, size_t row, int sweep, place *places) {
    const bool sorts = sweep < SORTING_SWEEPS;
    size_t count = 0;
    for (size_t i = 0; i < plan->spot_count; i++)
        if (plan->spots[i].row == row)
            places[count++] =
                (place){&plan->spots[i], sorts ? wish_of(plan, i, sweep % 2 == 0, sweep % 2) : plan->spots[i].x};
    qsort(places, count, sizeof *places, by_wish);
    for (size_t i = 0; !sorts && i < count; i++)
        places[i].wish = wish_of(plan, (size_t)(places[i].of - plan->spots), true, true);
    spread(places, count);
}

layout lay_out(const picture *drawn) {
    layout plan = {0};
    place_boxes(drawn, &plan);
    for (size_t a = 0; a < drawn->arrow_count; a++)
        route(&plan, &drawn->arrows[a], drawn->box_count);
    place *places = allocate(plan.spot_count, sizeof *places);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t row = 0; row < plan.rows; row++)
            settle_row(&plan, sweep % 2 ? plan.rows - 1 - row : row, sweep, places);
    free(places);
    double left = INFINITY;
    for (size_t i = 0; i < plan.spot_count; i++)
        left = fmin(left, plan.spots[i].x - plan.spots[i].width / 2);
    for (size_t i = 0; i < plan.spot_count; i++) {
        plan.spots[i].x -= left;
        plan.width = fmax(plan.width, plan.spots[i].x + plan.spots[i].width / 2);
    }
    return plan;
}
