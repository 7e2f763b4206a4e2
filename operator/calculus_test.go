package operator_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Each operator has the fields that its rule promises: Apply, Resolve,
// Function, Linear, and the moduli L, β and μ.
func TestCalculus(t *testing.T) {
	const n = 5
	random, s := rand.New(rand.NewPCG(1, 2)), space.Real[float64](n)
	a, twist := randomMap(random, n, n), randomMap(random, n, n)
	gram := must(linear.Compose(linear.Adjoint(a), a))
	turn := must(linear.Sum(twist, must(linear.Scale(-1, linear.Adjoint(twist)))))
	general := must(linear.Sum(gram, turn))
	affine := func(m linear.Map[vector, vector]) op { return must(operator.Affine(m, draw(random, s))) }
	sparse := func(m linear.Map[vector, vector]) op {
		return affine(must(linear.Sparse[float64](must(linear.Materialize(m)))))
	}
	norm1, square := gradientOf(convex.Norm1[float64](n, 1)), gradientOf(convex.SquaredNorm(s, 2))
	projection := must(linear.Diagonal(vector{1, 0, 1, 0, 0}))

	for name, c := range map[string]struct {
		fields string
		t      op
	}{
		"zero":             {"ARFMβ", operator.Zero(s)},
		"1-norm":           {"RF", norm1},
		"least squares":    {"ARFMLβ", gradientOf(convex.LeastSquares(randomMap(random, 3, n), vector{1, 2, 3}))},
		"normal cone":      {"RF", must(operator.NormalCone(must(convex.Simplex[float64](n, 1))))},
		"dense":            {"ARMLβμ", affine(general)},
		"dense symmetric":  {"ARFMLβμ", affine(gram)},
		"dense skew":       {"ARML", affine(turn)},
		"sparse":           {"ARMLβμ", sparse(general)},
		"sparse symmetric": {"ARFMLβμ", sparse(gram)},
		"sparse skew":      {"ARML", sparse(turn)},
		"affine sum":       {"ARMLβμ", must(operator.Sum(affine(turn), affine(gram), square))},
		"regularized":      {"RFμ", must(operator.Sum(affine(linear.Identity(s)), norm1, square))},
		"smooth sum":       {"AFLβμ", must(operator.Sum(affine(gram), gradientOf(convex.Huber[float64](n, 1))))},
		"scaled":           {"ARFMLβμ", must(operator.Scale(3, affine(gram)))},
		"shifted":          {"ARFMLβμ", must(operator.Shift(affine(gram), draw(random, s), draw(random, s)))},
		"shifted 1-norm":   {"RF", must(operator.Shift(norm1, draw(random, s), nil))},
		"inverse":          {"RF", must(operator.Inverse(norm1))},
		"affine inverse":   {"ARMLβμ", must(operator.Inverse(sparse(general)))},
		"inverse twice":    {"ARML", must(operator.Inverse(must(operator.Inverse(affine(turn)))))},
		"Yosida":           {"ARFLβ", must(operator.Yosida(norm1, 0.7))},
		"affine Yosida":    {"ARMLβμ", must(operator.Yosida(affine(general), 0.7))},
		"partial inverse":  {"R", must(operator.PartialInverse(norm1, projection))},
		"strong partial":   {"RLβμ", must(operator.PartialInverse(affine(general), projection))},
	} {
		t.Run(name, func(t *testing.T) { laws(t, c.t, c.fields) })
	}
	t.Run("product", func(t *testing.T) { laws(t, must(operator.Product(affine(gram), square)), "ARFMLβμ") })
	t.Run("mixed product", func(t *testing.T) {
		laws(t, must(operator.Product(norm1, operator.Zero(space.Matrices(2, 2)))), "RF")
	})
	t.Run("skew", func(t *testing.T) { laws(t, must(operator.Skew(randomMap(random, 3, n))), "ARML") })
	t.Run("sparse coupling", func(t *testing.T) { laws(t, must(operator.Skew(must(linear.Difference[float64](n)))), "ARML") })
}

