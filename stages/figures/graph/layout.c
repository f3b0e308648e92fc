/* A drawing in rows: each box lies below all that feed it, and near the mean of its neighbours. */
#include "layout.h"

enum { SWEEPS = 40, SORTING_SWEEPS = 24, GAP = 16, BOX_PADDING = 20 };
static const double LETTER_WIDTH = 7.3;

/* The longest path down to each box. Merging a sweep's nodes by name can close a loop, which ROW_SOUGHT breaks. */
static size_t find_row(const ecc_graph *drawn, size_t b, spot *spots) {
    if (spots[b].state != ROW_UNKNOWN)
        return spots[b].state == ROW_KNOWN ? spots[b].row + 1 : 0;
    spots[b].state = ROW_SOUGHT;
    for (size_t a = 0; a < drawn->arrow_count; a++)
        if (drawn->arrows[a].to == b)
            spots[b].row = ecc_max_size(spots[b].row, find_row(drawn, drawn->arrows[a].from, spots));
    spots[b].state = ROW_KNOWN;
    return spots[b].row + 1;
}

static void place_boxes(const ecc_graph *drawn, layout *plan) {
    for (size_t b = 0; b < drawn->box_count; b++) {
        char caption[ECC_CAPTION_ROOM];
        const size_t letters = ecc_max_size(strlen(drawn->boxes[b].name), strlen(ecc_graph_caption(drawn, b, caption)));
        plan->spots[b].width = BOX_PADDING + LETTER_WIDTH * (double)letters;
        plan->rows = ecc_max_size(plan->rows, find_row(drawn, b, plan->spots));
    }
}

/* Follows the line that an earlier arrow of the same box and type has laid, as far as that goes. */
static void route(layout *plan, const ecc_graph_arrow *routed, size_t boxes) {
    size_t at = routed->from;
    for (size_t s = 0; plan->spots[at].row + 1 < plan->spots[routed->to].row;) {
        while (s < plan->stroke_count && !(plan->strokes[s].upper == at && plan->strokes[s].lower >= boxes &&
                                           plan->strokes[s].of->type == routed->type))
            s++;
        if (s == plan->stroke_count) {
            plan->strokes[plan->stroke_count++] = (stroke){at, plan->spot_count, routed};
            plan->spots[plan->spot_count++] = (spot){.row = plan->spots[at].row + 1};
        }
        at = plan->strokes[s].lower;
    }
    plan->strokes[plan->stroke_count++] = (stroke){at, routed->to, routed};
}

typedef struct {
    spot *of;
    double target, packed;
} place;

static int by_target(const void *a, const void *b) {
    const place *first = a, *second = b;
    return first->target != second->target ? (first->target > second->target ? 1 : -1)
                                           : (first->of > second->of) - (first->of < second->of);
}

static double distance(const place *left) {
    return GAP + (left[0].of->width + left[1].of->width) / 2;
}

/* The mean of pushing them apart to the right and to the left, which keeps both their order and their distances. */
static void spread(place *row, size_t count) {
    for (size_t i = 0; i < count; i++)
        row[i].packed = i ? fmax(row[i].target, row[i - 1].packed + distance(&row[i - 1])) : row[i].target;
    double leftward = 0;
    for (size_t i = count; i-- > 0;) {
        leftward = i + 1 < count ? fmin(row[i].target, leftward - distance(&row[i])) : row[i].target;
        row[i].of->x = (row[i].packed + leftward) / 2;
    }
}

/* Where a spot's neighbours above, below or on both sides would have it. Long lines pull hardest, to stay straight. */
static double target_of(const layout *plan, size_t index, bool above, bool below) {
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
                (place){&plan->spots[i], sorts ? target_of(plan, i, sweep % 2 == 0, sweep % 2) : plan->spots[i].x};
    qsort(places, count, sizeof *places, by_target);
    for (size_t i = 0; !sorts && i < count; i++)
        places[i].target = target_of(plan, (size_t)(places[i].of - plan->spots), true, true);
    spread(places, count);
}

bool ecc_lay_out_graph(const ecc_graph *drawn, layout *plan) {
    const size_t room =
        drawn->box_count * (drawn->arrow_count + 1); /* no arrow passes more rows than there are boxes */
    *plan = (layout){calloc(room, sizeof(spot)), calloc(room, sizeof(stroke)), drawn->box_count};
    place *places = calloc(drawn->box_count + drawn->arrow_count, sizeof *places);
    if (!plan->spots || !plan->strokes || !places) {
        free(places);
        return false;
    }
    place_boxes(drawn, plan);
    for (size_t a = 0; a < drawn->arrow_count; a++)
        route(plan, &drawn->arrows[a], drawn->box_count);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t row = 0; row < plan->rows; row++)
            settle_row(plan, sweep % 2 ? plan->rows - 1 - row : row, sweep, places);
    free(places);
    double left = INFINITY;
    for (const spot *each = plan->spots; each < plan->spots + plan->spot_count; each++)
        left = fmin(left, each->x - each->width / 2);
    for (spot *each = plan->spots; each < plan->spots + plan->spot_count; each++) {
        each->x -= left;
        plan->width = fmax(plan->width, each->x + each->width / 2);
    }
    return true;
}
