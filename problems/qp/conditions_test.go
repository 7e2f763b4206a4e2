package qp

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
)

// The operator with its own rule must decide as the one that the calculus builds does.
func TestTheOwnRuleAgreesWithTheCalculus(t *testing.T) {
	const m, n = 3, 4
	rng := rand.New(rand.NewPCG(1, 8))
	normal := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		return v
	}
	verdicts := map[enlargement.Verdict]int{}
	for trial := range 300 {
		problem := Problem{
			Cost: normal(n), Constraints: mat.NewDense(m, n, normal(m*n)),
			RowLower: []float64{-1, 2, -3}, RowUpper: []float64{1, 2, 5}, Lower: []float64{0, 0, -2, -1}, Upper: []float64{1, 3, 2, 1},
		}
		linear := trial%2 == 0
		if !linear {
			problem.Hessian = mat.NewDiagDense(n, []float64{1, 2, 0, 3})
		}
		g, err := newProgram(problem)
		if err != nil {
			t.Fatal(err)
		}
		// A true claim, with w anywhere within the limits, and its least ε.
		claim, px := enlargement.Claim[pair]{Point: pair{First: normal(n), Second: normal(m + n)}, Value: g.NewPair()}, make([]float64, n)
		g.MulBoth(claim.Value, claim.Point)
		g.P.MulVec(px, claim.Point.First)
		floats.Add(claim.Value.First, px)
		floats.Add(claim.Value.First, g.Q)
		for i, y := range claim.Point.Second {
			w := g.Clamp(i, 2*rng.NormFloat64())
			claim.Value.Second[i], claim.Epsilon = w-claim.Value.Second[i], claim.Epsilon+y*(g.LimitFor(i, y)-w)
		}
		want := enlargement.Refuted
		switch trial / 2 % 4 {
		case 0:
			want = enlargement.Proved
		case 1:
			claim.Epsilon *= 0.99
		case 2:
			claim.Value.Second[1] += 1e-6 // off the equation
		default:
			if claim.Value.First[2] += 1e-6; !linear { // which the rule cannot tell from a move within the range of P
				want = enlargement.Undecided
			}
		}

		own, errOwn := enlargement.Check(operator.Operator[pair](*conditions{g, g.NewPair(), px}.operator()), claim)
		parts, errParts := composite(g, smoothObjective(g))
		built, errBuilt := operator.Composite[[]float64, []float64](parts).Operator()
		if errOwn != nil || errParts != nil || errBuilt != nil {
			t.Fatal(errOwn, errParts, errBuilt)
		}
		twin, err := enlargement.Check(built, claim)
		if err != nil || own.Verdict != want || (twin.Verdict == enlargement.Proved) != (want == enlargement.Proved) {
			t.Errorf("trial %d: the rule says %v and the calculus %v, %v; want %v", trial, own.Verdict, twin.Verdict, err, want)
		}
		verdicts[own.Verdict]++
	}
	if verdicts[enlargement.Proved] == 0 || verdicts[enlargement.Refuted] == 0 {
		t.Errorf("the verdicts are %v", verdicts)
	}
}