func laws[V any](t *testing.T, of operator.Operator[V], fields string) {
	for field, has := range map[rune]bool{
		'A': of.Apply != nil, 'R': of.Resolve != nil, 'F': of.Function != nil, 'M': of.Linear != nil,
		'L': of.Lipschitz > 0, 'β': of.Cocoercivity > 0, 'μ': of.Monotonicity > 0,
	} {
		if has != strings.ContainsRune(fields, field) {
			t.Fatalf("field %c: present is %v", field, has)
		}
	}
	random, s := rand.New(rand.NewPCG(3, 4)), of.Space
	for _, gamma := range []float64{0.05, 1, 1, 7} {
		z, v := pairOf(t, of, gamma, draw(random, s))
		other, value := pairOf(t, of, gamma, draw(random, s))
		// The checker works from the terms, and never calls what the rule derived.
		rounding := enlargement.Rounding{Point: 1e-11, Value: 1e-11}
		if answer, err := enlargement.Check(of, enlargement.Claim[V]{Point: z, Value: v, Rounding: rounding}); answer.Verdict != enlargement.Proved {
			t.Errorf("γ = %v: a pair is not in the graph: %+v, %v", gamma, answer, err)
		}
		dz, dv := s.New(), s.New()
		s.Combine(dz, 1, other, -1, z)
		s.Combine(dv, 1, value, -1, v)
		product := s.Dot(dz, dv) + 1e-9
		if !(product >= of.Monotonicity*s.Dot(dz, dz)) || !(product >= min(of.Cocoercivity, 1e9)*s.Dot(dv, dv)) ||
			of.Lipschitz > 0 && !(space.Norm(s, dv) <= of.Lipschitz*space.Norm(s, dz)+1e-9) {
			t.Errorf("γ = %v: two pairs break a modulus", gamma)
		}
		if f := of.Function; f != nil && !(f.Value(other) >= f.Value(z)+s.Dot(v, dz)-1e-8 && f.Value(z) >= f.Value(other)-s.Dot(value, dz)-1e-8) {
			t.Errorf("γ = %v: a value is no subgradient of Function", gamma)
		}
		if m := of.Linear; m != nil {
			m.Apply(value, dz)
			near(t, "Linear", s, value, dv)
			if m.Adjoint(other, z); !(math.Abs(s.Dot(other, dz)-s.Dot(z, dv)) <= 1e-8) {
				t.Error("Linear has the wrong adjoint")
			}
		}
	}
}

// pairOf returns a pair of the graph, on which Apply and Resolve must agree.
func pairOf[V any](t *testing.T, of operator.Operator[V], gamma float64, x V) (z, v V) {
	s := of.Space
	z, v = space.Clone(s, x), s.New()
	if of.Resolve == nil {
		of.Apply(v, z)
		return z, v
	}
	of.Resolve(z, gamma, z)
	s.Combine(v, math.NaN(), x, 0, x)
	of.Resolve(v, gamma, x)
	near(t, "Resolve in place", s, z, v)
	if allocations := testing.AllocsPerRun(1, func() { of.Resolve(v, gamma, x) }); allocations > 0 && of.Function == nil {
		t.Errorf("Resolve makes %v allocations", allocations)
	}
	s.Combine(v, 1/gamma, x, -1/gamma, z)
	if of.Apply != nil {
		value := s.New()
		of.Apply(value, z)
		near(t, "Apply against Resolve", s, value, v)
	}
	return z, v
}

func TestMonotonicityIsChecked(t *testing.T) {
	for _, c := range []struct {
		entries  vector
		monotone bool
	}{
		{vector{1, 3, 3, 1}, false},
		{vector{1, 0, 0, -0.01}, false},
		{vector{1e12, 0, 0, -1e-12}, false},
		{vector{0, 1, 0, 0}, false},
		{vector{1, 0, 2.001, 1}, false},
		{vector{1, 0, 2, 1}, true},
		{vector{1, 1, 1, 1}, true},
		{vector{0.1 * 0.1, 0.1 * 0.7, 0.7 * 0.1, 0.7 * 0.7}, true},
		{vector{0, 5, -5, 0}, true},
		{vector{0, 0, 0, 0}, true},
	} {
		for _, scale := range []float64{1e-8, 1, 1e8} {
			var m mat.Dense
			m.Scale(scale, mat.NewDense(2, 2, c.entries))
			for _, k := range []linear.Map[vector, vector]{must(linear.Dense[float64](&m)), must(linear.Sparse[float64](&m))} {
				if _, err := operator.Affine(k, nil); (err == nil) != c.monotone {
					t.Errorf("%v × %v: got %v", scale, c.entries, err)
				}
			}
		}
	}
}

func TestSparseResolventAtLongSteps(t *testing.T) {
	const n = 200
	coupling := must(operator.Skew(must(linear.Difference[float64](n))))
	s := coupling.Space
	x, z, value := draw(rand.New(rand.NewPCG(5, 6)), s), s.New(), s.New()
	for _, gamma := range []float64{1e-8, 1, 1e3, 1e5} {
		coupling.Resolve(z, gamma, x)
		coupling.Apply(value, z)
		s.Combine(value, 1, z, gamma, value)
		near(t, "z + γTz", s, value, x)
	}
}
