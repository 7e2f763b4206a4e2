package convex_test

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// awkward returns long inputs that are hard on threshold searches and on sums.
func awkward(n int) map[string]vec {
	spike := gaussian(seeded(10), n, 1e-9)
	spike[n/2] = 0.5
	return map[string]vec{
		"random": gaussian(seeded(10), n, 1), "close": gaussian(seeded(10), n, 1/float64(n)),
		"rising": floats.Span(make(vec, n), 0, 1e-3), "falling": floats.Span(make(vec, n), 1e-3, 0),
		"equal": constant(n, 0.1), "spike": spike,
	}
}

func TestLongProjections(t *testing.T) {
	const n = 2000
	forEach(t, []entry{
		{"Simplex", set(convex.Simplex[float64](n, 1)), onSimplex(1, inf)},
		{"Simplex/float32", set(convex.Simplex[float32](n, 1)), onSimplex(1, inf)},
		{"Ball1", set(convex.Ball1[float64](n, 0.3)), onBall1(0.3)},
		{"CappedSimplex", set(convex.CappedSimplex[float64](n, 1, 0.003)), onSimplex(1, 0.003)},
	}, func(t *testing.T, e entry) {
		for name, x := range awkward(n) {
			p := e.prox(1, x)
			requireClose(t, p, e.twin(1, x), 8*e.roundoff*length(x))
			if e.value(p) != 0 || !slices.Equal(p, e.prox(1, x)) {
				t.Errorf("%s: the projection is outside, or differs between calls", name)
			}
		}
	})
}

