/* The interface for polymads plugins in C, C++ or anything else that can follow C's conventions.
 * docs/plugins.md explains it, and examples/c-plugin has a strategy of each kind.
 *
 * A plugin is a shared library that defines polymads_plugin(). It links against nothing.
 *
 * Growth    A struct that begins with `size` may gain fields at its end. The others are frozen.
 *           The host reads no further than your `size`, and takes what is missing as zero.
 *           New data and services need no field: ask the context for them by id.
 * Errors    A function returns NULL, or a message that outlives the call. That skips the step of a
 *           search, an ordering, a model or an acquisition rule, refuses the run in `create`, and
 *           otherwise ends it.
 *           No C++ exception and no longjmp may leave a function.
 * Lifetimes What the host passes is lent until the function returns. Your tables must last forever.
 * Threads   An instance is called by one thread at a time, but several may run at once. Keep all
 *           state behind `self`, and draw all randomness from the seed.
 * Vectors   A list of vectors is one array, vector after vector. Texts are UTF-8 and end with 0.
 */
#ifndef POLYMADS_H
#define POLYMADS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only if old plugins can no longer be loaded. */
#define POLYMADS_VERSION 1

/* Stands for a row of the history where there is none. */
#define POLYMADS_NO_ROW SIZE_MAX

/* Whether the host that filled in *pointer knows a field. */
#define POLYMADS_HAS(pointer, field) \
    ((size_t)((const char *)&(pointer)->field - (const char *)(pointer)) < (pointer)->size)

/* Kinds of strategy. */
enum {
    POLYMADS_DIRECTIONS = 1,
    POLYMADS_MESH,
    POLYMADS_SEARCH,
    POLYMADS_CONSTRAINTS,
    POLYMADS_ORDERING,
    POLYMADS_SHARING,
    POLYMADS_SAMPLER,
    POLYMADS_NEIGHBOURS,
    POLYMADS_SELECTION,
    POLYMADS_MODEL,
    POLYMADS_ACQUISITION
};

/* Types of option. */
enum { POLYMADS_FLAG = 1, POLYMADS_INTEGER, POLYMADS_REAL, POLYMADS_TEXT, POLYMADS_REALS };

/* Kinds of constraint. The other outputs mean nothing where a hard one is violated. */
enum { POLYMADS_RELAXABLE, POLYMADS_HARD, POLYMADS_EQUALITY };

/* Outcomes. An improvement has less violation at the price of a worse objective. */
enum { POLYMADS_FAILURE, POLYMADS_IMPROVEMENT, POLYMADS_SUCCESS };

/* Why a sampler is asked: what keeps the current descent from serving a free worker. */
enum {
    POLYMADS_SERVED,   /* it has had the points granted; the first is granted the user's starts */
    POLYMADS_OPENED,   /* it has just been opened, and needs a start */
    POLYMADS_STRANDED, /* none of its points has worked */
    POLYMADS_WAITING,  /* it waits for results */
    POLYMADS_CONVERGED
};

/* What a policy decides; see polymads_turn and polymads_move. */
enum {
    POLYMADS_WAIT = 1,
    POLYMADS_STEP,
    POLYMADS_UPDATE,
    POLYMADS_SERVE,
    POLYMADS_OFFER,
    POLYMADS_SAMPLE,
    POLYMADS_OPEN,
    POLYMADS_CLOSE,
    POLYMADS_STOP
};

/* ---- The standard notes, which are hints that the searches give each other ---- */

/* An n by n matrix A, by columns, such that Az is a promising step for a standard normal z. */
#define POLYMADS_NOTE_SHAPE "shape"
/* How sure it is, from 0 to 1, that the outputs are smooth rather than kinked. No number at all if
 * they are too noisy to be either. */
#define POLYMADS_NOTE_SMOOTHNESS "smoothness"
/* The objective of a smooth local minimum that has been found. */
#define POLYMADS_NOTE_MINIMUM "minimum"
/* One number while a search that knows more of the problem than the others is doing well, so that
 * they should yield. No number otherwise. */
#define POLYMADS_NOTE_LEAD "lead"

/* ---- Data and services by id. An id keeps its meaning for ever. ---- */

