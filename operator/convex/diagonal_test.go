package convex_test

import (
	"slices"
	"testing"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

// separates requires a DiagonalProx with the given groups, which the laws then hold to the Prox.
func separates[V any](t *testing.T, name string, f convex.Function[V], groups ...int) {
	t.Helper()
	if f.DiagonalProx == nil || !slices.Equal(f.Groups, groups) {
		t.Errorf("%s: DiagonalProx is absent, or the Groups %v are not %v", name, f.Groups, groups)
	}
	if err := laws.Function(boxed.Function(f), nil, 1); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

func TestASumOverGroupsHasADiagonalProx(t *testing.T) {
	s, c := space.Real[float64](4), []float64{1, 2, 2, 3}
	norm, whole := must(convex.WeightedNorm1(c)), must(convex.Norm2(s, 1))
	pairs := must(convex.MixedNorm[float64](2, 2, 1))
	separates(t, "linear", must(convex.Linear(s, c)))
	separates(t, "squared norm", must(convex.SquaredNorm(s, 3)))
	separates(t, "1-norm", must(convex.Norm1[float32](4, 2)))
	separates(t, "Poisson", must(convex.Poisson(c)))
	separates(t, "point", convex.Indicator(must(convex.Point(s, c))))
	separates(t, "max-norm ball", convex.Indicator(must(convex.BallInf[float64](4, 1))))
	separates(t, "entrywise set", convex.Indicator(must(convex.EntrywiseSet(2, 2, must(convex.NonNegative[float64](4))))))
	separates(t, "entrywise symmetric", must(convex.EntrywiseSymmetric(2, norm)))
	separates(t, "entrywise", must(convex.Entrywise(2, 2, pairs)), 0, 0, 1, 1)
	separates(t, "sparse group norm", must(convex.SparseGroupNorm[float64](4, [][]int{{2, 0}, {}}, []float64{1, 1}, 0.5)), 2, 1, 2, 1)
	separates(t, "calculus", must(convex.AddSquaredNorm(must(convex.Tilt(must(convex.Translate(must(convex.Scale(2, pairs)), c)), c)), 3)), 0, 0, 1, 1)
	separates(t, "separable sum", must(convex.SeparableSum(whole, pairs)), 0, 0, 0, 0, 4, 4, 5, 5)
	separates(t, "block sum", must(convex.BlockSum(norm, whole)), 0, 1, 2, 3, 4, 4, 4, 4)
	if must(convex.Scale(2, whole)).DiagonalProx != nil || must(convex.EntrywiseSymmetric(2, whole)).DiagonalProx != nil {
		t.Error("a norm of all the coordinates has a DiagonalProx")
	}
}
