/* Restarts and rescues at evenly spread points around the start. */
#include <math.h>
#include <stdlib.h>

#include "polymads.h"

/* The look for a new point that works ends after so many tries. */
enum { MOST_TRIES = 100 };

/* An instance is the value of the option. */
static const char *create(const polymads_setup *setup, void **self) {
    double *reach = *self = malloc(sizeof(double));
    if (!reach) return "there is no memory left";
    *reach = setup->options[0].number;
    return NULL;
}

/* The points of a Kronecker sequence. */
static void spread(double reach, const polymads_survey *survey, double *point) {
    double number = (double)(survey->history->rows + survey->repeats + 1);
    for (size_t i = 0; i < survey->space->dimension; i++) {
        double share = fmod(number * exp(1 / (double)(i + 1)), 1);
        point[i] = survey->space->start[i] + reach * survey->unit[i] * (2 * share - 1);
    }
}

static const char *sample(void *self, const polymads_survey *survey, polymads_move *move) {
    size_t new_rows = survey->history->rows - survey->current->first_row;
    if (survey->occasion == POLYMADS_SERVED) {
        move->action = POLYMADS_SERVE;
    } else if (survey->occasion == POLYMADS_CONVERGED) {
        move->action = survey->may_restart && new_rows > 0 ? POLYMADS_OPEN : POLYMADS_STOP;
    } else if (survey->occasion == POLYMADS_WAITING || new_rows + survey->repeats >= MOST_TRIES) {
        move->action = POLYMADS_WAIT;
    } else {
        move->action = POLYMADS_OFFER;
        spread(*(double *)self, survey, move->vector);
    }
    return NULL;
}

static const polymads_option options[] = {{
    .name = "reach",
    .summary = "How far from the start, in first frames",
    .type = POLYMADS_REAL,
    .initial = {.number = 3},
    .min = 0.01,
    .max = 1000,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SAMPLER,
    .name = "my-strategy",
    .summary = "Restarts at evenly spread points around the start",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .sample = sample,
};