/* Data: the points that are out for evaluation. The reals are the points, and the integers the
 * number of the descent that each belongs to, or POLYMADS_NONE. */
#define POLYMADS_PENDING "pending/1"
/* Data, for a sampler and for a search that lists it in `understands`: what has become of its
 * points since its last call. The integers are pairs: a point's number among all that the instance
 * has proposed, and its row, or POLYMADS_NONE if it was dropped. Such a search gets no `answers`. It
 * is called again while its points are out, and pushing none then waits for the next result. */
#define POLYMADS_ARRIVALS "arrivals/1"
/* Data: what the simulator gave. The one integer is the length of a row: every raw output of the
 * first case, then of the second, and so on. The reals are the history's rows, NaN where missing. */
#define POLYMADS_RAW_OUTPUTS "raw-outputs/1"
/* Data, if the problem has formulas, fits or cases: a tape in the flat form of framework/formula.
 * Its inputs are a point and then a row of raw outputs. */
#define POLYMADS_FORMULAS "formulas/1"
/* Data: the integers are the nodes of that tape that give the objective and each constraint. */
#define POLYMADS_FORMULA_RESULTS "formula-results/1"
/* Service: from a point and then a row of raw outputs, the objective and then each constraint. */
#define POLYMADS_APPLY "apply/1"
/* Service: the same for any number of such rows, with every goal in place of the objective. */
#define POLYMADS_APPLY_ALL "apply-all/1"
/* Service, without input: has the batch that a search is proposing simulated under every case. */
#define POLYMADS_ALL_CASES "all-cases/1"
/* Service: takes one number, a row, and lists it among the run's optima as roughly located. */
#define POLYMADS_OPTIMUM "optimum/1"
/* Service: from any number of points, a row of raw outputs for each, as the problem's cheap
 * surrogate gives them, or NaN where it fails. Absent unless the problem has a surrogate. A search
 * that uses it lists it in `understands`. */
#define POLYMADS_SURROGATE "surrogate/1"
/* Service: lists the surrogate, the cheaper levels and the earlier studies, by three numbers each: the
 * cost of a simulation as a share of a true one, which is 0 for the surrogate and infinite for a study;
 * how many further coordinates its rows have; and 1 if it has been dropped. */
#define POLYMADS_APPROXIMATIONS "approximations/1"
/* Service: from the place of one of them, its rows: a point, the further coordinates, which are 0 in
 * this problem, and the raw outputs. */
#define POLYMADS_APPROXIMATION_ROWS "approximation-rows/1"
/* Service: as POLYMADS_SURROGATE, from such a place and then the points. If a level has yet to be
 * simulated there it gives nothing, and a search that proposes no point is called again afterwards. */
#define POLYMADS_APPROXIMATE "approximate/1"
/* Service: takes such a place, the correlation of its changes with the true ones, and 1 to drop it. */
#define POLYMADS_AGREEMENT "agreement/1"
/* Data: the one integer is 1 if the outputs are noisy, by the user's word or because repeats have
 * differed, and 0 if the user has said that they are not. Absent otherwise. A sampler lists it in
 * `understands` if under noise it repeats the designs that it takes for the best, or gives an estimate. */
#define POLYMADS_NOISE "noise/1"
/* Service, without input: has the points that are being proposed evaluated even if they are known.
 * Absent unless the outputs are noisy. */
#define POLYMADS_REPEAT "repeat/1"
/* Service: the same, to find out whether they are. Absent if the user has said that they are not. */
#define POLYMADS_REPEAT_AS_TEST "repeat-as-test/1"
/* Service: from any number of rows, the standard deviation of the error of each goal and then of each
 * constraint, row after row. It is 0 for an output that has shown none. */
#define POLYMADS_ERRORS "errors/1"
/* Service: the same for the rows' raw outputs. */
#define POLYMADS_RAW_ERRORS "raw-errors/1"
/* Service: takes five or more rows that lie evenly on a short line, in their order, and measures each
 * output's error from their differences. */
#define POLYMADS_DIFFERENCES "differences/1"
/* Service, for a search under noise: takes the row that it believes to be its descent's best, and the
 * objective that it expects there. Data, for a sampler: the reals are the current descent's latest. */
