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

/* Figures.mean, in two_echelon/loss_functions.py. */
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

/* _with_tail, in two_echelon/loss_functions.py. */
static int with_tail(Array *a)
{
    const double *head = a[0].buf, *mean = a[1].buf, *ones = a[2].buf;
    double *pmf = a[3].buf;
    Size width = WIDTH(a[0]), rows = SIZE(a[1]);
    if (SIZE(a[0]) != rows * width || SIZE(a[2]) != 2 * width || SIZE(a[3]) != rows * (width + 2))
        return 0;
    for (Size row = 0; row < rows; row++, head += width, pmf += width + 2) {
        double rest = 1 - dot(head, ones, width);
        double excess = mean[row] - dot(head, ones + width, width) - width * rest;
        memcpy(pmf, head, width * sizeof(double));
        pmf[width] = rest - excess;
        pmf[width + 1] = excess;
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
        /* The chain stops short of numbers so small as to be slow. It would not rise from there. */
        for (; k < width && chance > 1e-290; k++) {
            chance *= k ? slope * inverse[k] + ratio : 1;
            pmf[k] = chance > 1e-100 ? chance : 1e-100;
        }
        for (; k < width; k++)
            pmf[k] = 1e-100;
    }
    return 1;
}

/* PeriodLosses, in probability/period_losses.py. */
static int period_losses(Array *a)
{
    const double *pmf = a[0].buf, *mean = a[1].buf;
    double *loss = a[2].buf, *summed = a[3].buf;
    Size levels = WIDTH(a[0]), periods = WIDTH(a[1]), rows = SIZE(a[1]), width = levels + 1;
    if (SIZE(a[0]) != rows * levels || SIZE(a[2]) != rows * width || SIZE(a[3]) != rows * width)
        return 0;
    for (Size row = 0; row < rows; row++, pmf += levels, loss += width, summed += width) {
        double beyond = 1, excess = loss[0] = mean[row];
        for (Size y = 0; y < levels; y++) {
            beyond -= pmf[y];
            loss[y + 1] = excess -= beyond;
        }
        for (Size y = 0; y < width; y++)
            summed[y] = loss[y] + (row % periods ? summed[y - width] : 0);
    }
    return 1;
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
    if (!PyErr_Occurred() && !(fits && kernel(arrays)))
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
EXPORT(with_tail, "fffF")
EXPORT(negative_binomial, "fffF")
EXPORT(period_losses, "ffFF")
EXPORT(sum_of_products, "ffF")

static PyMethodDef methods[] = {
    METHOD(mean_figures),
    METHOD(least_levels),
    METHOD(with_tail),
    METHOD(negative_binomial),
    METHOD(period_losses),
    METHOD(sum_of_products),
    {NULL},
};
static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, "_kernels", NULL, 0, methods};

PyMODINIT_FUNC PyInit__kernels(void)
{
    return PyModuleDef_Init(&module);
}
