package convex_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// symmetricWeights are those of a graphical lasso.
var symmetricWeights = vec{0, 0.5, 2, 0.5, 0, 1, 2, 1, 0}

// transposable returns functions of the entries of a 3 × 3 matrix that transposition leaves alone.
func transposable() []base[float64] {
	const n = 9
	s, w := space.Real[float64](n), symmetricWeights
	gradient := must(linear.Difference2D[float64](3, 3))
	return []base[float64]{
		{"weights", must(convex.WeightedNorm1(w))},
		{"box", convex.Indicator(must(convex.Box(times(-0.3, w), constant(n, 0.7))))},
		{"simplex", convex.Indicator(must(convex.Simplex[float64](n, 1)))},
		{"entropy", must(convex.NegativeEntropy[float64](n))},
		{"Huber", must(convex.Translate(must(convex.Huber[float64](n, 1)), w))},
		{"linear", must(convex.Linear(s, w))},
		{"squared norm", must(convex.SquaredNorm(s, 2))},
		{"roughness", must(convex.LeastSquares(gradient, gradient.Range.New()))},
	}
}

// onSymmetric is a prox of 3 × 3 entries, in the coordinates of the symmetric matrices.
func onSymmetric(prox proxFunc) proxFunc {
	return func(gamma float64, x vec) vec {
		const r = math.Sqrt2
		p := prox(gamma, vec{x[0], x[1] / r, x[2] / r, x[1] / r, x[3], x[4] / r, x[2] / r, x[4] / r, x[5]})
		return vec{p[0], r * p[1], r * p[2], p[4], r * p[5], p[8]}
	}
}

func entrywise() []entry {
	entries := []entry{
		{"EntrywiseSet", set(convex.EntrywiseSet(2, 3, must(convex.Simplex[float64](6, 2)))), onSimplex(2, inf)},
		{"EntrywiseSymmetricSet", set(convex.EntrywiseSymmetricSet(3, must(convex.BallInf[float64](9, 1)))), onSymmetric(onCube(-1, 1))},
	}
	for _, b := range transposable() {
		entries = append(entries,
			entry{"Entrywise/" + b.name, function(convex.Entrywise(3, 3, b.f)), view(b.f).prox},
			entry{"EntrywiseSymmetric/" + b.name, function(convex.EntrywiseSymmetric(3, b.f)), onSymmetric(view(b.f).prox)})
	}
	return entries
}

func capabilities[V any](f convex.Function[V]) [11]any {
	return [...]any{
		f.Prox != nil, f.Conjugate != nil, f.Gradient != nil, f.Hessian != nil, f.Quadratic != nil,
		f.Lipschitz, f.Convexity, f.PointOffset, f.SlopeOffset, f.TightGap, f.Concurrent,
	}
}

func TestEntrywiseKeepsEveryCapability(t *testing.T) {
	norm := must(convex.Norm1[float64](9, 1))
	for _, b := range append(transposable(), base[float64]{"bare", convex.Function[vec]{Space: norm.Space, Value: norm.Value}}) {
		want := capabilities(b.f)
		full, symmetric := capabilities(must(convex.Entrywise(3, 3, b.f))), capabilities(must(convex.EntrywiseSymmetric(3, b.f)))
		if full != want || symmetric != want {
			t.Errorf("%s: got %v and %v, want %v", b.name, full, symmetric, want)
		}
	}
}

// Zeros and bounds survive if every bit does. The matrices are views.
func TestEntrywiseProxIsExact(t *testing.T) {
	random := seeded(12)
	for _, b := range transposable()[:6] {
		for range 20 {
			symmetric := mat.NewSymDense(4, gaussian(random, 16, 1)).SliceSym(0, 3).(*mat.SymDense)
			full := mat.NewDense(3, 5, nil).Slice(0, 3, 1, 4).(*mat.Dense)
			full.Copy(symmetric)
			want := mat.NewDense(3, 3, view(b.f).prox(0.7, mat.DenseCopyOf(full).RawMatrix().Data))
			must(convex.Entrywise(3, 3, b.f)).Prox(full, 0.7, full)
			must(convex.EntrywiseSymmetric(3, b.f)).Prox(symmetric, 0.7, symmetric)
			if !mat.Equal(full, want) || !mat.Equal(symmetric, want) {
				t.Fatalf("%s: got %v and %v, want %v", b.name, full, symmetric, want)
			}
		}
	}
}

