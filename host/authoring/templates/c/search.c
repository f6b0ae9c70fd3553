/* A line search, which doubles a successful step for as long as that pays. */
#include <stdlib.h>

#include "polymads.h"

/* An instance is the value of the option. */
static const char *create(const polymads_setup *setup, void **self) {
    double *steps = *self = malloc(sizeof(double));
    if (!steps) return "there is no memory left";
    *steps = setup->options[0].number;
    return NULL;
}

static const char *propose(void *self, const polymads_state *state, polymads_batch *batch) {
    size_t n = state->space->dimension, centre = state->centres.primary;
    int has_paid = state->round == 0 ? state->previous == POLYMADS_SUCCESS
                                     : state->answers[0] == centre;
    /* Pushing no point yields, until the next iteration. */
    if (!has_paid || !state->last_success || (double)state->round >= *(double *)self) return NULL;
    double *point = batch->push(batch, 1);
    if (!point) return "there are too many variables";
    for (size_t i = 0; i < n; i++) {
        point[i] = state->history->points[centre * n + i] + 2 * state->last_success[i];
    }
    return NULL;
}

static const polymads_option options[] = {{
    .name = "steps",
    .summary = "The most steps in an iteration",
    .type = POLYMADS_INTEGER,
    .initial = {.number = 5},
    .min = 1,
    .max = 50,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SEARCH,
    .name = "my-strategy",
    .summary = "Doubles a successful step while that pays",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .propose = propose,
};
