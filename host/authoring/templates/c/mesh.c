/* A frame that grows and shrinks by a chosen factor. */
#include <math.h>
#include <stdlib.h>

#include "polymads.h"

typedef struct {
    double factor, least_ratio;
    double unit[];
} Scaling;

static const char *create(const polymads_setup *setup, void **self) {
    const polymads_space *space = setup->space;
    Scaling *scaling = *self = malloc(sizeof *scaling + space->dimension * sizeof(double));
    if (!scaling) return "there is no memory left";
    scaling->factor = setup->options[0].number;
    scaling->least_ratio = setup->least_ratio;
    for (size_t i = 0; i < space->dimension; i++) {
        double wanted = space->initial_step[i];
        scaling->unit[i] = fmax(wanted > 0 ? wanted : 1, space->granularity[i]);
    }
    return NULL;
}

/* Sets the sizes of the index. The mesh shrinks faster than the frame. */
static const char *resize(void *self, polymads_next_sizes *sizes) {
    const Scaling *scaling = self;
    double scale = pow(scaling->factor, (double)-sizes->index);
    for (size_t i = 0; i < sizes->dimension; i++) {
        sizes->frame[i] = scaling->unit[i] * scale;
        sizes->mesh[i] = sizes->frame[i] * fmin(scale, 1) / scaling->least_ratio;
    }
    return NULL;
}

static const char *update(void *self, const polymads_iteration *last, polymads_next_sizes *sizes) {
    sizes->index += (last->outcome == POLYMADS_FAILURE) - (last->outcome == POLYMADS_SUCCESS);
    return resize(self, sizes);
}

static const polymads_option options[] = {{
    .name = "factor",
    .summary = "By how much the frame changes",
    .type = POLYMADS_INTEGER,
    .initial = {.number = 3},
    .min = 2,
    .max = 10,
}};

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_MESH,
    .name = "my-strategy",
    .summary = "A frame that changes by a chosen factor",
    .options = options,
    .option_count = sizeof options / sizeof *options,
    .create = create,
    .destroy = free,
    .start = resize,
    .update = update,
};