func TestLawsHoldInHigherDimensions(t *testing.T) {
	random := seeded(11)
	tall := mat.NewDense(60, 40, gaussian(random, 2400, 0.1))
	var deficient mat.Dense
	deficient.Mul(tall.Slice(0, 60, 0, 10), tall.Slice(10, 20, 0, 40))
	for name, f := range map[string]subject{
		"TotalVariation": function(convex.TotalVariation[float64](300, 0.5)),
		"MonotoneCone":   set(convex.MonotoneCone[float64](300)),
		"LogSumExp":      function(convex.LogSumExp[float64](100)),
		"Spectraplex":    set(convex.Spectraplex(12, 3)),
		"NuclearBall":    set(convex.NuclearBall(12, 7, 3)),
		"AffineSet":      set(convex.AffineSet(dense[float64](&deficient), product(&deficient, gaussian(random, 40, 1)))),
		"tall":           function(convex.LeastSquares(dense[float64](tall), gaussian(random, 60, 1))),
		"wide":           function(convex.LeastSquares(dense[float64](tall.T()), gaussian(random, 40, 1))),
		"deficient":      function(convex.LeastSquares(dense[float64](&deficient), gaussian(random, 60, 1))),
	} {
		if err := f.laws(1); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// requireStationary checks x − p = γ∇f(p).
func requireStationary(t *testing.T, f convex.Function[vec], gamma float64, x vec) {
	t.Helper()
	p, slope := f.Space.New(), f.Space.New()
	f.Prox(p, gamma, x)
	f.Gradient(slope, p)
	requireClose(t, plus(p, gamma, slope), x, 1e-15*(1+gamma*f.Lipschitz)*(length(x)+length(p)))
}

func TestLeastSquaresAtExtremeSteps(t *testing.T) {
	for _, a := range []mat.Matrix{tall, wide, flat, flat.T()} {
		rows, cols := a.Dims()
		for _, k := range []linear.Map[vec, vec]{dense[float64](a), sparse[float64](a)} {
			f := must(convex.LeastSquares(k, gaussian(seeded(12), rows, 1)))
			for _, gamma := range []float64{1e-30, 1e-8, 1e4, 1e8} {
				requireStationary(t, f, gamma, offset[:cols])
			}
			p, slope := make(vec, cols), make(vec, cols)
			f.Prox(p, 1e30, offset[:cols])
			f.Gradient(slope, p)
			requireClose(t, slope, make(vec, cols), 1e-9)
		}
	}
}

func TestLargeColumnHidesNoSmallOne(t *testing.T) {
	for _, shape := range []mat.Matrix{tall, wide} {
		rows, _ := shape.Dims()
		var a mat.Dense
		a.Mul(shape, mat.NewDiagDense(dim, vec{1e6, 1, 1, 1, 1}))
		// Orthogonal elimination on A stacked over I, which squares nothing.
		var stacked mat.Dense
		var want mat.VecDense
		b := gaussian(seeded(18), rows, 1)
		stacked.Stack(&a, mat.NewDiagDense(dim, constant(dim, 1)))
		must(0, want.SolveVec(&stacked, mat.NewVecDense(rows+dim, slices.Concat(b, offset))))
		for _, k := range []linear.Map[vec, vec]{dense[float64](&a), sparse[float64](&a)} {
			// The condition number 10¹² would allow 10⁻⁴; refinement must do far better.
			requireClose(t, function(convex.LeastSquares(k, b)).prox(1, offset), want.RawVector().Data, 1e-7)
		}
	}
}

func TestLeastSquaresWithoutAMatrix(t *testing.T) {
	const n = 5000
	k := must(linear.Difference[float64](n))
	k.Matrix = nil
	f := must(convex.LeastSquares(k, gaussian(seeded(13), n-1, 1)))
	if f.Conjugate != nil {
		t.Error("it claims a conjugate")
	}
	requireStationary(t, f, 3, gaussian(seeded(14), n, 1))
}

func TestLeastSquaresTakesTheMapsBound(t *testing.T) {
	k := dense[float64](tall)
	k.Bound = 10
	if l := must(convex.LeastSquares(k, make(vec, 7))).Lipschitz; l != 100 {
		t.Errorf("the Lipschitz constant is %v, want 100", l)
	}
}

func TestLargeSparseAffineSet(t *testing.T) {
	const n = 1500
	k := must(linear.Difference[float64](n))
	steps, x := gaussian(seeded(15), n-1, 1), gaussian(seeded(16), n, 1)
	// The set is a line: the running sums of the steps, plus any constant.
	want := floats.CumSum(make(vec, n), append(vec{0}, steps...))
	floats.AddConst((floats.Sum(x)-floats.Sum(want))/n, want)
	c := set(convex.AffineSet(k, steps))
	requireClose(t, c.prox(1, x), want, 1e-10)
	if c.atProx(1, x) != 0 || c.value(x) != inf || c.conjugate(x) != inf {
		t.Error("it misjudges its projection, or a random point")
	}
	v := plus(x, -1, want)
	requireClose(t, vec{c.conjugate(v)}, vec{floats.Dot(v, want)}, 1e-12*length(v)*length(want))
}

func TestLargeRowHidesNoSmallOne(t *testing.T) {
	c := set(convex.AffineSet(dense[float64](mat.NewDense(2, 3, vec{1e20, 0, 0, 0, 1e-20, 0})), vec{1e20, 2e-20}))
	requireClose(t, c.prox(1, vec{5, 5, 5}), vec{1, 2, 5}, 1e-15)
}

func TestComposeWithAnyMap(t *testing.T) {
	for _, b := range bases[float64]() {
		if b.f.Gradient == nil {
			continue
		}
		f := must(convex.Compose(b.f, dense[float64](tall.T())))
		if f.Prox != nil || f.Conjugate != nil {
			t.Errorf("%s: it claims a prox or a conjugate", b.name)
		}
		if err := view(f).laws(1); err != nil {
			t.Errorf("%s: %v", b.name, err)
		}
	}
}

func TestCalculusKeepsWhatIsKnown(t *testing.T) {
	s := space.Real[float64](dim)
	type traits struct{ quadratic, smooth, tight bool }
	of := func(f convex.Function[vec]) traits { return traits{f.Quadratic != nil, f.Lipschitz > 0, f.TightGap} }
	for _, b := range bases[float64]() {
		for i, g := range []convex.Function[vec]{
			must(convex.Scale(2, b.f)), must(convex.Translate(b.f, offset)), must(convex.Tilt(b.f, offset)), must(convex.Compose(b.f, linear.Identity(s))),
		} {
			if of(g) != of(b.f) {
				t.Errorf("rule %d takes %s from %+v to %+v", i, b.name, of(b.f), of(g))
			}
		}
		quadratic := b.f.Quadratic != nil
		if got := of(must(convex.AddSquaredNorm(b.f, 1))); got != (traits{quadratic, b.f.Gradient != nil, false}) {
			t.Errorf("%s plus a squared norm has %+v", b.name, got)
		}
		if got := of(must(convex.MoreauEnvelope(b.f, 1))); got != (traits{quadratic, true, false}) {
			t.Errorf("the envelope of %s has %+v", b.name, got)
		}
		if got, strong := of(must(convex.Conjugate(b.f))), b.f.Convexity > 0; got != (traits{strong, strong, b.f.TightGap}) {
			t.Errorf("the conjugate of %s has %+v", b.name, got)
		}
		if (must(convex.SeparableSum(b.f, b.f)).Quadratic != nil) != quadratic || (must(convex.BlockSum(b.f, b.f)).Quadratic != nil) != quadratic {
			t.Errorf("a sum of %s misjudges whether it is quadratic", b.name)
		}
	}
}

func TestLargeBlockSumMatchesItsParts(t *testing.T) {
	const blocks, n = 100, 1000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	x := gaussian(seeded(17), blocks*n, 1)
	for _, part := range []convex.Function[vec]{
		convex.Indicator(must(convex.Simplex[float64](n, 1))),
		must(convex.TotalVariation[float64](n, 1)),
		must(convex.LeastSquares(must(linear.Difference[float64](n)), x[1:n])), // holds scratch
	} {
		var want vec
		for block := range slices.Chunk(x, n) {
			want = append(want, view(part).prox(2, block)...)
		}
		requireClose(t, function(convex.BlockSum(slices.Repeat([]convex.Function[vec]{part}, blocks)...)).prox(2, x), want, 0)
	}
}

// The race detector is the sharper judge here.
func TestConcurrentProxesAgree(t *testing.T) {
	forEach(t, overFloats[float64](), func(t *testing.T, e entry) {
		if !e.concurrent {
			return
		}
		var group sync.WaitGroup
		for seed := range uint64(3) {
			x := gaussian(seeded(seed), e.dim, math.Pow(1e100, float64(seed)))
			group.Go(func() {
				if !slices.Equal(e.prox(2, x), e.prox(2, x)) {
					t.Errorf("two proxes of %v differ", x)
				}
			})
		}
		group.Wait()
	})
}
