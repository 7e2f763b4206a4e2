package operator_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func multiple(a float64) linear.Map[vector, vector] { return must(linear.Diagonal(vector{a})) }

func parabola(weight float64) convex.Function[vector] {
	return must(convex.SquaredNorm(space.Real[float64](1), weight))
}

// evaluates compares both routes to T with a value worked from its formula.
func evaluates[Z any](t *testing.T, p operator.Problem[Z], forward string, z, want Z) {
	t.Helper()
	split := must(p.AsInclusion())
	for _, whole := range []operator.Operator[Z]{must(p.Operator()), must(split.Operator())} {
		got := whole.Space.New()
		whole.Apply(got, z)
		near(t, "T(z)", whole.Space, got, want)
	}
	laws(t, split.Forward, forward)
	if split.Backward.Resolve == nil {
		t.Error("Backward has no resolvent")
	}
}

func TestComposite(t *testing.T) {
	type pair = space.Pair[vector, vector]
	z, outer := pair{First: vector{1}, Second: vector{10}}, gradientOf(parabola(5), nil)
	evaluates(t, operator.Composite[vector, vector]{
		Smooth: gradientOf(parabola(2), nil), Backward: gradientOf(parabola(3), nil), Map: multiple(7), Outer: outer,
	}, "ARML", z, pair{First: vector{2 + 3 + 70}, Second: vector{2 - 7}})
	evaluates(t, operator.Composite[vector, vector]{Outer: outer}, "ARML", z, pair{First: vector{10}, Second: vector{2 - 1}})
}

func TestConstrained(t *testing.T) {
	type triple = space.Triple[vector, vector, vector]
	evaluates(t, operator.Constrained[vector, vector, vector]{
		First: parabola(2), FirstMap: multiple(3), Second: parabola(5), SecondMap: multiple(7), Target: vector{11},
	}, "AML", triple{First: vector{1}, Second: vector{10}, Third: vector{100}},
		triple{First: vector{2 - 300}, Second: vector{50 - 700}, Third: vector{3 + 70 - 11}})
}

func TestOperatorAppliesNoMap(t *testing.T) {
	k := randomMap(rand.New(rand.NewPCG(1, 1)), 1, 1)
	k.Apply = func(_, _ vector) { t.Error("the map was applied") }
	k.Adjoint, k.Both, k.Matrix, k.Bound = k.Apply, nil, nil, 0
	must(operator.Composite[vector, vector]{Map: k, Outer: gradientOf(parabola(1), nil)}.Operator())
	must(operator.Constrained[vector, vector, vector]{
		First: parabola(1), FirstMap: k, Second: parabola(1), SecondMap: k, Target: vector{0},
	}.Operator())
}

func refusal[T any](_ T, err error) error { return err }

func TestBadInput(t *testing.T) {
	line, nan := space.Real[float64](1), math.NaN()
	one, two := operator.Zero(line), operator.Zero(space.Real[float64](2))
	plain := op{Space: line, Apply: line.Copy}
	type composite = operator.Composite[vector, vector]
	type constrained = operator.Constrained[vector, vector, vector]
	for cause, err := range map[string]error{
		"no space is given":             op{}.Check(),
		"none of Apply":                 op{Space: line}.Check(),
		"Lipschitz is NaN":              op{Space: line, Apply: line.Copy, Lipschitz: nan}.Check(),
		"Cocoercivity is -1":            op{Space: line, Apply: line.Copy, Cocoercivity: -1}.Check(),
		"exceeds the Lipschitz":         op{Space: line, Apply: line.Copy, Cocoercivity: 1, Monotonicity: 2}.Check(),
		"subdifferential: convex":       refusal(operator.Subdifferential(convex.Function[vector]{})),
		"normal cone: convex":           refusal(operator.NormalCone(convex.Set[vector]{})),
		"affine: linear":                refusal(operator.Affine(linear.Map[vector, vector]{}, nil)),
		"domain and range":              refusal(operator.Affine(linear.Zero(line, two.Space), nil)),
		"offset: coordinate 0 is NaN":   refusal(operator.Affine(multiple(1), vector{nan})),
		"skew: linear":                  refusal(operator.Skew(linear.Map[vector, vector]{})),
		"needs both spaces":             refusal(operator.Saddle(operator.ConvexConcave[vector, vector]{})),
		"no term":                       refusal(operator.Sum[vector]()),
		"term 2: dimensions 1 and 2":    refusal(operator.Sum(one, two)),
		"second factor":                 refusal(operator.Product(one, op{})),
		"factor is 0":                   refusal(operator.Scale(0, one)),
		"shift: value":                  refusal(operator.Shift(one, nil, vector{1, 2})),
		"inverse: no space":             refusal(operator.Inverse(op{})),
		"λ is NaN":                      refusal(operator.Yosida(one, nan)),
		"has no resolvent":              refusal(operator.Yosida(plain, 1)),
		"not an orthogonal projection":  refusal(operator.PartialInverse(one, multiple(2))),
		"none of the terms":             refusal(operator.Inclusion[vector]{}.Operator()),
		"Backward: dimensions":          refusal(operator.Inclusion[vector]{Forward: one, Backward: two}.AsInclusion()),
		"Smooth: no space":              refusal(operator.Inclusion[vector]{Smooth: op{Apply: line.Copy}}.Operator()),
		"Outer: no space":               refusal(composite{}.Operator()),
		"Outer: dimensions":             refusal(composite{Map: multiple(1), Outer: two}.AsInclusion()),
		"vector types differ":           refusal(operator.Composite[[]float32, vector]{Outer: one}.Completed()),
		"constrained: First":            refusal(constrained{}.Operator()),
		"Target: the vector has length": refusal(constrained{First: parabola(1), FirstMap: multiple(1), Second: parabola(1), SecondMap: multiple(1)}.AsInclusion()),
	} {
		if err == nil || !strings.HasPrefix(err.Error(), "operator: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
