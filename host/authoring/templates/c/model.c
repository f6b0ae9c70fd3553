/* Inverse distance weighting (Shepard 1968), which is the less sure the farther the nearest row is. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "polymads.h"

typedef struct {
    double power;
    size_t features, labels, outputs, rows;
    double *inputs, *values; /* one allocation */
} Shepard;

static const char *create(const polymads_setup *setup, void **self) {
    Shepard *model = *self = calloc(1, sizeof *model);
    if (!model) return "there is no memory left";
    model->power = setup->options[0].number;
    return NULL;
}

static void destroy(void *self) {
    free(((Shepard *)self)->inputs);
    free(self);
}

static const char *fit(void *self, const polymads_training_set *data, polymads_warp *warps) {
    Shepard *model = self;
    size_t inputs = data->rows * data->features, values = data->rows * data->outputs;
    double *copy = realloc(model->inputs, (inputs + values) * sizeof *copy);
    (void)warps;
    if (!copy) return "there is no memory left";
    memcpy(copy, data->inputs, inputs * sizeof *copy);
    memcpy(copy + inputs, data->values, values * sizeof *copy);
    *model = (Shepard){model->power, data->features, data->labels, data->outputs, data->rows, copy,
                       copy + inputs};
    return NULL;
}

/* Labels have no order, so any two differ by 1. It is never 0, so that every weight is finite. */
static double distance(const Shepard *model, size_t row, const double *input) {
    double square = 1e-12;
    for (size_t i = 0; i < model->features; i++) {
        double gap = model->inputs[row * model->features + i] - input[i];
        square += i + model->labels < model->features ? gap * gap : gap != 0;
    }
    return sqrt(square);
}

static const char *predict(void *self, const double *inputs, size_t count, double *means,
                           double *deviations) {
    const Shepard *model = self;
    for (size_t k = 0; k < count * model->outputs; k++) {
        const double *input = inputs + k / model->outputs * model->features;
        double total = 0, nearest = 1, least = INFINITY, most = -INFINITY;
        means[k] = 0;
        for (size_t row = 0; row < model->rows; row++) {
            double value = model->values[row * model->outputs + k % model->outputs];
            double gap = distance(model, row, input), weight = pow(gap, -model->power);
            total += weight;
            means[k] += weight / total * (value - means[k]);
            nearest = fmin(nearest, gap), least = fmin(least, value), most = fmax(most, value);
        }
        deviations[k] = (most - least) * nearest / 2;
    }
    return NULL;
}

static const polymads_option options[] = {{
    .name = "power",
    .summary = "How fast a weight falls with distance",
    .type = POLYMADS_INTEGER,
    .initial = {.number = 6},
    .min = 1,
    .max = 20,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_MODEL,
    .name = "my-strategy",
    .summary = "A mean of the rows, weighted by nearness",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = destroy,
    .fit = fit,
    .predict = predict,
};
