package minimize_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/minimize"
)

const mostSteps = 5000

var allUnits = []units{{1, 1}, {1e-6, 1}, {1e6, 1}, {1, 1e-6}, {1, 1e6}}

// task reads data with answers that other solvers found.
func task(tb testing.TB, name string) map[string][]float64 {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join("../../../shared/data/tasks", name+".json"))
	if err != nil {
		tb.Skip("the tasks are absent:", err)
	}
	var data map[string][]float64
	if err := json.Unmarshal(text, &data); err != nil {
		tb.Fatal(err)
	}
	return data
}

func entries[V any](x V) []float64 {
	switch x := any(x).(type) {
	case []float64:
		return x
	case []float32:
		wide := make([]float64, len(x))
		for i, xi := range x {
			wide[i] = float64(xi)
		}
		return wide
	case mat.Matrix:
		return mat.DenseCopyOf(x).RawMatrix().Data
	}
	return nil
}

// relativeError is NaN if x has one.
func relativeError(x, want []float64) float64 {
	return floats.Distance(x, want, 2) / floats.Norm(want, 2)
}

// inAllUnits solves a task in each, and holds its error to 1e-4. In float32 the bound is 1e-2,
// for a run that says that it is solved.
func inAllUnits[V any](t *testing.T, name string, state func(units) []minimize.Summand[V], errorOf func(units, minimize.Result[V]) float64) {
	t.Helper()
	_, coarse := any(*new(V)).([]float32)
	for _, u := range allUnits {
		t.Run(fmt.Sprintf("%s/cost=%g,x=%g", name, u.cost, u.x), func(t *testing.T) {
			result, err := minimize.Solve(t.Context(), minimize.Settings{Settings: framework.Settings{MaxSteps: mostSteps}}, state(u)...)
			if err != nil {
				t.Fatal(err)
			}
			miss, solved := errorOf(u, result), result.Status == framework.Solved
			t.Logf("%s in %d steps, %v: error %.1e, residuals %.0e and %.0e, gap %.0e", result.Status, result.Steps, result.Elapsed, miss,
				result.PrimalResidual, result.DualResidual, result.Gap/math.Abs(result.Objective))
			if coarse && solved && !(miss <= 1e-2) || !coarse && !(solved && miss <= 1e-4) {
				t.Fail()
			}
		})
	}
}

func near[V any](want []float64) func(units, minimize.Result[V]) float64 {
	return func(u units, result minimize.Result[V]) float64 {
		return relativeError(times[float64](1/u.x, entries(result.X)), want)
	}
}

func publishedOnSlices[F constraints.Float](t *testing.T) {
	t.Helper()
	type terms = []minimize.Summand[[]F]
	a, b, c, d := task(t, "trend"), task(t, "poisson"), task(t, "portfolio"), task(t, "deblur")
	inAllUnits(t, "trend", func(u units) terms { return trend[F](u, a["y"], 50) }, near[[]F](a["x"]))
	inAllUnits(t, "poisson", func(u units) terms { return poisson[F](u, b["A"], b["b"]) }, near[[]F](b["x"]))
	inAllUnits(t, "portfolio", func(u units) terms { return portfolio[F](u, c["mu"], c["U"], 0.005) }, near[[]F](c["x"]))
	inAllUnits(t, "deblur", func(u units) terms { return deblur[F](u, 64, d["kernel"], d["b"], 0.005) },
		func(u units, result minimize.Result[[]F]) float64 {
			return math.Abs(result.Objective/(u.cost*u.x*u.x)/d["obj"][0] - 1)
		})
}

func TestPublishedTasksInFloat64(t *testing.T) { publishedOnSlices[float64](t) }
func TestPublishedTasksInFloat32(t *testing.T) { publishedOnSlices[float32](t) }

func TestPublishedTasksOnMatrices(t *testing.T) {
	type symmetric = []minimize.Summand[*mat.SymDense]
	a, b, c := task(t, "glasso"), task(t, "maxcut"), task(t, "ot")
	inAllUnits(t, "glasso", func(u units) symmetric { return glasso(u, 30, a["S"], 0.1) }, withZerosOf(a["x"]))
	inAllUnits(t, "maxcut", func(u units) symmetric { return maxcut(u, 30, b["L"]) }, near[*mat.SymDense](b["x"]))
	for answer, e := range map[string]float64{"x": 0, "ent": 0.01, "ent01": 0.1} {
		inAllUnits(t, fmt.Sprint("transport/e=", e), func(u units) []minimize.Summand[*mat.Dense] {
			return transport(u, c["C"], c["a"], c["b"], e)
		}, near[*mat.Dense](c[answer]))
	}
}
