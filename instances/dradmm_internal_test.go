package instances

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// SetConstants replaces σ and τ, since the reference trajectories chose their own.
func (m *ADMM[S, Y, X]) SetConstants(sigma, tau float64) { m.sigma, m.tau = sigma, tau }

func TestADMMConstantsSatisfyLemma47(t *testing.T) {
	for theta := 1.0; theta < math.Phi; theta += 0.002 {
		sigma, tau, err := admmConstants(theta)
		if err != nil || !(sigma >= 0.5) || !(sigma < 1) || !(tau > 0) || !(tau <= 0.5) {
			t.Fatalf("θ = %v: σ = %v, τ = %v, error %v", theta, sigma, tau, err)
		}
		b := (sigma + theta - 1) * (1 - theta)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(3, []float64{
			sigma*(1+theta) - 1, b, 0,
			b, (1 - tau) * (sigma - (theta-1)*(theta-1)), 0,
			0, 0, theta*sigma - tau*(sigma+theta+sigma*theta-1),
		}), false)
		// The best constants leave the matrix singular.
		if least := eigen.Values(nil)[0]; !(math.Abs(least) <= 1e-14) {
			t.Errorf("θ = %v: the least eigenvalue is %g", theta, least)
		}
	}
	for theta, want := range map[float64]float64{0.5: 0.75, 1: 0.5, 1.5: 0.79, 1.6: 0.965} {
		if sigma, _, _ := admmConstants(theta); !(math.Abs(sigma-want) <= 0.005) {
			t.Errorf("θ = %v: σ = %v, want about %v", theta, sigma, want)
		}
	}
}
