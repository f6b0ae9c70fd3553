/* Each eligible point of the front in turn. */
#include <stdlib.h>

#include "polymads.h"

/* An instance is the number of its picks. */
static const char *create(const polymads_setup *setup, void **self) {
    size_t *picks = *self = calloc(1, sizeof *picks);
    (void)setup;
    return picks ? NULL : "there is no memory left";
}

static const char *pick(void *self, const polymads_shortlist *shortlist, size_t *row) {
    size_t *picks = self;
    *row = shortlist->eligible[(*picks)++ % shortlist->eligible_count];
    return NULL;
}

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SELECTION,
    .name = "my-strategy",
    .summary = "Each eligible point in turn",
    .create = create,
    .destroy = free,
    .select = pick,
};