#define POLYMADS_RECOMMENDATION "recommendation/1"
/* Service, for a sampler: makes a row the run's answer. It takes the row, the estimated means of the
 * objective and each constraint there, and their standard errors. Data, once the answer is an estimate:
 * the reals are its objective, the standard error of that, its violation, and the number of its draws. */
#define POLYMADS_ESTIMATE "estimate/1"
/* Data: the variables whose coordinate is a label's place in a list without order. The integers are
 * triples: the variable, its number of labels, and each label's number of properties. The reals are
 * those properties, label after label. A sampler lists it in `understands` if it changes choices. The
 * parts of a descent see neither the choices nor the variables that these leave without effect. */
#define POLYMADS_CHOICES "choices/1"
/* Data: the integers are the variables that have an effect only under a condition. */
#define POLYMADS_CONDITIONAL "conditional/1"
/* Data: the reals are each variable's period, or 0. A periodic variable has no bounds. */
#define POLYMADS_PERIODS "periods/1"
/* Service: from a point, the one that would be evaluated for it, and then for each variable 1 if it
 * has an effect there, or else 0. */
#define POLYMADS_SETTLE "settle/1"
/* Service, for a sampler: from a row, the points that neighbour it by their choices. */
#define POLYMADS_LIST_NEIGHBOURS "neighbours/1"
/* Data without content: present if the user's program gives those, and no other labels may be tried. */
#define POLYMADS_OWN_NEIGHBOURS "own-neighbours/1"
/* Data without content: present if a rule compares variables. Service, for a sampler: from a row, a
 * number that tells which of them are off there, and then such a number and a point for each way to
 * switch one on. The descents of a sampler that lists it in `understands` hold those that are off. */
#define POLYMADS_SWAPS "swaps/1"
/* Service, for a sampler: takes a row, whose choices the descent that is being opened will hold, and
 * then any further variables that it is to hold as they are there. Otherwise it holds the choices of
 * the best row. */
#define POLYMADS_BRANCH "branch/1"
/* Data: the one integer is the number of goals, and the reals each row's objectives, all to be
 * minimized. Absent with one goal. A sampler or a handler lists it in `understands` if it serves
 * several. */
#define POLYMADS_OBJECTIVES "objectives/1"
/* Data: the integers are the feasible rows that no other dominates. Absent with one goal. */
#define POLYMADS_FRONT "front/1"
/* Service, for a sampler: takes a weight for each goal, and then a limit for each, or INFINITY. The
 * descent that is being opened minimizes the weighted sum, with each finite limit as a constraint. */
#define POLYMADS_AIM "aim/1"
/* Service: has the selection rule pick a row. It takes the length of a front, its rows, and then
 * those of them that are eligible. */
#define POLYMADS_SELECT "select/1"
/* Service, for a handler in `conclude`: takes how often the first mesh is to be refined for the next
 * iteration, and the least such number among the points that it may yet choose. That replaces the
 * mesh's update by the outcome. */
#define POLYMADS_MESH_LEVEL "mesh-level/1"
/* A handler lists it in `understands` if its points each have a last success of their own: the step
 * from the centre that found the point, until an iteration around it fails. */
#define POLYMADS_OWN_SUCCESSES "own-successes/1"
/* Service: fits an instance of the strategy's model. It takes the instance's number, below 65536, and
 * of a polymads_training_set `features`, `labels`, `outputs`, `known`, `rows` and then the lists in
 * their order. It gives each output's warp. A part that uses this or one of the next two lists it in
 * `understands`. */
#define POLYMADS_FIT "fit/1"
/* Service: takes the number of an instance that has been fitted, and any number of inputs. It gives
 * the means of the outputs, input after input, and then their standard deviations. */
#define POLYMADS_PREDICT "predict/1"
/* Service: gives the acquisition rule's scores. Of polymads_predictions it takes `goals`, `count`,
 * `means`, `deviations`, `log_feasibility`, `ideal`, `extent` and `front`. */
#define POLYMADS_ACQUIRE "acquire/1"

/* Among the integers, stands for a row or a descent where there is none. */
#define POLYMADS_NONE UINT64_MAX

typedef struct polymads_arrays {
    const double *reals;
    size_t real_count;
    const uint64_t *integers;
    size_t integer_count;
} polymads_arrays;

