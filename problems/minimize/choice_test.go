package minimize_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// opaque returns k as a user would write it, with its products alone.
func opaque(k linear.Map[vector, vector]) linear.Map[vector, vector] {
	return must(linear.FromFunctions(k.Domain, k.Range, k.Apply, k.Adjoint))
}

func withoutProx(f function) function {
	return function{Space: f.Space, Value: f.Value, Gradient: f.Gradient, Lipschitz: f.Lipschitz}
}

func chooses(t *testing.T, instance, splitting string, want vector, terms ...summand) {
	t.Helper()
	result := solved(t, minimize.Settings{Settings: framework.Settings{Tolerance: 1e-6}}, terms...)
	t.Logf("%s: %s: %d steps, %v", result.Instance, result.Splitting, result.Steps, result.Elapsed)
	if wantNear(t, instance, result.X, want, 1e-4); result.Instance != instance || !strings.Contains(result.Splitting, splitting) {
		t.Errorf("it chose %s, with %q; want %s, with %q", result.Instance, result.Splitting, instance, splitting)
	}
}

// The prox of the total variation, by the taut string, is the answer to each.
func TestTheMethodFollowsWhatThePartsCanDo(t *testing.T) {
	const n = 2500
	y, want := normal(6, n), make(vector, n)
	variation := must(convex.TotalVariation[float64](n, 1))
	variation.Prox(want, 1, y)
	difference, norm := must(linear.Difference[float64](n)), must(convex.Norm1[float64](n-1, 1))
	chooses(t, "dradmm", "x by a factorization", want, minimize.Term(nearTo(y...)), minimize.Through(norm, difference))
	chooses(t, "chambolle-pock", "terms 1, 2 by prox", want, minimize.Term(nearTo(y...)), minimize.Through(norm, opaque(difference)))
	chooses(t, "condat-vu", "term 1 by gradient; term 2 by prox", want, minimize.Term(withoutProx(nearTo(y...))), minimize.Through(norm, difference))
	chooses(t, "fista", "term 1 by gradient; term 2 by prox", want, minimize.Term(withoutProx(nearTo(y...))), minimize.Term(variation))
	unknown := withoutProx(nearTo(y...))
	unknown.Lipschitz = 0
	chooses(t, "fista", "term 1 by gradient", y, minimize.Term(unknown))
	chooses(t, "condat-vu", "term 1 by gradient", want, minimize.Term(unknown), minimize.Through(norm, difference))
}

func TestAStructuredMapNeedsNoMatrix(t *testing.T) {
	const n = 2500
	blur, b := must(linear.Convolution(n, vector{0.2, 1, 0.3})), normal(7, n)
	positive := minimize.In(must(convex.NonNegative[float64](n)))
	huber := must(convex.Translate(must(convex.Huber[float64](n, 0.5)), b))
	free := blur
	free.Matrix = nil
	want := solved(t, minimize.Settings{}, minimize.Through(huber, blur), positive).X
	chooses(t, "dradmm", "x by a structured solve", want, minimize.Through(huber, free), positive)

	want = solved(t, minimize.Settings{Instance: "fista"}, minimize.Through(nearTo(b...), blur), positive).X
	chooses(t, "dradmm", "terms 1, 2 by prox; x by a factorization", want, minimize.Through(nearTo(b...), free), positive)
	chooses(t, "dradmm", "terms 1, 2 by prox; x by a factorization", want, minimize.Term(must(convex.LeastSquares(blur, b))), positive)
}

func TestAnOrthogonalMapNeedsNoMatrix(t *testing.T) {
	const n = 2500
	reverse := func(dst, x vector) {
		for i, xi := range x {
			dst[n-1-i] = 3 * xi
		}
	}
	k := must(linear.FromFunctions(space.Real[float64](n), space.Real[float64](n), reverse, reverse))
	k.Gram = 9
	y, want := normal(10, n), make(vector, n)
	must(convex.Norm1[float64](n, 0.6)).Prox(want, 1, y)
	chooses(t, "dradmm", "x by a structured solve", want, minimize.Term(nearTo(y...)), minimize.Through(must(convex.Norm1[float64](n, 0.2)), k))
}

func TestASparseMatrixThatFillsInIsNotFactored(t *testing.T) {
	const n = 4000
	random, x, b := rand.New(rand.NewPCG(8, 8)), normal(8, n), make(vector, 2*n)
	var entries []linear.Entry
	for i := range 12 * n {
		entries = append(entries, linear.Entry{Row: i / 6, Col: random.IntN(n), Value: random.NormFloat64()})
	}
	for j := range n {
		entries = append(entries, linear.Entry{Row: j, Col: j, Value: 2})
	}
	a := must(linear.Sparse[float64](must(linear.NewSparseMatrix(2*n, n, entries))))
	a.Apply(b, x)
	chooses(t, "fista", "term 1 by gradient", x, minimize.Through(nearTo(b...), a))
}

func TestAnyVectorType(t *testing.T) {
	// The norm shrinks a vector, and the nuclear norm a matrix's singular values.
	complexes := space.Complex[complex128](2)
	misfit := must(convex.Translate(must(convex.SquaredNorm(complexes, 1)), []complex128{3i, 4}))
	z := solved(t, minimize.Settings{}, minimize.Term(misfit), minimize.Term(must(convex.Norm2(complexes, 1)))).X
	wantNear(t, "z", vector{real(z[0]), imag(z[0]), real(z[1]), imag(z[1])}, vector{0, 2.4, 3.2, 0}, 1e-6)

	// The completion of least nuclear norm is here the one of rank 1.
	known := must(linear.SelectEntries(2, 2, [][2]int{{0, 0}, {0, 1}, {1, 0}}))
	completed := solved(t, minimize.Settings{}, minimize.Term(must(convex.NuclearNorm(2, 2, 1))), minimize.Equal(known, vector{2, 1, 1}))
	wantNear(t, "the completion", entries(completed.X), vector{2, 1, 1, 0.5}, 1e-5)

	// The nearest correlation matrix, with its bound met exactly although coordinates round it.
	target := must(convex.Translate(must(convex.SquaredNorm(space.Symmetric(2), 1)), mat.NewSymDense(2, vector{1, 5, 5, 1})))
	for limit := 0.1; limit < 1; limit += 0.07 {
		box := must(convex.EntrywiseSymmetricSet(2, must(convex.Box(vector{1, -limit, -limit, 1}, vector{1, limit, limit, 1}))))
		x := solved(t, minimize.Settings{}, minimize.Term(target), minimize.In(must(convex.SemidefiniteCone(2))), minimize.In(box)).X
		if got := x.At(0, 1); !(got <= limit && math.Abs(got-limit) <= 1e-6) {
			t.Errorf("the correlation is %v, want %v", got, limit)
		}
	}
}
