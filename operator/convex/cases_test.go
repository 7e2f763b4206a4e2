package convex_test

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Each case is a fault that users of other libraries have met. The tests in
// laws_test.go look for the same kinds of fault in every function.
func TestKnownFaults(t *testing.T) {
	ball := set(convex.Ball2(space.Real[float64](2), 2))
	shifted := function(convex.Translate(must(convex.Norm1[float64](1, 1)), vec{2}))
	simplex := func(n int) subject { return set(convex.Simplex[float64](n, 1)) }
	for _, c := range []struct {
		fault   string
		f       subject
		gamma   float64
		x, want vec
	}{
		{"a projection moves inner points", ball, 1, vec{0.3, 0.4}, vec{0.3, 0.4}},
		{"a projection moves the origin", ball, 1, vec{0, 0}, vec{0, 0}},
		{"a projection misses the edge", ball, 1, vec{3, 4}, vec{1.2, 1.6}},
		{"only γ = 1 works", function(convex.NormInf[float64](3, 1)), 2, vec{5, -4, 1}, vec{3.5, -3.5, 1}},
		{"only γ = 1 reaches zero", function(convex.NormInf[float64](2, 1)), 2, vec{0.5, -0.25}, vec{0, 0}},
		{"the branch switches at the wrong place", function(convex.Huber[float64](3, 1)), 2, vec{1.5, 2.4, -5}, vec{0.5, 0.8, -3}},
		{"value and prox disagree", shifted, 1, vec{5}, vec{4}},
		{"a threshold search meets ties", simplex(3), 1, vec{7, 7, 7}, constant(3, 1.0/3)},
		{"a threshold search meets size", simplex(2), 1, vec{1e17, 1e17}, vec{0.5, 0.5}},
		{"a threshold is negative", simplex(3), 1, vec{0.2, 0.1, 0}, vec{13.0 / 30, 1.0 / 3, 7.0 / 30}},
		{"the 1-ball meets size", set(convex.Ball1[float64](3, 1)), 1, vec{1e17, -1e17, 3}, vec{0.5, -0.5, 0}},
		{"the capped simplex meets size", set(convex.CappedSimplex[float64](4, 1, 0.5)), 1, vec{1e34, 1e17, 1e17, 0}, vec{0.5, 0.25, 0.25, 0}},
		{"the spectraplex meets size", set(convex.Spectraplex(2, 1)), 1, vec{1e17, 0, 1e17}, vec{0.5, 0, 0.5}},
		{"squares overflow", set(convex.Ball2(space.Real[float32](2), 1)), 1, vec{3e20, 4e20}, vec{0.6, 0.8}},
		{"squares overflow in float64", set(convex.Ball2(space.Real[float64](2), 1)), 1, vec{3e200, 4e200}, vec{0.6, 0.8}},
		{"a root cancels", function(convex.LogBarrier[float64](1)), 1, vec{-1e200}, vec{1e-200}},
		{"a root cancels in the Poisson loss", function(convex.Poisson(vec{3})), 1e200, vec{1}, vec{3}},
		{"a step times a count overflows", function(convex.Poisson(vec{1e200})), 1e200, vec{1e200}, vec{1e200}},
		{"a step times a count underflows", function(convex.Poisson(vec{1e-200})), 1e-200, vec{1e-200}, vec{1e-200}},
		{"a count of zero divides", function(convex.Poisson(vec{0, 0, 0})), 2, vec{2, -1, 5}, vec{0, 0, 3}},
		{"exp overflows in the logistic loss", function(convex.Logistic(vec{1, 1})), 2, vec{-1000, 1000}, vec{-998, 1000}},
		{"exp overflows in log-sum-exp", function(convex.LogSumExp[float64](2)), 2, vec{1000, 1000}, vec{999, 999}},
		{"exp overflows in the entropy", function(convex.NegativeEntropy[float64](1)), 1, vec{1001 + math.Log(1000)}, vec{1000}},
		{"exp overflows in the cone", set(convex.ExponentialCone[float64](), nil), 1, vec{1e-300, 1e-305, 1}, vec{0, 0, 1}},
		{"a large weight rounds the data away", function(convex.TotalVariation[float64](3, 1e20)), 1, vec{1, 2, 6}, vec{3, 3, 3}},
	} {
		t.Run(c.fault, func(t *testing.T) {
			requireClose(t, c.f.prox(c.gamma, c.x), c.want, 4*c.f.roundoff*length(c.want))
		})
	}
	if value := shifted.value(vec{5}); value != 3 {
		t.Errorf("|5 − 2| = %v", value)
	}
}

