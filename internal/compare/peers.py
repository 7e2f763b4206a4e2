"""Times one peer on the raw float64 matrix on standard input, and prints JSON."""
import json
import statistics
import sys
import time

import numpy as np

task, rows, cols, runs, slow_runs = sys.argv[1], *map(int, sys.argv[2:6])
parameters = [float(p) for p in sys.argv[6:]]
data = np.frombuffer(sys.stdin.buffer.read()).reshape(rows, cols).copy()


def timed(work):
    times = []
    while len(times) < (slow_runs if times and min(times) > 1 else runs):
        began = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), answer


def lasso(model, settings):
    import sklearn

    x, y = np.asfortranarray(data[:, :-1]), data[:, -1].copy()  # its own layout, not timed
    seconds, _ = timed(lambda: model.fit(x, y))
    name = f"scikit-learn {sklearn.__version__} {type(model).__name__}, precompute={model.precompute}{settings}"
    return name, seconds, list(model.coef_.ravel()), bool(np.max(model.n_iter_) >= model.max_iter)


def lars(alpha, gram, _):
    from sklearn.linear_model import LassoLars

    return lasso(LassoLars(alpha=alpha, precompute=bool(gram), fit_path=False, max_iter=10**4), "")


def descent(alpha, gram, tol):
    from sklearn.linear_model import Lasso

    # A few hundred passes over X cost more than forming its Gram matrix, so more cannot win.
    passes = 10**5 if gram else 300
    return lasso(Lasso(alpha=alpha, precompute=bool(gram), tol=tol, max_iter=passes), f", tol={tol:g}")


def game():
    import scipy
    from scipy.optimize import linprog

    def solve(method, **options):
        return linprog(np.r_[np.zeros(cols), 1], A_ub=np.c_[data, -np.ones(rows)], b_ub=np.zeros(rows),
                       A_eq=[np.r_[np.ones(cols), 0]], b_eq=[1], bounds=[(0, None)] * cols + [(None, None)],
                       method=method, options=options)

    method = "highs-ipm"
    seconds, result = timed(lambda: solve(method))
    if solve("highs-ds", time_limit=seconds).status == 0:
        method = "highs-ds"
        seconds, result = timed(lambda: solve(method))
    return f"{method}, SciPy {scipy.__version__}", seconds, list(-result.ineqlin.marginals) + list(result.x[:-1])


def gram():
    from threadpoolctl import threadpool_info, threadpool_limits

    blas = next(p for p in threadpool_info() if p["user_api"] == "blas")
    with threadpool_limits(1):
        seconds, product = timed(lambda: data.T @ data)
    return f"{blas['internal_api']} {blas['version']}, {blas.get('architecture')} kernels", seconds, list(product[0])


name, seconds, answer, *capped = {"lars": lars, "descent": descent, "game": game, "gram": gram}[task](*parameters)
json.dump({"name": name, "seconds": seconds, "answer": answer, "capped": any(capped)}, sys.stdout)