/* Use it through polymads_get and polymads_call, which allow for a host that lends none. */
typedef struct polymads_context {
    size_t size;
    int32_t (*get)(const struct polymads_context *context, const char *id, polymads_arrays *data);
    const char *(*call)(const struct polymads_context *context, const char *id, const double *input,
                        size_t count, polymads_arrays *output);
    const void *host;
} polymads_context;

/* The context of any view that has one. */
#define POLYMADS_CONTEXT(view) ((view)->context)

/* Returns whether the host has data under `id`. If not, *data is empty. */
static inline int32_t polymads_get(const polymads_context *context, const char *id,
                                   polymads_arrays *data) {
    const polymads_arrays empty = {NULL, 0, NULL, 0};
    if (data) *data = empty;
    return context && context->get(context, id, data);
}

/* Calls a service. Returns NULL, or a message if it failed or the host lacks it, which you may
 * return in turn. The message and *output last until the next service. `output` may be NULL. */
static inline const char *polymads_call(const polymads_context *context, const char *id,
                                        const double *input, size_t count,
                                        polymads_arrays *output) {
    const polymads_arrays empty = {NULL, 0, NULL, 0};
    if (output) *output = empty;
    if (!context) return "the host lends no services here";
    return context->call(context, id, input, count, output);
}

/* ---- What the host passes ---- */

/* The value of an option. */
typedef struct polymads_value {
    double number;         /* a flag (0 or 1), an integer or a real */
    const char *text;      /* a text */
    const double *numbers; /* a list of reals */
    size_t count;
} polymads_value;

/* Holds where its value, or an equality's absolute value, is at most the tolerance. */
typedef struct polymads_constraint {
    uint8_t kind;
    double tolerance;
} polymads_constraint;

/* The problem: a minimization over the free variables. One on a log scale is its logarithm. */
typedef struct polymads_space {
    size_t size;
    size_t dimension;
    const double *lower, *upper; /* may be infinite */
    const double *start;
    const double *granularity;  /* 0 for a continuous variable; the host does the rounding */
    const double *initial_step; /* the first frame size that the user asks for, or 0 */
    const polymads_constraint *constraints;
    size_t constraint_count;
} polymads_space;

typedef struct polymads_setup {
    size_t size;
    const polymads_space *space;
    uint64_t seed;
    size_t workers;
    uint64_t restart;              /* each restart makes new instances */
    double least_ratio;            /* of frame to mesh size, which a mesh must honour or refuse */
    const polymads_value *options; /* checked, with defaults filled in, in the order declared */
} polymads_setup;

/* The mesh and the frame of an iteration. */
typedef struct polymads_sizes {
    size_t size;
    size_t dimension;
    const double *frame; /* how far the poll reaches along each variable */
    const double *mesh;  /* the spacing along each variable, or 0 where there is no mesh */
    int64_t index;       /* 0 at the start, and growing as the frame shrinks */
    double decrease;     /* by how much a point must beat the incumbent */
} polymads_sizes;

/* The same, for a mesh to change. */
typedef struct polymads_next_sizes {
    size_t size;
    size_t dimension;
    double *frame, *mesh;
    int64_t index;
    double decrease;
} polymads_next_sizes;

/* What a direction generator promises. */
typedef struct polymads_geometry {
    size_t size;
    double least_ratio; /* of frame to mesh size, for its rounded directions to span positively */
    double step_bound;  /* no coordinate of a rounded step exceeds this many frame sizes */
    int32_t dense;      /* whether its directions grow dense on the unit sphere */
} polymads_geometry;

typedef struct polymads_poll {
    size_t size;
    const polymads_sizes *sizes;
    double ratio;               /* the least of frame to mesh size; infinite without a mesh */
    const double *last_success; /* in units of the frame; NULL before the first */
    int64_t finest_index;       /* the greatest mesh index of the earlier iterations */
    const polymads_context *context;
} polymads_poll;

/* How an iteration ended. */
typedef struct polymads_iteration {
    size_t size;
    const double *step; /* of its last success, or NULL */
    int32_t outcome;
    int32_t polled; /* whether the poll found that step, rather than a search */
    const polymads_context *context;
} polymads_iteration;

