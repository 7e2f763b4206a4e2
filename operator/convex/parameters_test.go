package convex_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func failure[T any](_ T, err error) error { return err }

func requireRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "convex: ") || !strings.Contains(err.Error(), cause) {
		t.Errorf("got the error %v, want one that says %q", err, cause)
	}
}

func TestBadNumbersAreRefused(t *testing.T) {
	s := space.Real[float64](2)
	f := convex.Zero(s)
	for bad, cause := range map[float64]string{-2: "-2", math.NaN(): "NaN", inf: "Inf"} {
		for _, err := range []error{
			failure(convex.SquaredNorm(s, bad)),
			failure(convex.Norm1[float64](2, bad)),
			failure(convex.WeightedNorm1(vec{1, bad})),
			failure(convex.Norm2(s, bad)),
			failure(convex.NormInf[float64](2, bad)),
			failure(convex.GroupNorm[float64](2, [][]int{{0}}, vec{bad})),
			failure(convex.SparseGroupNorm[float64](2, nil, nil, bad)),
			failure(convex.ElasticNet[float64](2, bad, 1)),
			failure(convex.ElasticNet[float64](2, 1, bad)),
			failure(convex.TotalVariation[float64](2, bad)),
			failure(convex.NuclearNorm(2, 2, bad)),
			failure(convex.Huber[float64](2, bad)),
			failure(convex.Quantile[float64](2, bad)),
			failure(convex.Hinge(vec{bad})),
			failure(convex.SquaredHinge(vec{bad})),
			failure(convex.Logistic(vec{bad})),
			failure(convex.KullbackLeibler(vec{bad})),
			failure(convex.Poisson(vec{0, bad})),
			failure(convex.MixedNorm[float64](2, 2, bad)),
			failure(convex.Box(vec{bad}, vec{-3})),
			failure(convex.Slab(s, vec{1, 1}, bad, -3)),
			failure(convex.Ball1[float64](2, bad)),
			failure(convex.Ball2(s, bad)),
			failure(convex.BallInf[float64](2, bad)),
			failure(convex.Simplex[float64](2, bad)),
			failure(convex.CappedSimplex[float64](2, bad, 1)),
			failure(convex.Spectraplex(2, bad)),
			failure(convex.NuclearBall(2, 2, bad)),
			failure(convex.SpectralBall(2, 2, bad)),
			failure(convex.Scale(bad, f)),
			failure(convex.AddSquaredNorm(f, bad)),
			failure(convex.MoreauEnvelope(f, bad)),
			convex.Function[vec]{Space: s, Value: f.Value, Lipschitz: bad}.Check(),
			convex.Function[vec]{Space: s, Value: f.Value, Convexity: bad}.Check(),
		} {
			requireRefusal(t, err, cause)
		}
	}
}

func TestBadVectorsAreRefused(t *testing.T) {
	s := space.Real[float64](2)
	f, identity := convex.Zero(s), linear.Identity(s)
	for cause, bad := range map[string]vec{"NaN": {1, math.NaN()}, "Inf": {inf, 1}, "length 3": {1, 2, 3}} {
		for _, err := range []error{
			failure(convex.Linear(s, bad)),
			failure(convex.Quadratic(identity, bad)),
			failure(convex.LeastSquares(identity, bad)),
			failure(convex.Point(s, bad)),
			failure(convex.Halfspace(s, bad, 0)),
			failure(convex.AffineSet(identity, bad)),
			failure(convex.Translate(f, bad)),
			failure(convex.Tilt(f, bad)),
		} {
			requireRefusal(t, err, cause)
		}
	}
}

