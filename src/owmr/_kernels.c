/* Compiled twins of a few inner loops. Each names the numpy function that defines it, which runs
 * in its place where this file could not be compiled. They spare numpy's temporaries and calls,
 * and add no mathematics. Arguments are contiguous arrays, and results are written into the last.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef Py_buffer Array;
typedef Py_ssize_t Size;

#define SIZE(array) ((array).len / 8)
#define WIDTH(array) ((array).shape[(array).ndim - 1])
#define MISFIT "a kernel's arrays do not fit one another"
/* A pmf stops short of numbers so small as to be slow. It would not rise from there. */
#define FAINT 1e-290

/* Where the loader can choose, a second copy of a loop uses wider registers. It rounds alike. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#endif

/* Eight separate sums let the compiler use vector instructions without reordering any. */
WIDE static double dot(const double *x, const double *y, Size count)
{
    double sum[8] = {0}, rest = 0;
    Size k = 0;
    for (; k + 8 <= count; k += 8)
        for (int lane = 0; lane < 8; lane++)
            sum[lane] += x[k + lane] * y[k + lane];
    for (; k < count; k++)
        rest += x[k] * y[k];
    return sum[0] + sum[1] + sum[2] + sum[3] + sum[4] + sum[5] + sum[6] + sum[7] + rest;
}

/* Whether a law of B, and the table cells from `first` to `last` on, lie within their arrays. */
static int is_within(Array pmfs, Array table, int64_t law, int64_t first, int64_t last)
{
    return 0 <= law && law < pmfs.shape[0] && 0 <= first && last + WIDTH(pmfs) <= WIDTH(table);
}

/* _mean_figures, in two_echelon/loss_functions.py. */
static int mean_figures(Array *a)
{
    const double *pmfs = a[0].buf, *table = a[1].buf;
    const int64_t *law = a[2].buf, *first = a[3].buf;
    double *mean = a[4].buf;
    Size width = WIDTH(a[0]), rows = SIZE(a[4]);
    if (SIZE(a[2]) != rows || SIZE(a[3]) != rows)
        return 0;
    for (Size row = 0; row < rows; row++) {
        if (!is_within(a[0], a[1], law[row], first[row], first[row]))
            return 0;
        mean[row] = dot(pmfs + law[row] * width, table + first[row], width);
    }
    return 1;
}

/* _least_level, in two_echelon/retailer_levels.py. A guess comes in where the level goes out. */
static int least_levels(Array *a)
{
    const double *pmfs = a[0].buf, *stockout_limit = a[4].buf, *unfilled_limit = a[5].buf;
    const double *backorders = a[1].buf, *unfilled = backorders + SIZE(a[1]) - WIDTH(a[1]);
    const int64_t *law = a[2].buf, *origin = a[3].buf, *lowest = a[6].buf, *highest = a[7].buf;
    int64_t *level = a[8].buf;
    Size width = WIDTH(a[0]), rows = SIZE(a[8]);
    for (int each = 2; each < 8; each++)
        if (SIZE(a[each]) != rows)
            return 0;
    for (Size row = 0; row < rows; row++) {
        int64_t low = lowest[row], high = highest[row], trial = level[row] - 1;
        if (!is_within(a[0], a[1], law[row], origin[row] - high, origin[row] - low))
            return 0;
        /* Steps away from the guess double until they pass the level. Then they halve the rest. */
        for (int64_t step = 1; low < high; step *= 2) {
            trial = trial < low ? low : trial < high ? trial : high - 1;
            const double *pmf = pmfs + law[row] * width;
            int64_t at = origin[row] - trial;
            int is_short =
                (isfinite(unfilled_limit[row])
                 && dot(pmf, unfilled + at, width) > unfilled_limit[row])
                || (isfinite(stockout_limit[row])
                    && dot(pmf, backorders + at, width) - dot(pmf, backorders + at - 1, width)
                           > stockout_limit[row]);
            if (is_short)
                low = trial + 1;
            else
                high = trial;
            trial = high - low < 2 * step ? (low + high) / 2 : trial + (is_short ? step : -step);
        }
        level[row] = low;
    }
    return 1;
}

/* NegativeBinomial.pmf, in probability/negative_binomial.py. */
static int negative_binomial(Array *a)
{
    const double *factors = a[0].buf, *inverse = a[1].buf, *none = a[2].buf;
    double *pmf = a[3].buf;
    Size width = SIZE(a[1]), rows = SIZE(a[2]);
    if (!width || SIZE(a[0]) != 2 * rows || SIZE(a[3]) != rows * width)
        return 0;
    for (Size row = 0; row < rows; row++, factors += 2, pmf += width) {
        double chance = none[row], slope = factors[0], ratio = factors[1];
        Size k = 0;
        for (; k < width && chance > FAINT; k++) {
            chance *= k ? slope * inverse[k] + ratio : 1;
            pmf[k] = chance > 1e-100 ? chance : 1e-100;
        }
        for (; k < width; k++)
            pmf[k] = 1e-100;
    }
    return 1;
}

