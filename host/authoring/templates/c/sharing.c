/* The poll first, and the searches once it has found nothing. */
#include "polymads.h"

static const char *share(void *self, const polymads_claims *claims, polymads_turn *turn) {
    (void)self;
    turn->action = claims->may_update ? POLYMADS_UPDATE : POLYMADS_WAIT;
    if (claims->succeeded && claims->may_update) return NULL;
    /* The poll is the last of the steps. */
    for (size_t place = 0; place < claims->step_count; place++) {
        if (claims->steps[place].ready) {
            turn->action = POLYMADS_STEP;
            turn->step = place;
        }
    }
    return NULL;
}

static const polymads_strategy strategy = {
    .size = sizeof(polymads_strategy),
    .kind = POLYMADS_SHARING,
    .name = "my-strategy",
    .summary = "The poll first, and then the searches",
    .share = share,
};
