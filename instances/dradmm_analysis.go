package instances

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/space"
)

// admmConstants returns σ and τ for θ. For θ ≥ 1, Lemma 4.7 only says that they
// exist; these maximize min(1 − σ, τ), which governs the rate (20).
func admmConstants(theta float64) (sigma, tau float64, err error) {
	if !(theta > 0 && theta < math.Phi) {
		return 0, 0, fmt.Errorf("the relaxation θ = %v is not in (0, (1+√5)/2)", theta)
	}
	if theta < 1 {
		sigma = theta + (theta-1)*(theta-1) // Lemma 4.5
	} else {
		low := 0.5
		sigma = 1
		for range 60 {
			if middle := (low + sigma) / 2; largestTau(theta, middle) >= 1-middle {
				sigma = middle
			} else {
				low = middle
			}
		}
		tau = 1 - sigma
	}
	if sigma >= 1 {
		return 0, 0, fmt.Errorf("the relaxation θ = %v is so near an end of (0, (1+√5)/2) that σ rounds to 1", theta)
	}
	return sigma, tau, nil
}

// largestTau is the largest τ ≤ ½ for which M(θ, σ, τ) of Lemma 4.7 is semidefinite.
func largestTau(theta, sigma float64) float64 {
	a, b, c := sigma*(1+theta)-1, (sigma+theta-1)*(1-theta), sigma-(theta-1)*(theta-1)
	tau := min(0.5, theta*sigma/(sigma+theta+sigma*theta-1))
	if b == 0 {
		return tau
	}
	return min(tau, 1-b*b/(a*c))
}

// stateEta gives ηₖ of Lemma 4.7, and η₀ at the first step of a cycle. p is ‖pₖ‖².
func (m *ADMM[S, Y, X]) stateEta(out *framework.Step[space.Triple[S, Y, X]], in *framework.State[space.Triple[S, Y, X]], p float64) {
	beta, theta, sigma := m.beta, m.theta, m.sigma
	var ca float64 // ‖Caₖ‖²
	if in.K == 1 || m.second.linearized {
		ca = fused.SquaredDistance(m.triangle, m.cy, m.cyNext)
	}
	a := m.second.proximalDistance(in.Point.Second, out.Next.Second, ca) // ‖aₖ‖²_G

	carry := (sigma + theta - 1) / (theta * (1 - m.tau))
	out.Eta = (sigma-(theta-1)*(theta-1))*beta/(2*theta)*p + carry/2*a
	if in.K == 1 {
		out.InitialEta = carry * (beta*math.Sqrt(ca)*math.Sqrt(p) + a)
	}
}

// An ADMMSolution is the 7-tuple of (53), which satisfies
//
//	Hb̃ ∈ ∂g(s) − D*x̃,   Gã + C*q̃ ∈ ∂f(y) − C*x̃,   p̃ = Cy + Ds − c.
type ADMMSolution[S, Y, X any] struct {
	First              S // s
	Second             Y // y
	Multiplier         X // x̃
	FirstResidual      S // b̃
	SecondResidual     Y // ã
	CouplingResidual   X // q̃
	ConstraintResidual X // p̃
}

// Solution reads the result of this instance's last run as the paper's
// 7-tuple (49), which shares the result's vectors.
func (m *ADMM[S, Y, X]) Solution(result framework.Result[space.Triple[S, Y, X]]) (ADMMSolution[S, Y, X], error) {
	z, d, xs := result.Point, result.Displacement, m.multipliers
	if err := m.operator.Space.Check(d); err != nil {
		return ADMMSolution[S, Y, X]{}, fmt.Errorf("instances: dradmm: the result is not from a run of this instance: %w", err)
	}
	beta := m.beta
	if p := space.Norm(xs, result.Value.Third); m.adaptation.enabled && p > 0 {
		beta = space.Norm(xs, d.Third) / (m.theta * p) // the certificate's, which may be an earlier one
	}
	q := xs.New()
	m.second.k.Apply(q, d.Second)
	xs.Combine(q, beta, q, 0, q)
	return ADMMSolution[S, Y, X]{z.First, z.Second, z.Third, d.First, d.Second, q, result.Value.Third}, nil
}
