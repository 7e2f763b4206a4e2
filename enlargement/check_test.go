package enlargement_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func TestMalformedClaims(t *testing.T) {
	zero, one := operator.Zero(space.Real[float64](1)), vector{1}
	for cause, c := range map[string]claim{
		"the point: the vector has length 0": {Value: one},
		"the value: coordinate 0 is NaN":     {Point: one, Value: vector{math.NaN()}},
		"ε is -1":                            {Point: one, Value: one, Epsilon: -1},
		"ε is +Inf":                          {Point: one, Value: one, Epsilon: math.Inf(1)},
		"rounding of the value is NaN":       {Point: one, Value: one, Rounding: enlargement.Rounding{Value: math.NaN()}},
		"stiffness has 2 entries":            {Point: one, Value: one, Rounding: enlargement.Rounding{Stiffness: vector{1, 1}}},
		"stiffness of coordinate 0 is -1":    {Point: one, Value: one, Rounding: enlargement.Rounding{Stiffness: vector{-1}}},
	} {
		if _, err := enlargement.Check(zero, c); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	if _, err := enlargement.Check(op{}, claim{}); err == nil {
		t.Error("the absent operator was accepted")
	}
}

func TestBrokenOperatorsDecideNothing(t *testing.T) {
	s, nan := space.Real[float64](1), math.NaN()
	for _, broken := range []op{
		{Space: s, Apply: func(dst, _ vector) { dst[0] = nan }},
		{Space: s, Apply: func(dst, _ vector) { dst[0] = math.Inf(1) }},
		{Space: s, Resolve: func(dst vector, _ float64, _ vector) { dst[0] = nan }},
		{Space: s, Rule: func(_, _ vector, _ float64) (float64, float64) { return nan, nan }},
		{Space: s, Rule: func(_, _ vector, _ float64) (float64, float64) { return 5, 0 }},
	} {
		want(t, enlargement.Undecided, broken, claim{Point: vector{1}, Value: vector{1}, Epsilon: 1})
	}
}

// At z = 0 or v = 0 no step is natural, and an extreme one is absorbed by the
// operator's own data.
func TestZeroPointOrValue(t *testing.T) {
	for _, scale := range scales {
		zeroPointOrValue[float64](t, scale)
		zeroPointOrValue[float32](t, scale)
	}
}

func zeroPointOrValue[F constraints.Float](t *testing.T, scale float64) {
	a := F(scale)
	norm1 := must(convex.Norm1[F](1, scale))
	moved := must(convex.Translate(norm1, []F{2 * a}))
	for _, c := range []struct {
		f       convex.Function[[]F]
		z, v    F
		verdict enlargement.Verdict
	}{
		{norm1, 0, 0, enlargement.Proved},
		{norm1, 0, a / 2, enlargement.Proved},
		{norm1, 0, a * 1.01, enlargement.Refuted},
		{norm1, a, 0, enlargement.Refuted},
		{moved, 0, -a, enlargement.Proved},
		{moved, 2 * a, 0, enlargement.Proved},
		{moved, 0, 0, enlargement.Refuted},
		{moved, 0, a / 2, enlargement.Refuted},
		{must(convex.Conjugate(moved)), a / 2, 0, enlargement.Refuted},
	} {
		t.Run(fmt.Sprintf("%T/%v/%v", a, c.z, c.v), func(t *testing.T) {
			stated := enlargement.Claim[[]F]{Point: []F{c.z}, Value: []F{c.v}}
			want(t, c.verdict, partial(c.f, nil), stated)
			if c.f.Value(stated.Point) != 0 && c.z == 0 && c.verdict == enlargement.Proved {
				return // a bare resolvent blurs so small a step
			}
			want(t, c.verdict, operator.Operator[[]F]{Space: c.f.Space, Resolve: c.f.Prox}, stated)
		})
	}
}

func TestWrongHintsProveNothing(t *testing.T) {
	s := space.Real[float64](2)
	orthant := must(convex.NonNegative[float64](2))
	orthant.Support = nil
	wall := must(operator.Sum(cone(convex.Halfspace(s, vector{1, 0}, 0)), cone(convex.Halfspace(s, vector{-1, 0}, 0))))
	for _, far := range []float64{1e3, 1e12, 1e17, 1e30, 1e300, math.NaN()} {
		points := hint{Points: []vector{{far, 0}, {far, far}, {1}}}
		want(t, enlargement.Refuted, cone(orthant, nil), claim{Point: vector{1, 1}, Value: vector{0, -1}, Epsilon: 0.5, Hint: points})
		want(t, enlargement.Refuted, partial(convex.Huber[float64](2, 1)), claim{Point: vector{0, 0}, Value: vector{1, 0}, Epsilon: 0.1, Hint: points})
		parts := hint{Parts: []vector{{far, 0}, {-far, 1}}}
		if answer := must(enlargement.Check(wall, claim{Point: vector{0, 1}, Value: vector{0, 1}, Hint: parts})); answer.Verdict == enlargement.Proved {
			t.Errorf("parts of size %v proved a false claim", far)
		}
	}
}

func TestOfferedSplit(t *testing.T) {
	both := must(operator.Sum(partial(convex.Norm1[float64](2, 1)), cone(convex.NonNegative[float64](2))))
	c := claim{Point: vector{0, 1}, Value: vector{-5, 1}}
	want(t, enlargement.Undecided, both, c)
	c.Hint.Parts = []vector{{-1, 1}, {-4, 0}}
	want(t, enlargement.Proved, both, c)
	c.Value = vector{-5, 2} // the parts no longer add up to it
	want(t, enlargement.Undecided, both, c)
}

func TestLargeConstantDrownsNoGap(t *testing.T) {
	plain := must(convex.Norm1[float64](1, 1))
	raised := plain
	raised.Value = func(x vector) float64 { return plain.Value(x) + 1e17 }
	raised.Conjugate = func(v vector) float64 { return plain.Conjugate(v) - 1e17 }
	want(t, enlargement.Proved, partial(raised, nil), claim{Point: vector{1}, Value: vector{1}})
	want(t, enlargement.Undecided, partial(raised, nil), claim{Point: vector{1}, Value: vector{0}})
}

func TestProxThatContradictsItsFunction(t *testing.T) {
	for _, scale := range scales {
		for _, factor := range []float64{0.99, 1.01} {
			f := must(convex.Norm1[float32](2, scale))
			f.Prox = must(convex.Norm1[float32](2, factor*scale)).Prox
			z, v := []float32{float32(scale), 0}, []float32{float32(factor * scale), 0}
			want(t, enlargement.Refuted, partial(f, nil), enlargement.Claim[[]float32]{Point: z, Value: v})
		}
	}
}

func TestProjectionOutsideItsSetProvesNothing(t *testing.T) {
	interval := must(convex.Box(vector{0}, vector{1}))
	interval.Project = must(convex.Box(vector{0}, vector{1.01})).Project
	want(t, enlargement.Undecided, cone(interval, nil), claim{Point: vector{1.01}, Value: vector{1}})
}

func TestProxWithDistantDataIsProved(t *testing.T) {
	random, s := rand.New(rand.NewPCG(5, 6)), space.Real[float64](8)
	of := partial(convex.Translate(must(convex.Norm1[float64](8, 1)), gaussian[float64](random, 8, 1e4)))
	for range 20 {
		x, z, v := gaussian[float64](random, 8, 1), s.New(), s.New()
		of.Resolve(z, 0.7, x)
		s.Combine(v, 1/0.7, x, -1/0.7, z)
		want(t, enlargement.Proved, of, claim{Point: z, Value: v})
		v[0] *= 1.01
		want(t, enlargement.Refuted, of, claim{Point: z, Value: v})
	}
}

// Near the origin only the operator's own data give rounding a scale.
func TestSolutionsAtTheOrigin(t *testing.T) {
	line, zero := space.Real[float64](1), vector{0}
	kink := must(convex.Translate(must(convex.Norm2(line, 1)), vector{-0.25}))
	want(t, enlargement.Proved, partial(convex.Tilt(kink, vector{-1})), claim{Point: zero, Value: zero})
	want(t, enlargement.Refuted, partial(convex.Tilt(kink, vector{-0.99})), claim{Point: zero, Value: zero})
	ball := partial(convex.Translate(convex.Indicator(must(convex.Ball2(line, 1))), vector{-1}))
	want(t, enlargement.Proved, ball, claim{Point: vector{-0x1p-53}, Value: vector{1}})
	want(t, enlargement.Refuted, ball, claim{Point: vector{-1e-9}, Value: vector{1}})
}

func TestSumThatIsCocoerciveOnlyAsAWhole(t *testing.T) {
	turn, square := affine(vector{0, 0}, 0, 1, -1, 0), partial(convex.SquaredNorm(space.Real[float64](2), 1))
	of := must(operator.Sum(turn, square, partial(convex.Norm1[float64](2, 1))))
	// v = (F + C)(p) + (1, 1), with β = μ/L² = 1/4.
	want(t, enlargement.Proved, of, claim{Point: vector{1, 1}, Value: vector{4, 0}, Epsilon: 1, Hint: hint{Points: []vector{{2, 1}}}})
}

// A projection on a distant ball has an error far beyond that of its result.
func TestDistantDataRefuteNoTrueClaim(t *testing.T) {
	random, s := rand.New(rand.NewPCG(5, 6)), space.Real[float64](3)
	for range 60 * *effort {
		center := gaussian[float64](random, 3, 1e6)
		f := must(convex.Translate(convex.Indicator(must(convex.Ball2(s, space.Norm(s, center)))), center))
		x, z, v := gaussian[float64](random, 3, 1), s.New(), s.New()
		f.Prox(z, 1, x)
		s.Combine(v, 1, x, -1, z)
		rounding := enlargement.Rounding{Point: 1e-15, Value: 1e-15}
		if answer := must(enlargement.Check(partial(f, nil), claim{Point: z, Value: v, Rounding: rounding})); answer.Verdict == enlargement.Refuted {
			t.Fatalf("z = %v, v = %v: %+v", z, v, answer)
		}
	}
}

func TestLeastEpsilonOfAnAffineOperator(t *testing.T) {
	const n, rank = 40, 25
	random, s := rand.New(rand.NewPCG(7, 8)), space.Real[float64](n)
	for _, scale := range scales {
		var symmetric, m mat.Dense
		a, twist := matrix(random, rank, n), matrix(random, n, n)
		symmetric.Mul(a.T(), a)
		m.Sub(twist, twist.T())
		m.Add(&m, &symmetric)
		of := must(operator.Affine(must(linear.Dense[float64](&m)), gaussian[float64](random, n, scale)))
		z, y, d, v := gaussian[float64](random, n, scale), gaussian[float64](random, n, scale), s.New(), s.New()
		must(linear.Dense[float64](&symmetric)).Apply(d, y)
		of.Apply(v, z)
		s.Combine(v, 1, v, 1, d)
		least := s.Dot(y, d) / 4
		want(t, enlargement.Proved, of, claim{Point: z, Value: v, Epsilon: least})
		if answer := want(t, enlargement.Refuted, of, claim{Point: z, Value: v, Epsilon: 0.999999 * least}); answer.Witness == nil {
			t.Error("no witness")
		}
		v[0] += 1e-2 * scale // out of the range
		want(t, enlargement.Refuted, of, claim{Point: z, Value: v, Epsilon: 100 * least})
	}
}

func TestForwardBackwardStep(t *testing.T) {
	for _, scale := range scales {
		forwardBackwardStep[float64](t, scale)
		forwardBackwardStep[float32](t, scale)
	}
}

func forwardBackwardStep[F constraints.Float](t *testing.T, scale float64) {
	const n = 30
	random, s := rand.New(rand.NewPCG(9, 10)), space.Real[F](n)
	smooth := partial(convex.LeastSquares(must(linear.Dense[F](matrix(random, 20, n))), gaussian[F](random, 20, scale)))
	backward := partial(convex.Norm1[F](n, scale))
	evaluations, counted := 0, smooth
	counted.Apply = func(dst, z []F) { evaluations++; smooth.Apply(dst, z) }
	counted.Resolve = func([]F, float64, []F) { t.Error("the prox of a quadratic was used") }
	lasso := must(operator.Inclusion[[]F]{Smooth: counted, Backward: backward}.Operator())

	from, z, v, lambda := gaussian[F](random, n, scale), s.New(), s.New(), smooth.Cocoercivity
	smooth.Apply(z, from)
	s.Combine(z, 1, from, -lambda, z)
	backward.Resolve(z, lambda, z)
	s.Combine(v, 1/lambda, from, -1/lambda, z)
	size := 32 * s.Roundoff() * space.Norm(s, from)
	step := enlargement.Claim[[]F]{
		Point: z, Value: v, Epsilon: lambda * s.Dot(v, v) / 4,
		Hint: enlargement.Hint[[]F]{Points: [][]F{from, z}}, Rounding: enlargement.Rounding{Point: size, Value: size / lambda},
	}
	if want(t, enlargement.Proved, lasso, step); evaluations > 2 {
		t.Errorf("a proof took %d gradients", evaluations)
	}
	step.Epsilon /= 100
	want(t, enlargement.Refuted, lasso, step)
	step.Epsilon = 0
	want(t, enlargement.Refuted, lasso, step)
	step.Value = s.New()
	want(t, enlargement.Refuted, lasso, step)
}

// The blocks of (40) have their own vector types and their own allowances.
func TestBlocksOfAConstrainedProblem(t *testing.T) {
	type triple = space.Triple[vector, *mat.VecDense, vector]
	line, boxed := space.Real[float64](1), space.Vectors(1)
	unbox := must(linear.FromFunctions(boxed, line,
		func(dst vector, y *mat.VecDense) { dst[0] = y.AtVec(0) }, func(dst *mat.VecDense, x vector) { dst.SetVec(0, x[0]) }))
	problem := operator.Constrained[vector, *mat.VecDense, vector]{
		First: must(convex.SquaredNorm(line, 1e10)), FirstMap: linear.Identity(line),
		Second: must(convex.Norm2(boxed, 1e10)), SecondMap: unbox, Target: vector{3},
	}
	at := func(s, y, x float64) triple {
		return triple{First: vector{s}, Second: mat.NewVecDense(1, vector{y}), Third: vector{x}}
	}
	for _, of := range []operator.Operator[triple]{must(problem.Operator()), must(must(problem.AsInclusion()).Operator())} {
		want(t, enlargement.Proved, of, enlargement.Claim[triple]{Point: at(1, 2, 1e10), Value: at(0, 0, 0)})
		want(t, enlargement.Refuted, of, enlargement.Claim[triple]{Point: at(0, 0, 0), Value: at(0, 0, 0)})
		answer := want(t, enlargement.Refuted, of, enlargement.Claim[triple]{Point: at(1, 2+1e-9, 1e10), Value: at(0, 0, 0), Epsilon: 1})
		if !math.IsInf(answer.Lower, 1) || answer.Witness == nil {
			t.Errorf("an infeasible point got %+v", answer)
		}
	}
}