/* Every finished evaluation. A failed one has INFINITY for all its values. */
typedef struct polymads_history {
    size_t size;
    size_t dimension, constraint_count, rows;
    size_t first; /* the first row since the last restart */
    const double *points, *objectives, *constraint_values;
    const double *violations; /* sums of squared excesses: 0 if and only if feasible */
    const polymads_context *context;
} polymads_history;

/* The rows to poll around. The secondary may be POLYMADS_NO_ROW. */
typedef struct polymads_centres {
    size_t primary, secondary;
} polymads_centres;

/* What a search or an ordering sees. */
typedef struct polymads_state {
    size_t size;
    const polymads_space *space;
    const polymads_history *history;
    const polymads_sizes *sizes;
    const double *unit; /* the first frame */
    polymads_centres centres;
    const double *last_success; /* the last successful step; NULL before the first */
    uint64_t iteration;
    int32_t previous, outcome; /* of the iteration before, and of this one so far */
    size_t round;              /* how many batches this search has proposed in this iteration */
    const size_t *answers;     /* the rows of its last batch; POLYMADS_NO_ROW if left out */
    size_t answer_count;
    size_t idle_workers;
    /* The latest numbers that a search published on a topic, or NULL. */
    const double *(*note)(const struct polymads_state *state, const char *topic, size_t *count);
    const void *host;
    const polymads_context *context;
} polymads_state;

/* Takes directions or trial points. */
typedef struct polymads_batch {
    size_t size;
    /* Appends `count` zero vectors, to be filled before the next push. NULL if that is too many. */
    double *(*push)(struct polymads_batch *batch, size_t count);
    /* For searches: publishes numbers for the other searches and the ordering. The standard topics
     * are the POLYMADS_NOTE macros. */
    void (*publish)(struct polymads_batch *batch, const char *topic, const double *numbers,
                    size_t count);
    /* For searches: set it to let the points be reordered, and the rest dropped on a success. */
    int32_t opportunistic;
    /* For searches: from 0 to 1, how well it believes that it suits the problem. Where evaluations
     * are shared by progress, this weighs its share. It starts at 1, and lasts until it is changed. */
    double confidence;
    void *host;
} polymads_batch;

/* Where a search, or the poll, stands in this iteration. */
typedef struct polymads_step {
    uint8_t ready;     /* it has a point for a worker, or can be asked for one */
    uint8_t begun;     /* it has proposed points */
    uint8_t finished;  /* the search has yielded, or the poll is complete */
    uint8_t in_batch;  /* it is in the middle of a batch */
    double confidence; /* from 0 to 1; the poll's is 1 */
} polymads_step;

/* A result that a descent has received. */
typedef struct polymads_credit {
    size_t step; /* the place of the step that proposed it; beyond the steps if none did */
    size_t row;
    uint8_t improved;     /* it is the descent's best so far */
    size_t previous_best; /* may be POLYMADS_NO_ROW */
} polymads_credit;

/* What a sharing rule sees when a worker is free. */
typedef struct polymads_claims {
    size_t size;
    const polymads_history *history;
    const polymads_step *steps; /* the searches in the strategy's order, and then the poll */
    size_t step_count;
    const polymads_credit *credits; /* the results since the last call */
    size_t credit_count;
    int32_t succeeded;  /* this iteration has had a success */
    int32_t may_update; /* its poll is complete, or a success has made it needless */
    const polymads_context *context;
} polymads_claims;

/* A sharing rule's decision.
 * POLYMADS_STEP    The step at the place `step`, which must be ready, gets the worker.
 * POLYMADS_UPDATE  The iteration ends, which `may_update` must allow.
 * POLYMADS_WAIT    The descent waits for results, of which some must be out. */
typedef struct polymads_turn {
    size_t size;
    int32_t action;
    size_t step;
} polymads_turn;

/* One run of MADS from a start to convergence. */
typedef struct polymads_descent {
    uint64_t number;   /* how many were opened before it */
    size_t centre;     /* the row of its primary poll centre, or POLYMADS_NO_ROW */
    size_t first_row;  /* the length of the history when it was opened */
    uint64_t points;   /* how many new points it has had */
    double frame;      /* the largest ratio of a variable's frame size to its first */
    uint8_t converged; /* it is then dropped as soon as another becomes current */
} polymads_descent;

