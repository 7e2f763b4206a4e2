package game_test

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/game"
	"github.com/nehpe/nehpe/problems/internal/job/jobtest"
	"github.com/nehpe/nehpe/space/linear"
)

// rationalValue is the twin for huge payoffs: the LP of simplexValue, by Bland's rule in
// rational numbers.
func rationalValue(a mat.Matrix) float64 {
	m, n := a.Dims()
	rat := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	shift := new(big.Rat).Sub(rat(1), rat(mat.Min(a)))
	table, basis := make([][]big.Rat, m+1), make([]int, m)
	for i := range table {
		table[i] = make([]big.Rat, n+m+1)
	}
	for i := range m {
		for j := range n {
			table[i][j].Add(rat(a.At(i, j)), shift)
			table[m][j].SetInt64(-1)
		}
		basis[i] = n + i
		table[i][n+i].SetInt64(1)
		table[i][n+m].SetInt64(1)
	}
	for {
		c, r := slices.IndexFunc(table[m], func(cost big.Rat) bool { return cost.Sign() < 0 }), -1
		if c < 0 {
			value, _ := shift.Sub(new(big.Rat).Inv(&table[m][n+m]), shift).Float64()
			return value
		}
		ratio := func(i int) *big.Rat { return new(big.Rat).Quo(&table[i][n+m], &table[i][c]) }
		for i := range m {
			if table[i][c].Sign() > 0 && (r < 0 || cmp.Or(ratio(i).Cmp(ratio(r)), basis[i]-basis[r]) < 0) {
				r = i
			}
		}
		basis[r] = c
		for i, row := range table {
			factor := new(big.Rat).Quo(&row[c], &table[r][c])
			for j := 0; i != r && j < len(row); j++ {
				row[j].Sub(&row[j], new(big.Rat).Mul(factor, &table[r][j]))
			}
		}
	}
}

// exact solves a game, and checks that no pure strategy gains more than the rounding of its
// own expected payoff. It also returns the size of the terms of the value.
func exact(tb testing.TB, a mat.Matrix, settings game.Settings) (r game.Result, size float64) {
	tb.Helper()
	r = solved(tb, a, settings)
	gains, sizes := make([]float64, len(r.Row)+len(r.Column)), make([]float64, len(r.Row)+len(r.Column))
	for i, y := range r.Row {
		for j, x := range r.Column {
			v, column := a.At(i, j), len(r.Row)+j
			gains[i], sizes[i] = gains[i]+(v-r.Value)*x, sizes[i]+math.Abs(v*x)
			gains[column], sizes[column] = gains[column]+(r.Value-v)*y, sizes[column]+math.Abs(v*y)
			size += math.Abs(y * v * x)
		}
	}
	for k, gain := range gains {
		if !(gain <= 1e-13*(size+sizes[k])) {
			tb.Fatalf("strategy %d gains %g, from terms of size %g; %s took %d steps", k, gain, size+sizes[k], r.Instance, r.Steps)
		}
	}
	return r, size
}

func asSparse(tb testing.TB, a mat.Matrix) mat.Matrix {
	tb.Helper()
	k, err := linear.Sparse[float64](a)
	if err != nil {
		tb.Fatal(err)
	}
	return k.Matrix
}

// withOutliers draws payoffs that are real, tied or mostly 0, and makes some huge. Those
// have one size or many, and one sign or both.
func withOutliers(seed uint64, rows, cols, outliers int) *mat.Dense {
	random, a := rand.New(rand.NewPCG(seed, 3)), uniform(seed, rows, cols)
	if levels := []float64{0, 3.5, 1.15}[seed%3]; levels > 0 {
		a.Apply(func(_, _ int, v float64) float64 { return math.Trunc(levels * (2*v - 1)) }, a)
	}
	size := func() float64 { return math.Pow(10, float64(6+random.IntN(10))) }
	huge, manySizes, signs := size(), random.IntN(2) == 0, [][]float64{{-1}, {1}, {-1, 1}}[random.IntN(3)]
	for range outliers {
		if manySizes {
			huge = size()
		}
		a.Set(random.IntN(rows), random.IntN(cols), huge*signs[random.IntN(len(signs))])
	}
	return a
}