func TestNegativeSizesAreRefused(t *testing.T) {
	for _, err := range []error{
		failure(convex.Norm1[float64](-1, 1)),
		failure(convex.Norm2(space.Real[float64](-1), 1)),
		failure(convex.NormInf[float64](-1, 1)),
		failure(convex.GroupNorm[float64](-1, nil, nil)),
		failure(convex.MixedNorm[float64](-1, 1, 1)),
		failure(convex.MixedNorm[float64](1, -1, 1)),
		failure(convex.ElasticNet[float64](-1, 1, 1)),
		failure(convex.TotalVariation[float64](-1, 1)),
		failure(convex.NuclearNorm(2, -1, 1)),
		failure(convex.Huber[float64](-1, 1)),
		failure(convex.Quantile[float64](-1, 1)),
		failure(convex.Maximum[float64](-1)),
		failure(convex.LogSumExp[float64](-1)),
		failure(convex.LogBarrier[float64](-1)),
		failure(convex.NegativeEntropy[float64](-1)),
		failure(convex.NegativeLogDeterminant(-1)),
		failure(convex.NonNegative[float64](-1)),
		failure(convex.Ball1[float64](-1, 1)),
		failure(convex.BallInf[float64](-1, 1)),
		failure(convex.Simplex[float64](-1, 1)),
		failure(convex.CappedSimplex[float64](-1, 1, 1)),
		failure(convex.MonotoneCone[float64](-1)),
		failure(convex.SecondOrderCone[float64](-1)),
		failure(convex.RotatedSecondOrderCone[float64](-1)),
		failure(convex.SemidefiniteCone(-1)),
		failure(convex.Spectraplex(-1, 1)),
		failure(convex.SpectralBall(-1, 1, 1)),
	} {
		requireRefusal(t, err, "-1")
	}
}

func TestBadStructureIsRefused(t *testing.T) {
	s := space.Real[float64](2)
	var (
		none    convex.Function[vec]
		noSet   convex.Set[vec]
		noMap   linear.Map[vec, vec]
		bare    = convex.Function[vec]{Space: s, Value: convex.Zero(s).Value}
		origin  = vec{0, 0}
		entries = func(a ...float64) *mat.Dense { return mat.NewDense(2, 2, a) }
	)
	for _, c := range []struct {
		err   error
		cause string
	}{
		{failure(convex.Box(vec{0}, origin)), "1 lower bounds but 2"},
		{failure(convex.Box(vec{0, inf}, vec{0, inf})), "entry 1: the interval [+Inf, +Inf] is empty"},
		{failure(convex.Halfspace(s, origin, 1)), "length 0 is not positive"},
		{failure(convex.Simplex[float64](0, 1)), "length 0"},
		{failure(convex.CappedSimplex[float64](3, 1, 0.3)), "cannot sum to 1"},
		{failure(convex.CappedSimplex[float64](3, 1, math.NaN())), "NaN"},
		{failure(convex.MixedNorm[float64](0, 1, 1)), "components 0"},
		{failure(convex.MixedNorm[float64](2, math.MaxInt, 1)), "overflows"},
		{failure(convex.Logistic(vec{1, 0})), "entry 1: label 0"},
		{failure(convex.GroupNorm[float64](3, [][]int{{0, 1}, {1}}, vec{1, 1})), "index 1 is already in a group"},
		{failure(convex.GroupNorm[float64](3, [][]int{{3}}, vec{1})), "index 3 is not in"},
		{failure(convex.GroupNorm[float64](3, [][]int{{0}}, nil)), "1 groups but 0 weights"},
		{failure(convex.Quadratic(dense[float64](entries(1, 3, 3, 1)), origin)), "not positive semidefinite"},
		{failure(convex.Quadratic(sparse[float64](entries(1e-9, 3e-9, 3e-9, 1e-9)), origin)), "not positive semidefinite"},
		{failure(convex.Quadratic(dense[float64](entries(1, 0, 0, -1e-10)), origin)), "not positive semidefinite"},
		{failure(convex.Quadratic(sparse[float64](entries(2, 1, 0, 2)), origin)), "not self-adjoint"},
		{failure(convex.Quadratic(dense[float64](wide), offset)), "not square"},
		{failure(convex.AffineSet(dense[float64](flat), vec{1, 1, 2.000001})), "no solution"},
		{failure(convex.AffineSet(dense[float64](entries(1, 1, 0, 0)), vec{1, 1e-30})), "no solution"},
		{failure(convex.Compose(convex.Zero(s), dense[float64](wide))), "not on the map's range"},
		{failure(convex.Quadratic(noMap, origin)), "quadratic"},
		{failure(convex.LeastSquares(noMap, origin)), "least squares"},
		{failure(convex.AffineSet(noMap, origin)), "affine set"},
		{failure(convex.Graph(noMap)), "graph"},
		{failure(convex.Compose(bare, noMap)), "compose"},
		{failure(convex.Ball2[vec](nil, 1)), "no space"},
		{failure(convex.Conjugate(bare)), "no Conjugate"},
		{failure(convex.MoreauEnvelope(bare, 1)), "no Prox"},
		{failure(convex.Scale(0, bare)), "not positive"},
		{failure(convex.Translate(none, origin)), "no Space"},
		{failure(convex.SeparableSum(bare, none)), "no Space"},
		{failure(convex.BlockSum(bare, none)), "part 1"},
		{failure(convex.BlockSum[vec]()), "number of parts"},
		{failure(convex.Distance(noSet)), "no Space"},
		{failure(convex.SquaredDistance(convex.Set[vec]{Space: s})), "no Project"},
		{convex.Set[vec]{Space: s, Project: s.Copy}.Check(), "no Contains"},
		{convex.Indicator(convex.Set[vec]{Space: s}).Check(), "no Value"},
		{convex.Zero[vec](nil).Check(), "no Space"},
		{convex.Function[vec]{Space: s, Value: bare.Value, Lipschitz: 1, Convexity: 2}.Check(), "exceeds"},
	} {
		requireRefusal(t, c.err, c.cause)
	}
}

