/* First the step that leads farthest from the worst of the recent results. */
#include <stdlib.h>

#include "polymads.h"

/* An instance is the value of the option. */
static const char *create(const polymads_setup *setup, void **self) {
    double *memory = *self = malloc(sizeof(double));
    if (!memory) return "there is no memory left";
    *memory = setup->options[0].number;
    return NULL;
}

static const char *score(void *self, const polymads_state *state, const double *steps, size_t count,
                         double *scores) {
    const polymads_history *history = state->history;
    size_t n = history->dimension, memory = (size_t)*(double *)self, worst = history->rows - 1;
    for (size_t row = history->rows > memory ? history->rows - memory : 0; row < history->rows; row++) {
        if (history->objectives[row] > history->objectives[worst]) worst = row;
    }
    const double *from = history->points + state->centres.primary * n;
    for (size_t k = 0; k < count; k++) {
        scores[k] = 0;
        for (size_t i = 0; i < n; i++) {
            double towards = (history->points[worst * n + i] - from[i]) / state->unit[i];
            scores[k] += steps[k * n + i] / state->unit[i] * towards;
        }
    }
    return NULL;
}

static const polymads_option options[] = {{
    .name = "memory",
    .summary = "How many results it looks at",
    .type = POLYMADS_INTEGER,
    .initial = {.number = 20},
    .min = 1,
    .max = 1000,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_ORDERING,
    .name = "my-strategy",
    .summary = "Away from the worst recent result",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .score = score,
};
