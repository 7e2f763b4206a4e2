package operator_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func TestBlockProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	norm1, square := gradientOf(convex.Norm1[float64](3, 1)), gradientOf(convex.SquaredNorm(space.Real[float64](2), 2))
	twist := randomMap(random, 4, 4)
	turn := must(operator.Affine(must(linear.Sum(twist, must(linear.Scale(-1, linear.Adjoint(twist))))), nil))
	huber := gradientOf(convex.Huber[float64](3, 1))
	for fields, factors := range map[string][]op{
		"RF": {norm1, square, norm1}, "ARFMLβμ": {square, square}, "ARML": {square, turn, square}, "ARFLβ": {huber, square},
		"R": {turn, norm1},
	} {
		t.Run(fields, func(t *testing.T) { laws(t, must(operator.BlockProduct(factors...)), fields) })
	}
	t.Run("inverse", func(t *testing.T) { laws(t, must(operator.Inverse(must(operator.BlockProduct(norm1, huber)))), "RF") })

	// Huber's Hessian is 1 near 0, and 0 far from it.
	smooth := must(operator.BlockProduct(huber, square, huber))
	got := smooth.Space.New()
	smooth.Jacobian([]vector{{0, 9, 0}, {1, 1}, {9, 0, 9}}).Apply(got, []vector{{1, 2, 3}, {4, 5}, {6, 7, 8}})
	near(t, "Jacobian", smooth.Space, got, []vector{{1, 0, 3}, {8, 10}, {0, 7, 0}})
}

// An error in one block of the multiplier is not lost in the rounding of a far larger one.
func TestASumIsCheckedTermByTerm(t *testing.T) {
	type term = operator.Term[vector, vector]
	type pair = space.Pair[vector, []vector]
	sum := must(must(operator.CompositeSum(
		term{Outer: gradientOf(convex.Norm1[float64](1, 1e20))}, term{Outer: gradientOf(convex.Norm1[float64](1, 1))},
	)).Operator())
	node := structure.Of(sum)
	if parts := node.Parts(); node.NameOf(parts[len(parts)-1].Node) != "block 2 of Outer" {
		t.Errorf("the last part of T is %s", node.NameOf(parts[len(parts)-1].Node))
	}
	for b, want := range map[float64]enlargement.Verdict{1: enlargement.Proved, 1.5: enlargement.Refuted} {
		answer, err := enlargement.Check(sum, enlargement.Claim[pair]{
			Point: pair{First: vector{1}, Second: []vector{{1e20}, {b}}}, Value: pair{First: vector{1e20}, Second: []vector{{0}, {0}}},
		})
		if err != nil || answer.Verdict != want {
			t.Errorf("b₂ = %v: %+v, %v", b, answer, err)
		}
	}
}

func TestCompositeSumNamesTheBadTerm(t *testing.T) {
	type term = operator.Term[vector, vector]
	two, three := gradientOf(convex.Norm1[float64](2, 1)), gradientOf(convex.Norm1[float64](3, 1))
	difference := must(linear.Difference[float64](3))
	for want, err := range map[string]error{
		"no term":                     refusal(operator.CompositeSum[vector, vector]()),
		"no factor":                   refusal(operator.BlockProduct[vector]()),
		"factor 2":                    refusal(operator.BlockProduct(two, op{})),
		"term 2: Outer: no space":     refusal(operator.CompositeSum(term{Outer: two}, term{})),
		"term 2: its x":               refusal(operator.CompositeSum(term{Outer: two}, term{Outer: three})),
		"term 1: Outer and the range": refusal(operator.CompositeSum(term{Map: difference, Outer: three})),
		"term 1: it needs a Map":      refusal(operator.CompositeSum(operator.Term[[]float32, vector]{Outer: two})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