/* A walk through rows of cycles. A row takes up the losses of the one before it where it can. */
typedef struct {
    const double *laws;
    const int64_t *stream, *lead, *interval, *highest;
    Size rows, source_end, levels, periods;
    double *inverse, *opening, *closing, *summed, *backorders, *unfilled;
} Walk;

static int begin_walk(Walk *walk, Array laws, Array cycles)
{
    const int64_t *cells = cycles.buf;
    Size rows = WIDTH(cycles), most = 1;
    *walk = (Walk){laws.buf, cells, cells + rows, cells + 2 * rows, cells + 3 * rows, rows};
    if (SIZE(cycles) != 4 * rows)
        return 0;
    for (Size row = 0; row < rows; row++) {
        if (walk->stream[row] < 0 || walk->stream[row] >= SIZE(laws) / 4 || walk->highest[row] < 0)
            return 0;
        most = walk->highest[row] < most ? most : walk->highest[row] + 1;
    }
    double **tables[] = {&walk->inverse, &walk->opening,    &walk->closing,
                         &walk->summed,  &walk->backorders, &walk->unfilled};
    double *room = PyMem_Calloc(most, 6 * sizeof(double));
    if (!room)
        return PyErr_NoMemory() != NULL;
    for (int each = 0; each < 6; each++)
        *tables[each] = room + each * most;
    for (Size y = 0; y < most; y++)
        walk->inverse[y] = 1.0 / (y + 1);
    return 1;
}

static int end_walk(Walk *walk)
{
    PyMem_Free(walk->inverse);
    return 1;
}

/* loss[y] becomes E(D(time) − y)⁺. */
static void find_losses(const Walk *walk, const double *law, double time, double *loss)
{
    double ratio = law[1], slope = law[0] * time - ratio;
    double chance = exp(-law[2] * time), beyond = 1, excess = law[3] * time;
    Size y = 0;
    for (; y < walk->levels && chance > FAINT; y++) {
        loss[y] = excess;
        excess -= beyond -= chance;
        chance *= slope * walk->inverse[y] + ratio;
    }
    for (; y < walk->levels; y++, excess -= beyond)
        loss[y] = excess;
}

/* cycle_figures, in probability/cycle_recurrence.py, for the next row. */
WIDE static void walk_to(Walk *walk, Size row, double *backorders, double *unfilled)
{
    const double *law = walk->laws + 4 * walk->stream[row];
    if (row == walk->source_end) {
        Size end = row;
        walk->levels = walk->periods = 0;
        do
            walk->levels = walk->highest[end] < walk->levels ? walk->levels : walk->highest[end] + 1;
        while (++end < walk->rows && walk->stream[end] == walk->stream[row]
               && walk->lead[end] == walk->lead[row]
               && walk->interval[end] >= walk->interval[end - 1]);
        walk->source_end = end;
        find_losses(walk, law, walk->lead[row], walk->opening);
        memset(walk->summed, 0, walk->levels * sizeof(double));
    }
    while (walk->periods < walk->interval[row]) {
        find_losses(walk, law, walk->lead[row] + ++walk->periods, walk->closing);
        for (Size y = 0; y < walk->levels; y++)
            walk->summed[y] += walk->closing[y];
    }
    double periods = walk->periods, demand = walk->closing[0] - walk->opening[0];
    for (Size y = 0; y <= walk->highest[row]; y++) {
        backorders[y] = walk->summed[y] / periods;
        unfilled[y] = (walk->closing[y] - walk->opening[y]) / demand;
    }
}

/* The same for all rows. */
static int cycle_figures(Array *a)
{
    Walk walk;
    double *figures = a[2].buf;
    Size width = WIDTH(a[2]), rows = WIDTH(a[1]);
    if (SIZE(a[2]) != 2 * rows * width || !begin_walk(&walk, a[0], a[1]))
        return 0;
    Size row = 0;
    for (; row < rows && walk.highest[row] == width - 1; row++)
        walk_to(&walk, row, figures + row * width, figures + (rows + row) * width);
    return end_walk(&walk) && row == rows;
}