func TestConstructorsCopyTheirVectors(t *testing.T) {
	s, data := space.Real[float64](2), vec{1, 1}
	f, identity := must(convex.Norm1[float64](2, 1)), linear.Identity(s)
	subjects := []subject{
		function(convex.Linear(s, data)), function(convex.Quadratic(identity, data)), function(convex.LeastSquares(identity, data)),
		function(convex.WeightedNorm1(data)), function(convex.Logistic(data)), function(convex.KullbackLeibler(data)),
		function(convex.Poisson(data)), function(convex.Translate(f, data)), function(convex.GroupNorm[float64](2, [][]int{{0}, {1}}, data)),
		set(convex.Box(data, data)), set(convex.Point(s, data)), set(convex.Halfspace(s, data, 0)), set(convex.AffineSet(identity, data)),
	}
	data[0] = math.NaN()
	for _, f := range subjects {
		if err := f.laws(1); err != nil {
			t.Error(err)
		}
	}
}

func TestDegenerateParameters(t *testing.T) {
	s := space.Real[float64](3)
	for i, f := range []subject{
		function(convex.Norm1[float64](3, 0)), function(convex.Norm2(s, 0)), function(convex.NormInf[float64](3, 0)),
		function(convex.SquaredNorm(s, 0)), function(convex.ElasticNet[float64](3, 0, 1)), function(convex.ElasticNet[float64](3, 1, 0)),
		function(convex.TotalVariation[float64](3, 0)), function(convex.TotalVariation[float64](1, 1)), function(convex.NuclearNorm(1, 3, 0)),
		function(convex.Quantile[float64](3, 1)), function(convex.LogSumExp[float64](1)), function(convex.Maximum[float64](1)),
		function(convex.Norm1[float64](0, 1)), function(convex.NormInf[float64](0, 1)), function(convex.Logistic(vec{})),
		function(convex.MixedNorm[float64](2, 0, 1)), function(convex.MixedNorm[float64](1, 3, 0)), function(convex.Poisson(vec{})),
		function(convex.EntrywiseSymmetric(1, must(convex.Norm1[float64](1, 1)))),
		function(convex.LeastSquares(linear.Zero(s, space.Real[float64](0)), vec{})),
		set(convex.Ball1[float64](3, 0)), set(convex.Ball2(s, 0)), set(convex.Simplex[float64](3, 0)), set(convex.Simplex[float64](1, 2)),
		set(convex.CappedSimplex[float64](3, 1, inf)), set(convex.CappedSimplex[float64](3, 0.3, 0.1)), set(convex.Box(vec{}, vec{})),
		set(convex.SecondOrderCone[float64](1)), set(convex.RotatedSecondOrderCone[float64](2)), set(convex.Spectraplex(1, 0)),
		set(convex.Slab(s, vec{1, 2, 3}, -inf, inf)), set(convex.AffineSet(linear.Zero(s, s), vec{0, 0, 0})), set(convex.Graph(linear.Zero(s, s))),
	} {
		if err := f.laws(1); err != nil {
			t.Errorf("function %d: %v", i, err)
		}
	}
}
