/* Every other label of each choice, from the end of its list. */
#include "polymads.h"

static const char *neighbours(void *self, const polymads_locality *locality, polymads_batch *batch) {
    size_t n = locality->space->dimension;
    const double *centre = locality->history->points + locality->row * n;
    polymads_arrays choices;
    (void)self;
    polymads_get(locality->context, POLYMADS_CHOICES, &choices);
    for (size_t first = 0; first < choices.integer_count; first += 3) {
        uint64_t variable = choices.integers[first];
        for (uint64_t label = choices.integers[first + 1]; label-- > 0;) {
            if ((double)label == centre[variable]) continue;
            double *point = batch->push(batch, 1);
            if (!point) return "there are too many labels";
            for (size_t i = 0; i < n; i++) point[i] = i == variable ? (double)label : centre[i];
        }
    }
    return NULL;
}

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_NEIGHBOURS,
    .name = "my-strategy",
    .summary = "Every other label of each choice",
    .neighbours = neighbours,
};
