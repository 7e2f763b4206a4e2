package regression_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/problems/regression"
)

func TestAgainstCoordinateDescent(t *testing.T) {
	shapes := []shape{{n: 60, p: 8, active: 4, correlation: 0.5}, {n: 20, p: 90, active: 5}, {n: 60, p: 30, active: 8, density: 0.2}}
	for _, k := range kinds {
		for seed := range 12 {
			s, settings := shapes[seed%3], regression.Settings{Standardize: seed&1 != 0, NoIntercept: seed&2 != 0}
			settings.Audit = true
			t.Run(fmt.Sprint(k.name, seed), func(t *testing.T) {
				data := k.draw(uint64(seed), s)
				x, y := mat.DenseCopyOf(data.X), slices.Clone(data.Y)
				alpha := k.alpha(t, data, 0.15, settings)
				result := k.solved(t, data, alpha, settings)
				if !mat.Equal(x, data.X) || !slices.Equal(y, data.Y) {
					t.Error("the data changed")
				}
				if result.Certificate.Inclusion != enlargement.Proved {
					t.Errorf("the inclusion is %v", result.Certificate.Inclusion)
				}
				penalties := weights(data, alpha, settings)
				w, b := k.descend(data, penalties, !settings.NoIntercept)
				least := k.objective(data, penalties, w, b)
				k.agree(t, data, penalties, result, least)
				for j := range w {
					if (w[j] == 0) != (result.Coefficients[j] == 0) {
						t.Errorf("coefficient %d is %g, and the twin's %g", j, result.Coefficients[j], w[j])
					}
				}

				// The gap is a true bound far from the solution too.
				settings.Instance, settings.MaxSteps = "forward-backward", 2
				early, err := k.fit(t.Context(), data, alpha, settings)
				if err != nil || early.Status != framework.StepLimit {
					t.Fatalf("status %q, error %v", early.Status, err)
				}
				k.agree(t, data, penalties, early, least)
			})
		}
	}
}

// A user's methods, one of each form.
func init() { jobtest.RegisterCopies("tseng", "douglas-rachford", "dradmm") }

func TestEveryInstanceAndSchedule(t *testing.T) {
	for _, k := range kinds {
		names := k.instances()
		unfit := []string{"proximal-point"}
		if k.name == "logistic" { // whose gradient is not affine
			unfit = append(unfit, "inexact-douglas-rachford")
		}
		if len(names) != jobtest.Registered()-len(unfit) || slices.ContainsFunc(unfit, func(name string) bool { return slices.Contains(names, name) }) {
			t.Errorf("%s: the instances are %v; want all but %v", k.name, names, unfit)
		}
		for form, s := range []shape{{n: 30, p: 5, active: 2}, {n: 30, p: 6, active: 3, density: 0.4}} {
			data := k.draw(3, s)
			alpha := k.alpha(t, data, 0.3, regression.Settings{})
			penalties := weights(data, alpha, regression.Settings{})
			w, b := k.descend(data, penalties, true)
			for _, name := range names {
				method, _ := job.Lookup(name)
				schedules := []framework.Schedule{""}
				if form == 0 {
					schedules = method.Schedules
				}
				for _, schedule := range schedules {
					t.Run(fmt.Sprint(k.name, "/", name, "/", schedule), func(t *testing.T) {
						settings := regression.Settings{Instance: name}
						settings.Schedule, settings.Audit = schedule, form == 1
						result := k.solved(t, data, alpha, settings)
						k.agree(t, data, penalties, result, k.objective(data, penalties, w, b))
						if result.Instance != name || result.Certificate.Inclusion != enlargement.Proved {
							t.Errorf("instance %q, inclusion %v", result.Instance, result.Certificate.Inclusion)
						}
						if j := slices.Index(w, 0); result.Coefficients[j] != 0 {
							t.Errorf("coefficient %d is %g, not 0", j, result.Coefficients[j])
						}
					})
				}
			}
		}
	}
}

func eachInstance(t *testing.T, k kind, test func(t *testing.T, settings regression.Settings)) {
	t.Helper()
	for _, name := range k.instances() {
		if !strings.HasPrefix(name, "my-") {
			t.Run(k.name+"/"+name, func(t *testing.T) { test(t, regression.Settings{Instance: name}) })
		}
	}
}