// The step is too short for a factorization to resolve beside the Hessian's norm.
func TestTheConjugateOfAStiffQuadraticTakesAShortStep(t *testing.T) {
	const gamma = 16
	h, q, x := vec{0x1p44, 0x1p42, 0}, vec{-0x1p38, 0x1p37, 0}, vec{1, -2, 3}
	want := make(vec, len(x))
	for i := range want {
		want[i] = (h[i]*x[i] + gamma*q[i]) / (h[i] + gamma)
	}
	f := function(convex.Conjugate(must(convex.Quadratic(must(linear.Diagonal(h)), q))))
	requireClose(t, f.prox(gamma, x), want, 4*f.roundoff*length(x))
}

func TestDestinationIsTheSource(t *testing.T) {
	x := vec{0.25, -3}
	must(convex.Conjugate(must(convex.Norm1[float64](2, 1)))).Prox(x, 1, x)
	requireClose(t, x, vec{0.25, -1}, 0)
}

func TestDestinationIsNotRead(t *testing.T) {
	dst := vec{math.NaN()}
	must(convex.SquaredNorm(space.Real[float64](1), 2)).Prox(dst, 1, vec{6})
	requireClose(t, dst, vec{2}, 0)
}

func TestSetAcceptsItsOwnProjection(t *testing.T) {
	if value := set(convex.Ball2(space.Real[float64](2), 1)).atProx(1, vec{19, 29}); value != 0 {
		t.Errorf("the indicator is %v", value)
	}
}

func TestTranslatedSetAcceptsItsOwnProjection(t *testing.T) {
	far := times(1e9, offset)
	requireProxInDomain(t, function(convex.Translate(convex.Indicator(must(convex.Simplex[float64](dim, 1))), far)))
	requireProxInDomain(t, function(convex.Tilt(must(convex.Norm2(space.Real[float64](dim), 1)), far)).dual())
}

func TestProjectionsLeaveInnerPointsExactly(t *testing.T) {
	for _, c := range []struct {
		set subject
		x   vec
	}{
		{set(convex.Ball2(space.Real[float64](2), 2)), vec{0.3, 0.4}},
		{set(convex.Ball1[float64](2, 2)), vec{0.3, -0.4}},
		{set(convex.Halfspace(space.Real[float64](2), vec{1, 3}, 2)), vec{0.3, 0.4}},
		{set(convex.MonotoneCone[float64](3)), vec{0.1, 0.1, 0.7}},
		{set(convex.RotatedSecondOrderCone[float64](3)), vec{0.3, 0.7, 0.1}},
		{set(convex.ExponentialCone[float64](), nil), vec{0.1, 0.3, 0.7}},
		{set(convex.SpectralBall(2, 2, 2)), vec{0.1, 0.3, 0.7, -0.2}},
	} {
		requireClose(t, c.set.prox(1, c.x), c.x, 0)
	}
}

// The laws tie each value to its prox and conjugate only up to a constant.
func TestValues(t *testing.T) {
	s, x := space.Real[float64](2), vec{3, -4}
	unit := must(convex.Ball2(s, 1))
	for name, c := range map[string]struct {
		f    subject
		x    vec
		want float64
	}{
		"Linear":                 {function(convex.Linear(s, vec{1, 2})), x, -5},
		"SquaredNorm":            {function(convex.SquaredNorm(s, 4)), x, 50},
		"Quadratic":              {function(convex.Quadratic(dense[float64](gram(flat.T())), vec{1, 0, 0})), vec{1, 0, 0}, 4},
		"LeastSquares":           {function(convex.LeastSquares(dense[float64](wide), vec{1, 2, 3})), vec{1, 0, 0, 0, 0}, 10},
		"Norm1":                  {function(convex.Norm1[float64](2, 2)), x, 14},
		"WeightedNorm1":          {function(convex.WeightedNorm1(vec{1, 2})), x, 11},
		"Norm2":                  {function(convex.Norm2(s, 2)), vec{3e200, 4e200}, 1e201},
		"NormInf":                {function(convex.NormInf[float64](2, 2)), x, 8},
		"SparseGroupNorm":        {function(convex.SparseGroupNorm[float64](2, [][]int{{0, 1}}, vec{2}, 1)), x, 17},
		"ElasticNet":             {function(convex.ElasticNet[float64](2, 1, 2)), x, 32},
		"TotalVariation":         {function(convex.TotalVariation[float64](2, 2)), x, 14},
		"NuclearNorm":            {function(convex.NuclearNorm(2, 2, 2)), vec{0, 3, -4, 0}, 14},
		"Huber":                  {function(convex.Huber[float64](2, 3.5)), x, 4.5 + 7.875},
		"Quantile":               {function(convex.Quantile[float64](2, 0.25)), x, 3.75},
		"Hinge":                  {function(convex.Hinge(vec{1, 1})), x, 5},
		"SquaredHinge":           {function(convex.SquaredHinge(vec{-1, -1})), x, 16},
		"Logistic":               {function(convex.Logistic(vec{1, -1})), vec{0, 1000}, 1000 + math.Ln2},
		"Maximum":                {function(convex.Maximum[float64](2)), x, 3},
		"LogSumExp":              {function(convex.LogSumExp[float64](2)), vec{1000, 1000}, 1000 + math.Ln2},
		"LogBarrier":             {function(convex.LogBarrier[float64](2)), vec{1, 2}, -math.Ln2},
		"NegativeEntropy":        {function(convex.NegativeEntropy[float64](2)), vec{0, 2}, 2 * math.Ln2},
		"KullbackLeibler":        {function(convex.KullbackLeibler(vec{3, 1})), vec{0, 2}, 2 + 2*math.Ln2},
		"Poisson":                {function(convex.Poisson(vec{2, 0, 0})), vec{1, 3, 0}, 2 + 2*math.Ln2},
		"MixedNorm":              {function(convex.MixedNorm[float64](2, 2, 2)), vec{3, -4, 0, 1}, 12},
		"EntrywiseSymmetric":     {function(convex.EntrywiseSymmetric(2, must(convex.Norm1[float64](4, 1)))), vec{1, -3 * math.Sqrt2, 2}, 9},
		"NegativeLogDeterminant": {function(convex.NegativeLogDeterminant(2)), vec{2, math.Sqrt2, 2}, -math.Log(3)},
		"Distance":               {function(convex.Distance(unit)), x, 4},
		"SquaredDistance":        {function(convex.SquaredDistance(unit)), x, 8},
		"MoreauEnvelope":         {function(convex.MoreauEnvelope(must(convex.Norm2(s, 1)), 2)), x, 4},
	} {
		t.Run(name, func(t *testing.T) {
			requireClose(t, vec{c.f.value(c.x)}, vec{c.want}, 8*c.f.roundoff*math.Abs(c.want))
		})
	}
}

