/* An exact penalty, which adds the violation to the objective. */
#include <math.h>
#include <stdlib.h>

#include "polymads.h"

/* An instance is the value of the option. */
static const char *create(const polymads_setup *setup, void **self) {
    double *weight = *self = malloc(sizeof(double));
    if (!weight) return "there is no memory left";
    *weight = setup->options[0].number;
    return NULL;
}

static double merit(double weight, const polymads_history *history, size_t row) {
    return history->objectives[row] + weight * sqrt(history->violations[row]);
}

static const char *assess(void *self, const polymads_history *history, size_t row, double decrease,
                          polymads_centres *centres, int32_t *outcome) {
    double weight = *(double *)self;
    int is_better = centres->primary == POLYMADS_NO_ROW ||
                    merit(weight, history, row) < merit(weight, history, centres->primary) - decrease;
    if (is_better) centres->primary = row;
    *outcome = is_better ? POLYMADS_SUCCESS : POLYMADS_FAILURE;
    return NULL;
}

static const polymads_option options[] = {{
    .name = "weight",
    .summary = "The price of a unit of violation",
    .type = POLYMADS_REAL,
    .initial = {.number = 10},
    .min = 1e-6,
    .max = 1e12,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_CONSTRAINTS,
    .name = "my-strategy",
    .summary = "The objective plus a multiple of the violation",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .assess = assess,
};
