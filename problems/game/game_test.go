package game_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/game"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/space/linear"
)

func uniform(seed uint64, rows, cols int) *mat.Dense {
	random, a := rand.New(rand.NewPCG(seed, 2)), mat.NewDense(rows, cols, nil)
	a.Apply(func(_, _ int, _ float64) float64 { return random.Float64() }, a)
	return a
}

// simplexValue is the twin. For positive payoffs, 1/value is the largest Σx with
// Ax ≤ 1 and x ≥ 0.
func simplexValue(t *testing.T, a mat.Matrix) float64 {
	t.Helper()
	rows, cols := a.Dims()
	shift, constraints := 1-mat.Min(a), mat.NewDense(rows, cols+rows, nil)
	var slacks []int
	for i := range rows {
		for j := range cols {
			constraints.Set(i, j, a.At(i, j)+shift)
		}
		constraints.Set(i, cols+i, 1)
		slacks = append(slacks, cols+i)
	}
	cost := append(slices.Repeat([]float64{-1}, cols), make([]float64, rows)...)
	least, _, err := lp.Simplex(cost, constraints, slices.Repeat([]float64{1}, rows), 1e-12, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -1/least - shift
}

// solved solves a game, and checks the result on the payoffs as they were given.
func solved(tb testing.TB, a mat.Matrix, settings game.Settings) game.Result {
	tb.Helper()
	r, err := game.Solve(tb.Context(), game.Game{Payoffs: a}, settings)
	if err != nil || r.Status != framework.Solved || r.Certificate.Inclusion != enlargement.Proved {
		tb.Fatalf("%+v, gap %g, error %v", r.Summary, r.Gap, err)
	}
	for _, strategy := range [][]float64{r.Row, r.Column} {
		if !(floats.Min(strategy) >= 0) || !(math.Abs(floats.Sum(strategy)-1) <= 1e-14) {
			tb.Errorf("%v is no mixed strategy", strategy)
		}
	}
	var ax, aty mat.VecDense
	y := mat.NewVecDense(len(r.Row), r.Row)
	ax.MulVec(a, mat.NewVecDense(len(r.Column), r.Column))
	aty.MulVec(a.T(), y)
	gap, rounding := mat.Max(&ax)-mat.Min(&aty), 1e-14*max(mat.Max(a), -mat.Min(a))
	if !(math.Abs(gap-r.Gap) <= rounding && r.Gap <= max(settings.Tolerance, 1e-6)*(mat.Max(a)-mat.Min(a))) {
		tb.Errorf("the gap is %g, and the result says %g", gap, r.Gap)
	}
	if value := mat.Dot(y, &ax); !(math.Abs(value-r.Value) <= rounding) {
		tb.Errorf("the value is %g, and the result says %g", value, r.Value)
	}
	return r
}

func TestAgainstSimplex(t *testing.T) {
	for seed := range 40 {
		a := uniform(uint64(seed), 1+seed%13, 1+seed%17)
		var payoffs mat.Matrix = a
		if seed%2 == 1 {
			a.Apply(func(_, _ int, v float64) float64 { return math.Trunc(4*v - 2) }, a) // with ties and zeros
			k, err := linear.Sparse[float64](a)
			if err != nil {
				t.Fatal(err)
			}
			payoffs = k.Matrix
		}
		before := mat.DenseCopyOf(a)
		r := solved(t, payoffs, game.Settings{Settings: framework.Settings{Audit: seed%4 < 2}})
		if want := simplexValue(t, before); !(math.Abs(r.Value-want) <= r.Gap+1e-12) {
			t.Errorf("seed %d: the value is %v, want %v", seed, r.Value, want)
		}
		for _, name := range []string{"chambolle-pock", "douglas-rachford"} {
			other := solved(t, payoffs, game.Settings{Instance: name, Settings: framework.Settings{Audit: seed%4 < 2 && name == "chambolle-pock"}})
			if !(math.Abs(r.Value-other.Value) <= r.Gap+other.Gap+1e-12) {
				t.Errorf("seed %d: %s gives the value %v, want %v", seed, name, other.Value, r.Value)
			}
		}
		if !mat.Equal(payoffs, before) {
			t.Errorf("seed %d: the payoffs changed", seed)
		}
	}
}

// A user's methods, one of each form.
func init() { jobtest.RegisterCopies("mirror-prox", "chambolle-pock", "dradmm") }

func TestEveryInstanceAndScheduleOnADegenerateGame(t *testing.T) {
	want := []string{
		"bregman-chambolle-pock", "chambolle-pock", "condat-vu", "davis-yin", "douglas-rachford", "dradmm", "fbhf", "inertial-tseng",
		"inexact-douglas-rachford", "inexact-proximal-point", "korpelevich", "mirror-prox", "my-chambolle-pock", "my-dradmm",
		"my-mirror-prox", "newton-extragradient", "projective-splitting", "spingarn", "tseng",
	}
	if got := game.Instances(); !slices.Equal(got, want) {
		t.Errorf("the instances are %v, want %v", got, want)
	}
	a := mat.NewDense(3, 2, []float64{2, -1, -1, 1, 2, -1})
	for _, name := range want {
		method, _ := job.Lookup(name)
		for _, schedule := range append(method.Schedules, "") {
			t.Run(fmt.Sprint(name, "/", schedule), func(t *testing.T) {
				r := solved(t, a, game.Settings{Instance: name, Settings: framework.Settings{Schedule: schedule, Audit: schedule == ""}})
				if !(math.Abs(r.Value-0.2) <= r.Gap+1e-15) || !floats.EqualApprox(r.Column, []float64{0.4, 0.6}, 1e-5) {
					t.Errorf("the value is %v and the columns %v", r.Value, r.Column)
				}
			})
		}
	}
}

func TestTrivialGames(t *testing.T) {
	for _, name := range game.Instances() {
		for i, c := range []struct {
			a    *mat.Dense
			want float64
		}{
			{mat.NewDense(1, 1, []float64{-3}), -3},
			{mat.NewDense(2, 3, nil), 0},
			{mat.NewDense(2, 2, []float64{0.1, 0.1, 0.1, 0.1}), 0.1},
			{mat.NewDense(1, 3, []float64{3, 1, 2}), 1},
			{mat.NewDense(3, 1, []float64{3, 1, 2}), 3},
			{mat.NewDense(2, 2, []float64{0.1, 0.3, 0.8, 1}), 0.8},
			{mat.NewDense(2, 2, []float64{1, -1, -1, 1}), 0},
		} {
			t.Run(fmt.Sprint(name, "/", i), func(t *testing.T) {
				if r := solved(t, c.a, game.Settings{Instance: name}); !(math.Abs(r.Value-c.want) <= r.Gap+1e-15) {
					t.Errorf("the value is %v, want %v", r.Value, c.want)
				}
			})
		}
	}
}

// Payoffs that vary smoothly have a few large singular values.
func TestSmoothGamesAreFactored(t *testing.T) {
	for _, shape := range [][2]int{{30, 45}, {45, 30}} {
		a := uniform(1, shape[0], shape[1])
		a.Apply(func(i, j int, v float64) float64 { return math.Sin(float64(i+2*j)/9) + v/100 }, a)
		r := solved(t, a, game.Settings{Settings: framework.Settings{Schedule: framework.Halpern, Audit: true}})
		if want := simplexValue(t, a); r.Instance != "douglas-rachford" || !(math.Abs(r.Value-want) <= r.Gap+1e-12) {
			t.Errorf("%s gives the value %v, want %v", r.Instance, r.Value, want)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, c := range []struct{ scale, shift float64 }{{1e-300, 0}, {8e307, 0}, {1, 1e15}} {
		a := mat.NewDense(2, 2, []float64{2, -1, -1, 1})
		a.Apply(func(_, _ int, v float64) float64 { return v*c.scale + c.shift }, a)
		r := solved(t, a, game.Settings{})
		if want := 0.2*c.scale + c.shift; !floats.EqualApprox(r.Column, []float64{0.4, 0.6}, 1e-5) || !(math.Abs(r.Value/want-1) < 1e-5) {
			t.Errorf("%v: the value is %v and the columns %v", c, r.Value, r.Column)
		}
	}
}

func TestBadInput(t *testing.T) {
	good := uniform(1, 2, 2)
	for _, c := range []struct {
		a        mat.Matrix
		settings game.Settings
		want     string
	}{
		{want: "no payoffs"},
		{a: &mat.Dense{}, want: "no payoffs"},
		{a: mat.NewDense(2, 2, []float64{1, 2, math.NaN(), 0}), want: "(1, 0) is NaN"},
		{a: mat.NewDiagDense(2, []float64{1, math.Inf(-1)}), want: "-Inf"},
		{a: good, settings: game.Settings{Instance: "forward-backward"}, want: "does not apply"},
		{a: good, settings: game.Settings{Instance: "chambolle-pock", Settings: framework.Settings{Schedule: framework.Warm}}, want: "μ > 0"},
	} {
		r, err := game.Solve(t.Context(), game.Game{Payoffs: c.a}, c.settings)
		if err == nil || r.Status != "" || !strings.HasPrefix(err.Error(), "game: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("status %q and error %v; want an error with %q", r.Status, err, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	done, cancel := context.WithCancel(t.Context())
	cancel()
	for want, c := range map[framework.Status]struct {
		ctx      context.Context
		settings framework.Settings
	}{
		framework.Interrupted: {done, framework.Settings{}},
		framework.TimeLimit:   {t.Context(), framework.Settings{TimeLimit: time.Nanosecond}},
		framework.StepLimit:   {t.Context(), framework.Settings{MaxSteps: 3}},
	} {
		r, err := game.Solve(c.ctx, game.Game{Payoffs: uniform(1, 201, 201)}, game.Settings{Settings: c.settings})
		if err != nil || r.Status != want || r.Steps != c.settings.MaxSteps || !(math.Abs(floats.Sum(r.Row)-1) <= 1e-14) || !(r.Gap > 0) {
			t.Errorf("want %q; got %+v, error %v", want, r, err)
		}
	}
}

func TestSameBitsOnAnyCores(t *testing.T) {
	a, settings := uniform(1, 400, 500), game.Settings{Settings: framework.Settings{Tolerance: 1e-2}}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := solved(t, a, settings)
	runtime.GOMAXPROCS(3)
	if three := solved(t, a, settings); !slices.Equal(one.Row, three.Row) {
		t.Error("the strategies differ")
	}
}

func TestRead(t *testing.T) {
	const head = `NFG 1 R "title" { "A" "B" } { 2 2 } `
	for text, want := range map[string][]float64{
		",left,right\nup,1,3/4\ndown,0,2\n":  {1, 0.75, 0, 2},
		head + "0.1 0.2 0.3 0 1 -0.7 2 -1.7": {0.1, 1, 0.3, 2},
	} {
		g, err := game.Read(strings.NewReader(text), game.ReadOptions{})
		if err != nil || !mat.Equal(g.Payoffs, mat.NewDense(2, 2, want)) || len(g.RowNames) != 2 || len(g.ColumnNames) != 2 {
			t.Errorf("%q gives %+v, error %v", text, g, err)
		}
	}
	for text, want := range map[string]string{
		head + "9 9 10 0 0 10 1 1":                    "not constant-sum",
		`NFG 1 R "" { "A" "B" "C" } { 1 1 1 } 1 -1 0`: "two-player",
		"1,2\n3\n": "line 2",
	} {
		if _, err := game.Read(strings.NewReader(text), game.ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want %q", text, err, want)
		}
	}
}

func BenchmarkUniform(b *testing.B) {
	for _, c := range []struct {
		rows, cols int
		tolerance  float64
	}{{1000, 1000, 1e-4}, {1000, 1000, 1e-6}, {100, 100, 1e-6}, {100, 5000, 1e-6}} {
		b.Run(fmt.Sprintf("%dx%d/%g", c.rows, c.cols, c.tolerance), func(b *testing.B) {
			g, settings := game.Game{Payoffs: uniform(1, c.rows, c.cols)}, game.Settings{Settings: framework.Settings{Tolerance: c.tolerance}}
			for b.Loop() {
				r, err := game.Solve(b.Context(), g, settings)
				if err != nil || r.Status != framework.Solved {
					b.Fatal(r.Status, err)
				}
				b.ReportMetric(float64(r.Steps), "steps")
			}
		})
	}
}
