/* A sharing rule and a sampler in C.
 *
 *     cc -shared policies.c -o policies.so
 *     polymads plugin test policies.so
 *     polymads run hopping.toml --plugins policies.so
 */
#include <stdlib.h>

#include "../../include/polymads.h"

/* ---- Sharing: one search in each iteration, in rotation, and then the poll ---- */

static const char *rotation_create(const polymads_setup *setup, void **self) {
    (void)setup;
    *self = calloc(1, sizeof(size_t));
    return *self ? NULL : "there is no memory left";
}

static const char *rotation_share(void *self, const polymads_claims *claims, polymads_turn *turn) {
    size_t *iterations = self, poll = claims->step_count - 1;
    size_t due = poll > 0 ? *iterations % poll : poll;
    if (claims->may_update && (due == poll || claims->steps[due].finished)) {
        ++*iterations;
        turn->action = POLYMADS_UPDATE;
    } else {
        turn->step = claims->steps[due].ready ? due : poll;
        turn->action = claims->steps[turn->step].ready ? POLYMADS_STEP : POLYMADS_WAIT;
    }
    return NULL;
}

static const polymads_strategy rotation = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SHARING,
    .name = "rotation",
    .summary = "One search in each iteration, in rotation, and then the poll",
    .create = rotation_create,
    .destroy = free,
    .share = rotation_share,
};

/* ---- Sampler: restarts a hop away from the best point ---- */

/* So many fruitless tries end a look for a new point or, without a budget, for one that works. */
enum { TRIES = 100 };

typedef struct {
    double reach;
    uint64_t random;
} Hopping;

static const char *hopping_create(const polymads_setup *setup, void **self) {
    Hopping *sampler = malloc(sizeof *sampler);
    if (!sampler) return "there is no memory left";
    sampler->reach = setup->options[0].number;
    sampler->random = setup->seed;
    *self = sampler;
    return NULL;
}

/* A number from -1 to 1, by the linear congruential generator of Knuth's MMIX. */
static double draw(Hopping *sampler) {
    sampler->random = sampler->random * 6364136223846793005u + 1442695040888963407u;
    return (double)(sampler->random >> 11) * 0x1p-52 - 1;
}

static int32_t hop(Hopping *sampler, const polymads_survey *survey, double *point) {
    size_t n = survey->space->dimension;
    const double *best = survey->best == POLYMADS_NO_ROW
                             ? survey->space->start
                             : survey->history->points + survey->best * n;
    for (size_t i = 0; i < n; i++) {
        point[i] = best[i] + sampler->reach * survey->unit[i] * draw(sampler);
    }
    return POLYMADS_OFFER;
}

/* For a spare worker: halfway from the centre to the last point that went out. */
static int32_t halve(const polymads_survey *survey, double *point) {
    size_t n = survey->space->dimension, centre = survey->current->centre;
    polymads_arrays pending;
    polymads_get(POLYMADS_CONTEXT(survey), POLYMADS_PENDING, &pending);
    if (pending.real_count == 0 || centre == POLYMADS_NO_ROW || survey->repeats > 0) {
        return POLYMADS_WAIT;
    }
    const double *last = pending.reals + pending.real_count - n;
    for (size_t i = 0; i < n; i++) point[i] = (survey->history->points[centre * n + i] + last[i]) / 2;
    return POLYMADS_OFFER;
}

static const char *hopping_sample(void *self, const polymads_survey *survey, polymads_move *move) {
    size_t rows = survey->history->rows - survey->current->first_row;
    int is_hopeless = survey->repeats >= TRIES || (!survey->has_budget && rows >= TRIES);
    switch (survey->occasion) {
    case POLYMADS_SERVED:
        move->action = POLYMADS_SERVE;
        break;
    case POLYMADS_WAITING:
        move->action = halve(survey, move->vector);
        break;
    case POLYMADS_CONVERGED:
        /* A descent that found no new point has exhausted a grid. */
        move->action = survey->may_restart && rows > 0 ? POLYMADS_OPEN : POLYMADS_STOP;
        break;
    default:
        move->action = is_hopeless ? POLYMADS_WAIT : hop(self, survey, move->vector);
    }
    return NULL;
}

static const polymads_option hopping_options[] = {{
    .name = "reach",
    .summary = "The longest hop along a variable, in first frames",
    .type = POLYMADS_REAL,
    .initial = {.number = 3},
    .min = 0.01,
    .max = 1000,
}};

static const polymads_strategy hopping = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SAMPLER,
    .name = "hopping",
    .summary = "Restarts a hop away from the best point",
    .options = hopping_options,
    .option_count = 1,
    .create = hopping_create,
    .destroy = free,
    .sample = hopping_sample,
};

/* ---- The library ---- */

const polymads_library *polymads_plugin(void) {
    static const polymads_strategy *const strategies[] = {&rotation, &hopping};
    static const polymads_library library = {
        .size = sizeof(polymads_library),
        .version = POLYMADS_VERSION,
        .strategies = strategies,
        .strategy_count = sizeof strategies / sizeof *strategies,
    };
    return &library;
}