/* What a sampler sees. */
typedef struct polymads_survey {
    size_t size;
    int32_t occasion;
    const polymads_space *space;
    const polymads_history *history;
    size_t best; /* the best feasible row, or else the least infeasible, or POLYMADS_NO_ROW */
    const polymads_descent *descents; /* those that are alive, oldest first */
    size_t descent_count;
    const polymads_descent *current;
    const polymads_sizes *sizes;  /* the current descent's */
    const double *unit;           /* its first frame */
    const double *least_frame;    /* the frame below which it has converged */
    int32_t least_frame_is_given; /* the user chose that frame, and so wants nothing finer */
    int32_t has_budget;           /* something other than convergence is sure to end the run */
    int32_t may_restart;          /* there is a budget, and the strategy asks for restarts */
    size_t repeats; /* how many of the sampler's points in a row were known, out or ruled out */
    size_t idle_workers;
    const polymads_context *context;
} polymads_survey;

/* A sampler's decision. The host moves a point into the bounds and onto the granularity.
 * POLYMADS_SERVE   Makes `descent` current, and grants it `points` new points.
 * POLYMADS_OFFER   Evaluates `vector` for the current descent, which judges it like its own.
 * POLYMADS_SAMPLE  Evaluates `vector` for no descent.
 * POLYMADS_OPEN    Opens a descent and makes it current. `vector` is its first frame, in which 0
 *                  leaves a size to the user and the mesh.
 * POLYMADS_CLOSE   Drops `descent`, which must not be current.
 * POLYMADS_WAIT    Leaves the free workers idle until a result comes. With nothing out, it stops.
 * POLYMADS_STOP    Ends the run. */
typedef struct polymads_move {
    size_t size;
    int32_t action;
    uint64_t descent; /* starts as the current one's number */
    uint64_t points;  /* at least 1; starts as UINT64_MAX, for as many as it can use */
    double *vector;   /* a zero for each variable, to be overwritten in place */
} polymads_move;

/* A row whose neighbours are wanted. */
typedef struct polymads_locality {
    size_t size;
    const polymads_space *space;
    const polymads_history *history;
    size_t row;
    const polymads_context *context;
} polymads_locality;

/* Rows that do not dominate each other, of which one is to be worked on. */
typedef struct polymads_shortlist {
    size_t size;
    const polymads_space *space;
    const polymads_history *history;
    const size_t *front;
    size_t front_count;
    const size_t *eligible; /* those that may be picked; at least one */
    size_t eligible_count;
    const polymads_context *context;
} polymads_shortlist;

/* The rows that a model is fitted to. There is at least one, and every number is finite. */
typedef struct polymads_training_set {
    size_t size;
    size_t features; /* of an input; they reach from about -1 to 1, but for the labels */
    size_t labels;   /* how many of them, at the end, are places in lists without order */
    size_t outputs, rows;
    size_t known; /* how many of the first rows were those of the last fit */
    const double *inputs, *values;
    const double *errors;  /* the standard deviation of each value's error, or 0 if none is known */
    const double *pending; /* the inputs that are being evaluated */
    size_t pending_count;
    const polymads_context *context;
} polymads_training_set;

/* The scale on which a model predicts an output. A value y becomes
 * origin + scale * asinh((y - origin) / scale). An infinite scale leaves it as it is. */
typedef struct polymads_warp {
    double origin, scale;
} polymads_warp;

/* What the models predict of some candidates, and what those have to beat. Goals are minimized. */
typedef struct polymads_predictions {
    size_t size;
    size_t goals, count;
    const double *means, *deviations; /* of each goal, candidate after candidate */
    const double *log_feasibility;    /* of each one's chance to work and to keep every limit */
    const double *front;              /* the goals of the best point, or of a front's points */
    size_t front_count;
    const double *ideal;  /* each goal's best value on the front */
    const double *extent; /* the positive range above that which is of interest */
    const polymads_context *context;
} polymads_predictions;

/* ---- What a plugin offers ---- */

typedef struct polymads_option {
    const char *name, *summary;
    int32_t type;
    polymads_value initial;     /* the default; for a text with choices, NULL means the first */
    double min, max;            /* the range of a number; none if both are 0 */
    const char *const *choices; /* the words that a text may be, ending with NULL; or NULL */
} polymads_option;