func TestConstantTarget(t *testing.T) {
	eachInstance(t, lasso, func(t *testing.T, settings regression.Settings) {
		for _, y := range []float64{0, 0.1} {
			data := lasso.draw(1, shape{n: 10, p: 3})
			data.Y = slices.Repeat([]float64{y}, 10)
			for _, alpha := range []float64{0, 1} {
				if r := lasso.solved(t, data, alpha, settings); floats.Norm(r.Coefficients, 1) != 0 || r.Intercept != y || r.Objective != 0 {
					t.Errorf("y = %g: %+v", y, r)
				}
			}
		}
	})
}

func TestLargestUsefulAlpha(t *testing.T) {
	for _, k := range kinds {
		data := k.draw(2, shape{n: 40, p: 6, active: 3})
		eachInstance(t, k, func(t *testing.T, settings regression.Settings) {
			for _, share := range []float64{0.99, 1.001, 1e6, 1e300} {
				result := k.solved(t, data, k.alpha(t, data, share, settings), settings)
				if zero := floats.Norm(result.Coefficients, 1) == 0; zero != (share > 1) {
					t.Errorf("at %g of the largest α, w = %v", share, result.Coefficients)
				}
			}
		})
		if w := k.solved(t, data, k.alpha(t, data, 1, regression.Settings{}), regression.Settings{}).Coefficients; floats.Norm(w, 1) != 0 {
			t.Errorf("%s: at the largest α, w = %v", k.name, w)
		}
	}
}

func TestNoPenalty(t *testing.T) {
	for _, k := range kinds {
		data, none := k.draw(5, shape{n: 80, p: 4, active: 1, correlation: 0.3}), make([]float64, 4)
		w, b := k.descend(data, none, true)
		eachInstance(t, k, func(t *testing.T, settings regression.Settings) {
			k.agree(t, data, none, k.solved(t, data, 0, settings), k.objective(data, none, w, b))
		})
	}
	if r := lasso.solved(t, lasso.draw(1, shape{n: 20, p: 100, active: 5}), 0, regression.Settings{}); !(r.Objective <= 1e-12) {
		t.Errorf("wide data are fitted with the objective %g", r.Objective)
	}
}

// Powers of one variable have a Gram matrix whose condition is above 10¹⁰.
func TestIllConditionedAgainstQR(t *testing.T) {
	const n, p = 100, 8
	x, y := mat.NewDense(n, p+1, nil), make([]float64, n)
	x.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(i)/n, float64(j)) }, x)
	for i := range y {
		y[i] = math.Sin(float64(i) / 7)
	}
	var w mat.VecDense
	if err := w.SolveVec(x, mat.NewVecDense(n, y)); err != nil {
		t.Fatal(err)
	}
	data, none := regression.Data{X: x.Slice(0, n, 1, p+1), Y: y}, make([]float64, p)
	least := lasso.objective(data, none, w.RawVector().Data[1:], w.AtVec(0))
	if got := lasso.solved(t, data, 0, regression.Settings{}).Objective; !(math.Abs(got-least) <= 1e-6*least) {
		t.Errorf("the objective is %v, want %v", got, least)
	}
}

