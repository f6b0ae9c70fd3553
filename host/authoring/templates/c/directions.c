/* The axes, reflected in a random plane, and their negatives. */
#include <stdlib.h>

#include "polymads.h"

typedef struct {
    uint64_t random;
    size_t dimension;
    double normal[];
} Reflection;

static const char *create(const polymads_setup *setup, void **self) {
    size_t n = setup->space->dimension;
    Reflection *reflection = *self = malloc(sizeof *reflection + n * sizeof(double));
    if (!reflection) return "there is no memory left";
    reflection->random = setup->seed | 1;
    reflection->dimension = n;
    return NULL;
}

/* From -1 to 1 but never 0, by Marsaglia's xorshift. */
static double uniform(uint64_t *random) {
    *random ^= *random << 13;
    *random ^= *random >> 7;
    *random ^= *random << 17;
    return (double)(*random >> 11 | 1) * 0x1p-52 - 1;
}

static void geometry(void *self, polymads_geometry *geometry) {
    /* With this ratio, rounding cannot make an orthonormal basis singular. */
    geometry->least_ratio = (double)((Reflection *)self)->dimension;
    geometry->step_bound = 1.5;
    geometry->dense = 1;
}

static const char *generate(void *self, const polymads_poll *poll, polymads_batch *batch) {
    Reflection *reflection = self;
    size_t n = poll->sizes->dimension;
    double *normal = reflection->normal, square = 0, *directions = batch->push(batch, 2 * n);
    if (!directions) return "there are too many variables";
    for (size_t i = 0; i < n; i++) {
        normal[i] = uniform(&reflection->random);
        square += normal[i] * normal[i];
    }
    for (size_t k = 0; k < n * n; k++) {
        directions[k] = (k / n == k % n) - 2 * normal[k / n] * normal[k % n] / square;
        directions[n * n + k] = -directions[k];
    }
    return NULL;
}

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_DIRECTIONS,
    .name = "my-strategy",
    .summary = "A random Householder basis and its negatives",
    .create = create,
    .destroy = free,
    .geometry = geometry,
    .generate = generate,
};