/* priced_levels and _lagrangian, in two_echelon/ample_supply.py, and the least priced cost. */
static int priced_levels(Array *a)
{
    Walk walk;
    Size kinds = SIZE(a[0]) / 4, rows = WIDTH(a[1]);
    double *level = a[3].buf, *cost = level + rows, *bound = cost + rows;
    if (SIZE(a[2]) != 4 * kinds || SIZE(a[3]) != 3 * rows || !begin_walk(&walk, a[0], a[1]))
        return 0;
    double *backorders = walk.backorders, *unfilled = walk.unfilled;
    for (Size row = 0; row < rows; row++) {
        walk_to(&walk, row, backorders, unfilled);
        const double *terms = (double *)a[2].buf + walk.stream[row];
        double holding = terms[0], shortage = holding + terms[kinds], mean = backorders[0];
        double stockout_limit = terms[2 * kinds], allowed = terms[3 * kinds];
        Size best = 0, last = walk.highest[row];
        while (best < last
               && (unfilled[best] > allowed
                   || backorders[best] - backorders[best + 1] > stockout_limit))
            best++;
#define COST(y) (holding * ((y) - mean) + shortage * backorders[y])
        level[row] = best;
        cost[row] = bound[row] = COST(best);
        if (isfinite(allowed)) {
            Size below = best ? best - 1 : 0;
            double extra_fill = fmax(unfilled[below] - unfilled[best], 1e-9);
            double price = fmax(COST(best) - COST(below), 0) / extra_fill;
            double least = COST(last) - price * allowed;
            for (Size y = 0; y < last; y++) {
                double priced = COST(y) + price * (unfilled[y] - allowed);
                least = priced < least ? priced : least;
            }
            bound[row] = least;
        }
    }
    return end_walk(&walk);
}

/* _sum_of_products, in probability/overshoot.py. Each complex number is two floats. */
WIDE static int sum_of_products(Array *a)
{
    const double *later = a[0].buf;
    double *sum = a[2].buf;
    Size width = WIDTH(a[2]), streams = a[2].shape[0];
    if (!SIZE(a[2]) || width % 2)
        return 0;
    Size laws = SIZE(a[2]) / (streams * width), terms = SIZE(a[1]) / (streams * width);
    if (SIZE(a[0]) != SIZE(a[2]) * terms)
        return 0;
    memset(sum, 0, a[2].len);
    for (Size row = 0; row < streams * laws; row++, sum += width) {
        const double *change = (double *)a[1].buf + row / laws * terms * width;
        for (Size term = 0; term < terms; term++, later += width, change += width)
            for (Size k = 0; k < width; k += 2) {
                sum[k] += later[k] * change[k] - later[k + 1] * change[k + 1];
                sum[k + 1] += later[k] * change[k + 1] + later[k + 1] * change[k];
            }
    }
    return 1;
}

/* `types` has a letter for each argument: f for floats, i for integers, a capital if written. */
static PyObject *call(int (*kernel)(Array *), const char *types, PyObject *arguments)
{
    Array arrays[9];
    Size count = strlen(types), held = 0;
    int fits = PyTuple_GET_SIZE(arguments) == count;
    for (; fits && held < count; held++) {
        Array *array = &arrays[held];
        int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (types[held] < 'a' ? PyBUF_WRITABLE : 0);
        if (PyObject_GetBuffer(PyTuple_GET_ITEM(arguments, held), array, flags) < 0)
            break;
        const char *formats = strchr("fF", types[held]) ? "d" : "lq";
        fits = array->ndim && array->itemsize == 8 && strchr(formats, array->format[0]);
    }
    if (!PyErr_Occurred() && !(fits && kernel(arrays)) && !PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, MISFIT);
    while (held--)
        PyBuffer_Release(&arrays[held]);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

#define EXPORT(kernel, types) \
    static PyObject *call_##kernel(PyObject *module, PyObject *arguments) \
    { \
        return call(kernel, types, arguments); \
    }
#define METHOD(kernel) {#kernel, call_##kernel, METH_VARARGS, NULL}

EXPORT(mean_figures, "ffiiF")
EXPORT(least_levels, "ffiiffiiI")
EXPORT(negative_binomial, "fffF")
EXPORT(cycle_figures, "fiF")
EXPORT(priced_levels, "fifF")
EXPORT(sum_of_products, "ffF")

static PyMethodDef methods[] = {
    METHOD(mean_figures),
    METHOD(least_levels),
    METHOD(negative_binomial),
    METHOD(cycle_figures),
    METHOD(priced_levels),
    METHOD(sum_of_products),
    {NULL},
};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_kernels", NULL, 0, methods};

PyMODINIT_FUNC PyInit__kernels(void)
{
    return PyModuleDef_Init(&module);
}