func TestDuplicateAndConstantColumns(t *testing.T) {
	for _, k := range kinds {
		data := k.draw(4, shape{n: 30, p: 3, active: 3})
		want := k.solved(t, data, 0.05, regression.Settings{Standardize: true})
		var twice, padded mat.Dense
		twice.Augment(data.X, data.X)
		constants := mat.NewDense(30, 2, slices.Repeat([]float64{0.1, 0}, 30))
		padded.Augment(&twice, constants)
		eachInstance(t, k, func(t *testing.T, settings regression.Settings) {
			settings.Standardize = true
			got := k.solved(t, regression.Data{X: &padded, Y: data.Y}, 0.05, settings)
			if w := got.Coefficients; !(math.Abs(got.Objective-want.Objective) <= 2e-6*want.Objective) || w[6] != 0 || w[7] != 0 {
				t.Errorf("the objective is %v, want %v; w = %v", got.Objective, want.Objective, w)
			}
			if w := k.solved(t, regression.Data{X: constants, Y: data.Y}, 0, settings).Coefficients; w[0] != 0 || w[1] != 0 {
				t.Errorf("with only constant columns, w = %v", w)
			}
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	scales, shifts := []float64{1e-200, 1e200, 1e-8, 1}, []float64{0, 0, 0, 1 << 30}
	for _, k := range kinds {
		data := k.draw(6, shape{n: 50, p: 4, active: 4})
		var x, moved mat.Dense
		x.Apply(func(_, _ int, v float64) float64 { return math.Round(v*1024) / 1024 }, data.X) // so that the shift is exact
		moved.Apply(func(_, j int, v float64) float64 { return v*scales[j] + shifts[j] }, &x)
		settings := regression.Settings{Standardize: true}
		want := k.solved(t, regression.Data{X: &x, Y: data.Y}, 0.01, settings)
		got := k.solved(t, regression.Data{X: &moved, Y: data.Y}, 0.01, settings)
		if floats.Mul(got.Coefficients, scales); !floats.EqualApprox(got.Coefficients, want.Coefficients, 1e-9) {
			t.Errorf("%s: w is %v in the first units, want %v", k.name, got.Coefficients, want.Coefficients)
		}

		moved.Apply(func(_, j int, v float64) float64 { return v * math.Pow(1e4, float64(j-1)) }, &x)
		data.X = &moved
		penalties := weights(data, 0.01, regression.Settings{})
		w, b := k.descend(data, penalties, true)
		eachInstance(t, k, func(t *testing.T, settings regression.Settings) {
			k.agree(t, data, penalties, k.solved(t, data, 0.01, settings), k.objective(data, penalties, w, b))
		})
	}
}

// A wide X is read in place, unless a column such as a constant one forbids it.
func TestInPlaceAgreesWithCopy(t *testing.T) {
	for _, k := range kinds {
		data := k.draw(7, shape{n: 300, p: 70, active: 40, correlation: 0.3})
		var padded mat.Dense
		padded.Augment(data.X, mat.NewDense(300, 1, nil))
		padded.Apply(func(_, j int, v float64) float64 { return (v + 2) * float64(70-j) }, &padded)
		data.X = padded.Slice(0, 300, 0, 70)
		for _, name := range []string{"", "forward-backward", "douglas-rachford"} {
			settings := regression.Settings{Instance: name, Standardize: true}
			want := k.solved(t, regression.Data{X: &padded, Y: data.Y}, 0.02, settings)
			got := k.solved(t, data, 0.02, settings)
			k.agree(t, data, weights(data, 0.02, settings), regression.Result{
				Coefficients: got.Coefficients, Intercept: got.Intercept, Objective: got.Objective, Gap: got.Gap + want.Gap,
			}, want.Objective-want.Gap)
		}
	}
}

func TestSeparableClasses(t *testing.T) {
	data := regression.Data{X: mat.NewDense(4, 1, []float64{-2, -1, 1, 2}), Y: []float64{3, 3, 7, 7}}
	for _, alpha := range []float64{0.1, 1e-8, 0} {
		r := logistic.solved(t, data, alpha, regression.Settings{})
		w := r.Coefficients[0]
		if slope := (1/(1+math.Exp(w)) + 2/(1+math.Exp(2*w))) / 2; !(math.Abs(slope-alpha) <= 1e-2*alpha+1e-12) {
			t.Errorf("α = %g: w = %g, where the loss falls at the rate %g", alpha, w, slope)
		}
		if warned := len(r.Warnings) > 0; warned != (alpha == 0) {
			t.Errorf("α = %g: the warnings are %q", alpha, r.Warnings)
		}
	}
}

func TestBadInput(t *testing.T) {
	x, y := mat.NewDense(3, 1, []float64{1, 2, 4}), []float64{0, 1, 1}
	good := regression.Data{X: x, Y: y}
	for _, c := range []struct {
		kind
		data     regression.Data
		alpha    float64
		settings regression.Settings
		want     string
	}{
		{kind: lasso, want: "no samples"},
		{kind: lasso, data: regression.Data{X: (*mat.Dense)(nil)}, want: "no samples"},
		{kind: lasso, data: regression.Data{X: x, Y: y[1:]}, want: "3 rows"},
		{kind: lasso, data: regression.Data{X: x, Y: []float64{0, math.Inf(1), 0}}, want: "entry 1 is +Inf"},
		{kind: lasso, data: regression.Data{X: mat.NewDense(3, 1, []float64{1, 2, math.NaN()}), Y: y}, want: "(2, 0) is NaN"},
		{kind: lasso, data: regression.Data{X: mat.NewDiagDense(3, []float64{1, 2, math.NaN()}), Y: y}, want: "NaN"},
		{kind: lasso, data: regression.Data{X: x, Y: []float64{1e200, -1e200, 0}}, want: "too large"},
		{kind: lasso, data: good, alpha: -1, want: "α is -1"},
		{kind: lasso, data: good, alpha: math.NaN(), want: "α is NaN"},
		{kind: lasso, data: good, settings: regression.Settings{Instance: "newton"}, want: "unknown instance"},
		{kind: lasso, data: good, settings: regression.Settings{Instance: "proximal-point"}, want: "does not apply"},
		{kind: lasso, data: good, settings: regression.Settings{Settings: framework.Settings{Tolerance: -1}}, want: "tolerance"},
		{kind: lasso, data: good, settings: regression.Settings{Settings: framework.Settings{Schedule: "fast"}}, want: "unknown schedule"},
		{kind: logistic, data: regression.Data{X: x, Y: []float64{1, 1, 1}}, want: "two classes"},
		{kind: logistic, data: regression.Data{X: x, Y: []float64{1, 2, 3}}, want: "two classes"},
	} {
		result, err := c.fit(t.Context(), c.data, c.alpha, c.settings)
		if err == nil || result.Status != "" || !strings.HasPrefix(err.Error(), "regression: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("status %q and error %v; want an error with %q", result.Status, err, c.want)
		}
	}
}

func TestLimitsCoverTheSetUp(t *testing.T) {
	data := lasso.draw(1, shape{n: 30, p: 5, active: 2})
	done, cancel := context.WithCancel(t.Context())
	cancel()
	eachInstance(t, lasso, func(t *testing.T, settings regression.Settings) {
		for want, ctx := range map[framework.Status]context.Context{framework.Interrupted: done, framework.TimeLimit: t.Context()} {
			settings.TimeLimit = time.Nanosecond
			r, err := regression.Lasso(ctx, data, 0.01, settings)
			if err != nil || r.Status != want || r.Steps != 0 || len(r.Coefficients) != 5 || !(r.Gap > 0) {
				t.Errorf("want %q before the first step; got %+v, error %v", want, r, err)
			}
		}
	})
}

func TestSameBitsOnAnyCores(t *testing.T) {
	data := logistic.draw(1, shape{n: 1500, p: 150, active: 20, correlation: 0.5})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := logistic.solved(t, data, 0.005, regression.Settings{})
	runtime.GOMAXPROCS(3)
	if three := logistic.solved(t, data, 0.005, regression.Settings{}); !slices.Equal(one.Coefficients, three.Coefficients) {
		t.Error("the coefficients differ")
	}
}

func TestRead(t *testing.T) {
	table, err := regression.Read(strings.NewReader("id;size;ill;age\na;1,5;yes;30\nb;2,5;no;40\n"),
		regression.ReadOptions{Target: "ILL", Drop: []string{"1"}, TwoClasses: true})
	if err != nil || !mat.Equal(table.X, mat.NewDense(2, 2, []float64{1.5, 30, 2.5, 40})) || !slices.Equal(table.Y, []float64{1, -1}) ||
		!slices.Equal(table.Names, []string{"size", "age"}) || table.Classes != [2]string{"no", "yes"} {
		t.Errorf("the table is %+v, error %v", table, err)
	}
	const libsvm = "2 1:0.5 3:1\n0 2:4\n"
	file, err := regression.Read(strings.NewReader(libsvm), regression.ReadOptions{TwoClasses: true})
	if _, sparse := file.X.(mat.NonZeroDoer); err != nil || !sparse || file.X.At(1, 1) != 4 || !slices.Equal(file.Y, []float64{1, -1}) ||
		!slices.Equal(file.Names, []string{"1", "2", "3"}) || file.Classes != [2]string{"0", "2"} {
		t.Errorf("the LIBSVM file is %+v, error %v", file, err)
	}
	if _, err := regression.Read(strings.NewReader(libsvm), regression.ReadOptions{Drop: []string{"1"}}); err == nil {
		t.Error("Drop was ignored")
	}
	if _, err := regression.Read(strings.NewReader("1,2\n3,4\n5,x\n"), regression.ReadOptions{}); err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("the error is %v", err)
	}
}