/* One strategy. Fill in the functions of its kind, and leave the others NULL. */
typedef struct polymads_strategy {
    size_t size; /* sizeof(polymads_strategy) */
    int32_t kind;
    const char *name, *summary;
    const char *citation; /* optional */
    const polymads_option *options;
    size_t option_count;

    /* Optional. `destroy` follows each `create` that succeeded. */
    const char *(*create)(const polymads_setup *setup, void **self);
    void (*destroy)(void *self);

    /* Directions: pushes a set, in units of the frame, that spans positively after rounding. */
    void (*geometry)(void *self, polymads_geometry *geometry);
    const char *(*generate)(void *self, const polymads_poll *poll, polymads_batch *directions);

    /* Mesh: the frame must shrink after a failure. Without `project`, steps are rounded. */
    const char *(*start)(void *self, polymads_next_sizes *sizes);
    const char *(*update)(void *self, const polymads_iteration *last, polymads_next_sizes *sizes);
    const char *(*project)(void *self, const polymads_sizes *sizes, double *steps, size_t count);

    /* Search: is called again after each batch, until it yields by pushing no point. */
    const char *(*propose)(void *self, const polymads_state *state, polymads_batch *points);

    /* Constraints: judges a row, and sets the primary centre from the first one on. An objective
     * counts as lower only by more than `decrease`. `conclude` ends an iteration; it is optional. */
    const char *(*assess)(void *self, const polymads_history *history, size_t row, double decrease,
                          polymads_centres *centres, int32_t *outcome);
    const char *(*conclude)(void *self, const polymads_history *history, int32_t outcome,
                            polymads_centres *centres);

    /* Ordering: scores each step from the primary centre. The lowest goes first. */
    const char *(*score)(void *self, const polymads_state *state, const double *steps, size_t count,
                         double *scores);

    /* Optional: the ids that change how the host treats this strategy, ending with NULL. Each one's
     * comment says for which kinds. The others can be read without it. */
    const char *const *understands;

    /* Sharing: says which step gets a free worker. Each descent has its own instance. */
    const char *(*share)(void *self, const polymads_claims *claims, polymads_turn *turn);

    /* Sampler: says what to do for a free worker that the current descent cannot serve. One
     * instance serves the whole run. */
    const char *(*sample)(void *self, const polymads_survey *survey, polymads_move *move);

    /* Neighbours: pushes the points that neighbour a row by their choices, the most promising first.
     * One instance serves the whole run. */
    const char *(*neighbours)(void *self, const polymads_locality *locality, polymads_batch *points);

    /* Selection: sets *row to one of the eligible rows. One instance serves the whole run. */
    const char *(*select)(void *self, const polymads_shortlist *shortlist, size_t *row);

    /* Model: `fit` takes the place of the last fit, and may change each output's warp, which starts
     * as none. `predict` writes each output's mean and standard deviation on that scale, for `count`
     * inputs. A run has several instances, mostly one for each output. */
    const char *(*fit)(void *self, const polymads_training_set *data, polymads_warp *warps);
    const char *(*predict)(void *self, const double *inputs, size_t count, double *means,
                           double *deviations);

    /* Acquisition: scores each candidate. The highest is evaluated, and the scores of different calls
     * are compared while the front is the same. One instance serves the whole run. */
    const char *(*acquire)(void *self, const polymads_predictions *predictions, double *scores);
} polymads_strategy;

/* A named choice of parts: `strategy` is the body of a [strategy] table, as TOML. */
typedef struct polymads_preset {
    const char *name, *summary, *citation, *strategy;
} polymads_preset;

typedef struct polymads_library {
    size_t size;      /* sizeof(polymads_library) */
    uint32_t version; /* POLYMADS_VERSION */
    const polymads_strategy *const *strategies;
    size_t strategy_count;
    const polymads_preset *presets;
    size_t preset_count;
} polymads_library;

/* The one symbol that a plugin exports. */
#if defined(_WIN32)
__declspec(dllexport)
#elif defined(__GNUC__)
__attribute__((visibility("default")))
#endif
const polymads_library *polymads_plugin(void);

#ifdef __cplusplus
}
#endif

#endif
