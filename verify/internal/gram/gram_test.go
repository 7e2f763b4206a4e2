package gram

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDefect(t *testing.T) {
	a, b := Unit(0), Unit(1)
	young := Square(a).Plus(1, Square(b)).Plus(-2, Inner(a, b)).Plus(3, Number(1))
	units := Units{Vector{1, 1}, Vector{1, 1}}
	for name, c := range map[string]struct {
		terms  []Term
		defect float64
	}{
		"right":                 {[]Term{{1, Square(b.Minus(a)), false}, {3, Number(1), false}}, 0},
		"a wrong multiplier":    {[]Term{{1.25, Square(b.Minus(a)), false}, {3, Number(1), false}}, 0.5 / 3},
		"a number left over":    {[]Term{{1, Square(b.Minus(a)), false}}, 1},
		"a negative multiplier": {[]Term{{1, Square(b.Minus(a)), false}, {-3, Number(1).Times(-1), false}}, math.Inf(1)},
		"one of an equation":    {[]Term{{1, Square(b.Minus(a)), false}, {-3, Number(1).Times(-1), true}}, 0},
	} {
		if got := (Identity{young, c.terms, units}).Defect(); got != c.defect {
			t.Errorf("%s: the defect is %v, want %v", name, got, c.defect)
		}
	}
	if got := (Identity{young, []Term{{math.NaN(), young, true}}, units}).Defect(); got <= 1 {
		t.Errorf("a NaN has the defect %v", got)
	}
}

func TestASpanGivesBackItsCombinations(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) (v Vector) {
		for range n {
			v = append(v, random.NormFloat64())
		}
		return v
	}
	var span Span
	var basis []Vector
	for i := range 6 {
		v := draw(4 + i)
		if _, inside := span.Express(v); inside {
			t.Fatalf("vector %d is in the span of those before it", i)
		}
		if weights, joined := span.Include(v); !joined || !weights.Near(Unit(i)) {
			t.Fatalf("vector %d has the weights %v", i, weights)
		}
		basis = append(basis, v)
		want := draw(i + 1)
		if weights, joined := span.Include(Combination(want, basis)); joined || !weights.Near(want) {
			t.Errorf("the weights are %v, want %v", weights, want)
		}
	}
}

func TestUnitsFollowAChangeOfUnits(t *testing.T) {
	at := func(lambda float64) Units {
		step := Vector{1, -1, -lambda}
		return Balance(4, []Vector{step}, []Form{Inner(Vector{0, 0, 1, -1}, Vector{1, -1}).Plus(1, Number(0))})
	}
	plain, changed := at(1), at(0x1p-20)
	for i, factor := range []float64{1, 1, 0x1p20, 0x1p20} {
		if got := changed.Vectors[i] / changed.Vectors[0]; got != factor*plain.Vectors[i]/plain.Vectors[0] {
			t.Errorf("vector %d has the unit %v, want %v", i, got, factor)
		}
	}
	if got, want := changed.Numbers[0], changed.Vectors[0]*changed.Vectors[2]; got != want {
		t.Errorf("the number has the unit %v, want %v", got, want)
	}
}