func TestComposeWithAUnitaryMapKeepsZeros(t *testing.T) {
	const n = 30
	s := space.Symmetric(n)
	norm, x := must(convex.Norm1[float64](s.Dim(), 1)), gaussian(seeded(13), s.Dim(), 1)
	for _, factor := range []float64{1, -0.7} {
		got := function(convex.Compose(norm, must(linear.Scale(factor, linear.Coordinates(s))))).prox(1, x)
		want := view(norm).prox(math.Abs(factor), x)
		requireClose(t, got, want, 8*s.Roundoff()*length(x))
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return (a == 0) == (b == 0) }) {
			t.Errorf("factor %v: the zeros differ", factor)
		}
	}
}

func TestAsymmetryIsRefused(t *testing.T) {
	s := space.Real[float64](4)
	for _, size := range []float64{1e-9, 1, 1e9} {
		lopsided := times(size, vec{1, 1, 1.01, 1})
		norm := must(convex.WeightedNorm1(lopsided))
		for _, f := range []convex.Function[vec]{
			norm, {Space: s, Value: norm.Value}, must(convex.Linear(s, lopsided)), must(convex.Poisson(lopsided)),
			convex.Indicator(must(convex.Box(constant(4, -inf), lopsided))), convex.Indicator(must(convex.Box(times(-1, lopsided), constant(4, inf)))),
			must(convex.TotalVariation[float64](4, size)),
		} {
			requireRefusal(t, failure(convex.EntrywiseSymmetric(2, f)), "changes under transposition")
		}
		requireRefusal(t, failure(convex.EntrywiseSymmetricSet(2, must(convex.Point(s, lopsided)))), "(0, 1)")
	}
}

func TestSymmetryIsAcceptedAtEveryScale(t *testing.T) {
	for _, size := range sizes {
		for _, b := range transposable() {
			moved := must(convex.Translate(must(convex.Scale(size, b.f)), times(1/size, symmetricWeights)))
			for _, f := range []convex.Function[vec]{moved, must(convex.Tilt(b.f, times(size, symmetricWeights)))} {
				if _, err := convex.EntrywiseSymmetric(3, f); err != nil {
					t.Errorf("%s at size %g: %v", b.name, size, err)
				}
			}
		}
	}
}

func TestBadEntriesAreRefused(t *testing.T) {
	f, orthant := convex.Zero(space.Real[float64](4)), must(convex.NonNegative[float64](4))
	weighted := convex.Zero(must(space.Weighted[float64](vec{1, 2, 2, 1})))
	for cause, err := range map[string]error{
		"rows -2":               failure(convex.Entrywise(-2, -2, f)),
		"rows 0":                failure(convex.EntrywiseSymmetric(0, f)),
		"overflows":             failure(convex.Entrywise(math.MaxInt/2+2, 4, f)),
		"of a 2 × 3 matrix":     failure(convex.EntrywiseSet(2, 3, orthant)),
		"dimensions 4 and 9":    failure(convex.EntrywiseSymmetricSet(3, orthant)),
		"inner products differ": failure(convex.Entrywise(2, 2, weighted)),
		"function has no Space": failure(convex.EntrywiseSymmetric(2, convex.Function[vec]{})),
		"set has no Space":      failure(convex.EntrywiseSet(2, 2, convex.Set[vec]{})),
		"set has no Project":    failure(convex.EntrywiseSymmetricSet(2, convex.Set[vec]{Space: f.Space})),
	} {
		requireRefusal(t, err, cause)
	}
}
