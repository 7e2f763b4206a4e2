package instances_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	admmProblem  = operator.Constrained[[]float64, []float64, []float64]
	admmSettings = instances.ADMMSettings[[]float64, []float64, []float64]
	admmBlock    = instances.ADMMBlock[[]float64, []float64]
	admmPoint    = space.Triple[[]float64, []float64, []float64]
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func byRows(rows [][]float64) linear.Map[[]float64, []float64] {
	return built(linear.Dense[float64](mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))))
}

func agree(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if distance := maxnorm.Distance(got, want); !(distance <= tolerance) {
		t.Errorf("%s = %v, want %v: off by %g", name, got, want, distance)
	}
}

type admmReferenceStep struct {
	S, Y, X           []float64
	XTilde            []float64 `json:"x_tilde"`
	Eta, LHS17, RHS17 float64
	ResidualNorm      float64 `json:"residual_norm"`
}

type admmReference struct {
	Hessian    [][]float64 `json:"Q"`
	Linear     []float64   `json:"q"`
	C          [][]float64 `json:"C"`
	Target     []float64   `json:"c"`
	D, H       [][]float64
	Weight     float64
	S0, Y0, X0 []float64
	Cases      []struct {
		Theta, Beta, Alpha, Sigma, Tau float64
		Cycle                          struct {
			Mu, Eta0 float64
			Steps    []admmReferenceStep
		}
		Dynamic struct {
			admmReferenceStep
			Rho   float64
			Inner int `json:"inner_iterations"`
			Outer int `json:"outer_iterations"`
		}
	}
}

func TestDRADMMMatchesTheReferenceTrajectories(t *testing.T) {
	var ref admmReference
	if err := json.Unmarshal(built(os.ReadFile("testdata/dradmm.json")), &ref); err != nil || len(ref.Cases) != 3 {
		t.Fatal(len(ref.Cases), err)
	}
	problem := admmProblem{
		First: built(convex.Quadratic(byRows(ref.Hessian), ref.Linear)), FirstMap: byRows(ref.D),
		Second: built(convex.Norm1[float64](len(ref.Y0), ref.Weight)), SecondMap: byRows(ref.C), Target: ref.Target,
	}
	start := admmPoint{First: ref.S0, Second: ref.Y0, Third: ref.X0}
	for _, c := range ref.Cases {
		method := built(instances.DRADMM(problem, admmSettings{
			Penalty: c.Beta, Relaxation: c.Theta, First: admmBlock{Proximal: byRows(ref.H)}, Second: admmBlock{Curvature: c.Alpha},
		}))

		// The whole method, with our own σ and τ.
		result := built(framework.Solve(t.Context(), method, start, framework.Settings{Schedule: framework.Dynamic, Tolerance: c.Dynamic.Rho, Audit: true}))
		if result.Status != framework.Solved || result.Steps != c.Dynamic.Inner || result.Cycles != c.Dynamic.Outer {
			t.Errorf("θ = %v: %+v, want %d steps in %d cycles", c.Theta, result.Summary, c.Dynamic.Inner, c.Dynamic.Outer)
		}
		got := built(method.Solution(result))
		agree(t, "s, y, x̃, ‖r̃‖", slices.Concat(got.First, got.Second, got.Multiplier, []float64{result.Certificate.Residual}),
			slices.Concat(c.Dynamic.S, c.Dynamic.Y, c.Dynamic.XTilde, []float64{c.Dynamic.ResidualNorm}), 1e-10)

		// One cycle, at μ = ρ/𝒟.
		if c.Theta >= 1 {
			method.SetConstants(c.Sigma, c.Tau)
		}
		cycle := framework.Settings{Schedule: framework.Static, Tolerance: 1e-9, Bound: 1e-9 / c.Cycle.Mu, MaxSteps: len(c.Cycle.Steps), Audit: true}
		for it, err := range framework.Steps(t.Context(), method, start, cycle) {
			if err != nil {
				t.Fatal(err)
			}
			want := c.Cycle.Steps[it.K-1]
			agree(t, "s, y, x, x̃", slices.Concat(it.Next.First, it.Next.Second, it.Next.Third, it.Trial.Third),
				slices.Concat(want.S, want.Y, want.X, want.XTilde), 1e-10)
			agree(t, "η, the sides of (17), ‖r‖", []float64{it.Eta, it.Left, it.Right, it.Regularized},
				[]float64{want.Eta, want.LHS17, want.RHS17, want.ResidualNorm}, 1e-10)
			if it.K == 1 {
				agree(t, "η₀", []float64{it.PreviousEta}, []float64{c.Cycle.Eta0}, 1e-10)
			}
		}
	}
}

func TestFrameworkThreeBeatsADMMOnTwoLines(t *testing.T) {
	const rho = 1e-3
	plane := space.Real[float64](2)
	line := func(angle float64) convex.Function[[]float64] {
		return convex.Indicator(built(convex.Slab(plane, []float64{-math.Sin(angle), math.Cos(angle)}, 0, 0)))
	}
	method := built(instances.DRADMM(admmProblem{
		First: line(math.E * rho), FirstMap: linear.Identity(plane),
		Second: line(0), SecondMap: built(linear.Scale(-1, linear.Identity(plane))), Target: plane.New(),
	}, admmSettings{}))
	steps := map[framework.Schedule]int{}
	for _, schedule := range []framework.Schedule{framework.Plain, framework.Dynamic, framework.Warm} {
		start := admmPoint{First: plane.New(), Second: []float64{1, 0}, Third: plane.New()}
		result := built(framework.Solve(t.Context(), method, start, framework.Settings{Schedule: schedule, Tolerance: rho}))
		if steps[schedule] = result.Steps; result.Status != framework.Solved {
			t.Errorf("%s: %+v", schedule, result.Summary)
		}
	}
	t.Log(steps)
	if steps[framework.Plain] < 50*steps[framework.Dynamic] || steps[framework.Warm] >= steps[framework.Dynamic] {
		t.Errorf("steps: %v", steps)
	}
}
