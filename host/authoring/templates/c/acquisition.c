/* The probability of improvement (Kushner 1964), with the logistic curve for the normal one. */
#include <math.h>
#include <stdlib.h>

#include "polymads.h"

/* An instance is the value of the option. */
static const char *create(const polymads_setup *setup, void **self) {
    double *margin = *self = malloc(sizeof(double));
    if (!margin) return "there is no memory left";
    *margin = setup->options[0].number;
    return NULL;
}

static const char *acquire(void *self, const polymads_predictions *predictions, double *scores) {
    size_t goals = predictions->goals;
    for (size_t k = 0; k < predictions->count; k++) {
        const double *mean = predictions->means + k * goals;
        const double *deviation = predictions->deviations + k * goals;
        /* It has to beat each point of the front in some goal. A lead is in deviations. */
        double least_lead = INFINITY;
        for (size_t point = 0; point < predictions->front_count; point++) {
            double lead = -INFINITY;
            for (size_t j = 0; j < goals; j++) {
                double bar = predictions->front[point * goals + j];
                bar -= *(double *)self * predictions->extent[j];
                lead = fmax(lead, (bar - mean[j]) / deviation[j]);
            }
            least_lead = fmin(least_lead, lead);
        }
        /* With this slope the logistic curve is within 0.01 of the normal one. */
        double steepened = 1.702 * least_lead;
        double log_chance = fmin(steepened, 0) - log1p(exp(-fabs(steepened)));
        scores[k] = log_chance + predictions->log_feasibility[k];
    }
    return NULL;
}

static const polymads_option options[] = {{
    .name = "margin",
    .summary = "The least gain, in extents",
    .type = POLYMADS_REAL,
    .initial = {.number = 0.01},
    .min = 0,
    .max = 1,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_ACQUISITION,
    .name = "my-strategy",
    .summary = "The chance to beat the best by a margin",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .acquire = acquire,
};
