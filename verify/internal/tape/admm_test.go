package tape_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/prover"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

type box = instances.Vector

// exactly solves a subproblem: on a tape by its optimality condition, and on a real problem by
// proximal gradient steps.
func exactly(h convex.Function[box], k linear.Map[box, box]) instances.ADMMBlock[box, box] {
	s, slope, image := h.Space, h.Space.New(), k.Range.New()
	return instances.ADMMBlock[box, box]{Solve: func(dst box, p *instances.ADMMSubproblem[box, box]) error {
		descend := func() { // slope = K*(m − ρ(Kv − t))
			k.Apply(image, dst)
			k.Range.Combine(image, -p.Penalty, image, p.Penalty, p.Target)
			k.Range.Combine(image, 1, image, 1, p.Multiplier)
			k.Adjoint(slope, image)
		}
		h.Prox(dst, 1, p.Center)
		if imply := tape.Implicit(s); imply != nil {
			descend()
			imply(slope)
			return nil
		}
		gamma := 1 / (p.Penalty * k.Bound * k.Bound)
		for range 200 {
			descend()
			s.Combine(dst, 1, dst, gamma, slope)
			h.Prox(dst, gamma, dst)
		}
		return nil
	}}
}

// Lemmas 4.2, 4.5 and 4.7, for general C and D with H = G = 0.
func TestDRADMMWithExactSubproblemsIsProved(t *testing.T) {
	for theta, least := range map[float64]float64{0.5: 0.75, 1: 0.5, 1.5: 0.790052, 1.6: 0.965264} {
		t.Run(fmt.Sprint(theta), func(t *testing.T) {
			method := instances.Method{Name: "exact", Constrained: func(p operator.Constrained[box, box, box]) (framework.Instance[space.Triple[box, box, box]], error) {
				if p.FirstMap.Gram > 0 || p.First.Gradient != nil || p.Second.Gradient != nil || p.First.Convexity+p.Second.Convexity > 0 {
					return nil, instances.ErrNotApplicable
				}
				return instances.DRADMM(p, instances.ADMMSettings[box, box, box]{
					Relaxation: theta, Penalty: 1.3, First: exactly(p.First, p.FirstMap), Second: exactly(p.Second, p.SecondMap),
				})
			}}
			result, err := prover.Prove(t.Context(), method, []pattern.Moduli{{Lipschitz: 1, Cocoercivity: 1, Monotonicity: 0.25, Norm: 1.5}}, []float64{0, 0.7})
			if err != nil || len(result.Cases) != 2 {
				t.Fatalf("%+v, %v", result, err)
			}
			for _, c := range result.Cases {
				if c.Verdict != prover.Proved || !strings.Contains(c.Terms, "D linear") || !(math.Abs(c.LeastSigma-least) <= 1e-6) {
					t.Errorf("%s, μ = %v: the least σ is %v; %s", c.Terms, c.Mu, c.LeastSigma, c.Reason)
				}
			}
		})
	}
}