func TestMixedNormOfAGradientIsTheIsotropicVariation(t *testing.T) {
	f := must(convex.Compose(must(convex.MixedNorm[float64](2, 6, 1)), must(linear.Difference2D[float64](2, 3))))
	// Down and to the right, the differences are (4, 3), (1, 0), (1, 0), and zero in the last row.
	if got := f.Value(vec{0, 3, 3, 4, 4, 4}); got != 7 {
		t.Errorf("got %v", got)
	}
}

func TestBarriersAreInfiniteOnTheEdge(t *testing.T) {
	if value := function(convex.LogBarrier[float64](2)).value(vec{1, 0}); value != inf {
		t.Errorf("the log barrier is %v", value)
	}
	for _, x := range []vec{{0, 1}, {1, -1e-9}} {
		if value := function(convex.Poisson(vec{1, 0})).value(x); value != inf {
			t.Errorf("the Poisson loss is %v at %v", value, x)
		}
	}
	if value := function(convex.NegativeLogDeterminant(2)).value(vec{1, 0, 0}); value != inf {
		t.Errorf("the negative log-determinant is %v", value)
	}
}

// The scalar proxes solve an equation: each must bracket its root to a few ulps
// of the input and the result, whatever their sizes.
func TestScalarProxesAreAccurate(t *testing.T) {
	for name, c := range map[string]struct {
		f     subject
		slope func(p float64) float64
	}{
		"logistic": {function(convex.Logistic(vec{1})), func(p float64) float64 { return -1 / (1 + math.Exp(p)) }},
		"entropy":  {function(convex.NegativeEntropy[float64](1)), func(p float64) float64 { return 1 + math.Log(max(p, 0)) }},
		"KL":       {function(convex.KullbackLeibler(vec{4})), func(p float64) float64 { return math.Log(max(p, 0) / 4) }},
		"Poisson":  {function(convex.Poisson(vec{4})), func(p float64) float64 { return (max(p, 0) - 4) / max(p, 0) }},
		"barrier":  {function(convex.LogBarrier[float64](1)), func(p float64) float64 { return -1 / max(p, 0) }},
	} {
		random := seeded(9)
		for range 5000 {
			gamma, x := math.Pow(10, 24*random.Float64()-12), random.NormFloat64()*math.Pow(10, 24*random.Float64()-12)
			p := c.f.prox(gamma, vec{x})[0]
			margin := 8 * c.f.roundoff * (math.Abs(x) + math.Abs(p))
			miss := func(p float64) float64 { return p - x + gamma*c.slope(p) }
			if !(miss(p-margin) <= 0 && miss(p+margin) >= 0) {
				t.Fatalf("%s: the prox of %v with γ = %v is not %v", name, x, gamma, p)
			}
		}
	}
}