func TestAForbiddenMove(t *testing.T) {
	text, err := os.ReadFile("testdata/big-payoff.txt")
	if err != nil {
		t.Fatal(err)
	}
	g, err := game.Read(strings.NewReader(string(text)), game.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if r, _ := exact(t, g.Payoffs, game.Settings{}); !(math.Abs(r.Value-2.0/9) <= 1e-15) || r.Steps != 1 || len(r.Warnings) > 0 {
		t.Errorf("the result is %+v; want the value 2/9 in one step", r)
	}
	// A named method is left alone, and the result says what its tolerance is worth.
	r := solved(t, g.Payoffs, game.Settings{Instance: "douglas-rachford", Settings: framework.Settings{Tolerance: 1e-4}})
	if r.Instance != "douglas-rachford" || !(r.Gap > 0.1) || len(r.Warnings) != 1 {
		t.Errorf("the result is %+v; want a loose gap and a warning", r)
	}
}

func TestSmallGamesAgainstRationalArithmetic(t *testing.T) {
	for seed := range uint64(400) {
		rows, cols := 1+int(seed%7), 2+int(seed%5)
		a := withOutliers(seed, rows, cols, int(seed%11))
		var payoffs mat.Matrix = a
		if seed%2 == 1 {
			payoffs = asSparse(t, a)
		}
		r, size := exact(t, payoffs, game.Settings{Settings: framework.Settings{Audit: seed%8 < 2}})
		if want := rationalValue(a); !(math.Abs(r.Value-want) <= 1e-13*size) {
			t.Errorf("seed %d: the value is %v, want %v", seed, r.Value, want)
		}
	}
}

func TestPayoffsAtTheEndsOfTheRange(t *testing.T) {
	for _, huge := range []float64{1e30, 1e150, 1e300, math.MaxFloat64} {
		for seed := range uint64(12) {
			a := withOutliers(seed, 4, 5, 2)
			a.Apply(func(_, _ int, v float64) float64 {
				if math.Abs(v) > 10 {
					return -huge
				}
				return v
			}, a)
			r, size := exact(t, a, game.Settings{})
			if want := rationalValue(a); !(math.Abs(r.Value-want) <= 1e-13*size) {
				t.Errorf("%g, seed %d: the value is %v, want %v", huge, seed, r.Value, want)
			}
		}
	}
}

func TestOutliersAtEverySize(t *testing.T) {
	for _, c := range []struct{ side, outliers, games int }{{20, 150, 30}, {50, 200, 6}, {230, 0, 1}, {230, 10, 3}, {230, 60, 3}} {
		for seed := range uint64(c.games) {
			a := withOutliers(seed, c.side, c.side+5, c.outliers)
			var payoffs mat.Matrix = a
			if seed%3 == 2 {
				payoffs = asSparse(t, a)
			}
			if r, _ := exact(t, payoffs, game.Settings{}); r.Steps > 5000 {
				t.Errorf("%v, seed %d: %d steps", c, seed, r.Steps)
			}
		}
	}
}

// A small game is planted among copies of its strategies, so that it has many equilibria,
// and among rows of which most payoffs are forbidding.
func TestAPlantedGameWhoseHugePayoffsAreTheMajority(t *testing.T) {
	small, a := uniform(4, 5, 6), uniform(5, 240, 210)
	a.Apply(func(i, j int, v float64) float64 {
		if i >= 60 && v < 0.9 {
			return -1e9
		}
		return small.At(i%5, j%6)
	}, a)
	if r, _ := exact(t, a, game.Settings{}); !(math.Abs(r.Value-rationalValue(small)) <= 1e-14) {
		t.Errorf("the value is %v, want %v", r.Value, rationalValue(small))
	}
}

// A diagonal game plays every strategy, and has the value 1/Σ(1/aᵢᵢ). The last row is
// tempting but for one reply, and the game is too large for a tableau.
func TestAHugePayoffInAHugeSparseGame(t *testing.T) {
	const n = 4500
	entries, sum := []linear.Entry{{Row: n, Col: 0, Value: -1e12}, {Row: n, Col: 1, Value: 9}}, 0.0
	for i := range n {
		entries, sum = append(entries, linear.Entry{Row: i, Col: i, Value: float64(1 + i%3)}), sum+1/float64(1+i%3)
	}
	a, err := linear.NewSparseMatrix(n+1, n, entries)
	if err != nil {
		t.Fatal(err)
	}
	r, err := game.Solve(t.Context(), game.Game{Payoffs: a}, game.Settings{})
	if err != nil || r.Status != framework.Solved || r.Certificate.Inclusion != enlargement.Proved || len(r.Warnings) > 0 ||
		!(r.Gap <= 1e-5 && math.Abs(r.Value-1/sum) <= r.Gap) {
		t.Errorf("%+v, value %v, gap %g, warnings %q, error %v; want the value %v", r.Summary, r.Value, r.Gap, r.Warnings, err, 1/sum)
	}
}

func TestOnlyTheDefaultIsFinished(t *testing.T) {
	a := uniform(1, 230, 230)
	finished, _ := exact(t, a, game.Settings{})
	for _, settings := range []game.Settings{{Instance: finished.Instance}, {Settings: framework.Settings{Schedule: finished.Schedule}}} {
		if alone := solved(t, a, settings); alone.Steps <= finished.Steps || !(alone.Gap > 1e-9) {
			t.Errorf("%+v takes %d steps to a gap of %g, and the default takes %d", settings, alone.Steps, alone.Gap, finished.Steps)
		}
	}
	if r, _ := exact(t, a, game.Settings{Instance: "inexact-proximal-point"}); r.Steps != 1 {
		t.Errorf("the simplex method, asked for by name, takes %d steps", r.Steps)
	}
}

func TestAFinishStopsWhereverItIsInterrupted(t *testing.T) {
	for _, a := range []*mat.Dense{withOutliers(1, 50, 55, 200), withOutliers(0, 230, 235, 10)} {
		for asked := 1; ; asked *= 2 {
			ctx := &jobtest.Countdown{Context: t.Context(), Left: asked}
			r, err := game.Solve(ctx, game.Game{Payoffs: a}, game.Settings{})
			if ctx.Left >= 0 {
				if asked < 100 {
					t.Errorf("the context was asked fewer than %d times", asked)
				}
				break
			}
			if err != nil || r.Status != framework.Interrupted || ctx.Left < -20 || !(math.Abs(floats.Sum(r.Row)-1) <= 1e-14) {
				t.Errorf("done after %d: status %q, error %v, and asked %d times more", asked, r.Status, err, -ctx.Left)
			}
		}
	}
}

func TestTheStepLimitCoversAFinish(t *testing.T) {
	a := withOutliers(0, 230, 235, 10)
	whole := solved(t, a, game.Settings{})
	for _, limit := range []int{3, whole.Steps - 1} {
		r, err := game.Solve(t.Context(), game.Game{Payoffs: a}, game.Settings{Settings: framework.Settings{MaxSteps: limit}})
		if err != nil || r.Status != framework.StepLimit || r.Steps != limit || !(math.Abs(r.Value-whole.Value) <= r.Gap+whole.Gap) {
			t.Errorf("limit %d: %+v, value %v, gap %g, error %v", limit, r.Summary, r.Value, r.Gap, err)
		}
	}
}
