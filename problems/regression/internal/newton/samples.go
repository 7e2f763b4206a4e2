package newton

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A Design is Z and ℓ, for work in the space of the samples.
type Design struct {
	// Fitted and Slopes are Zv and ∇ℓ(Zv) at the last v that the Smooth evaluated.
	Fitted, Slopes []float64
	// Multiply sets dst = Zv, and Correlate sets dst = Zᵀr.
	Multiply, Correlate func(dst, v []float64)
	// OuterGram sets the upper triangle of dst to Z·diag(weights)·Zᵀ, unless it is stopped.
	OuterGram func(dst blas64.General, weights []float64, stop func() bool)
	// ProductWork and OuterGramWork are what one call costs.
	ProductWork, OuterGramWork float64
}

// A sampleSystem is Newton's equations for v and a dual point θ, with C = ∇²ℓ and a diagonal D:
//
//	DΔv + ZᵀΔθ = b,   Δθ − CZΔv = ∇ℓ(Zv) − θ.
//
// It eliminates Δv, so its order is the number of samples however many variables there are.
// That magnifies rounding by D⁻¹. But θ is a variable of its own, so the error ends up in the
// second equation, and the next step corrects it.
type sampleSystem struct {
	Design
	stop func() bool

	inverse                 []float64 // D⁻¹
	inverseCurvature, ridge []float64
	matrix                  blas64.General
	cholesky                dense.Cholesky
}

func newSampleSystem(d Design, variables int, stop func() bool) *sampleSystem {
	n := len(d.Slopes)
	return &sampleSystem{
		Design: d, stop: stop, inverse: make([]float64, variables), inverseCurvature: make([]float64, n), ridge: make([]float64, n),
		matrix: blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)},
	}
}

// factor factors C⁻¹ + ZD⁻¹Zᵀ, and reports whether it could. curvature is nil for C = I.
func (s *sampleSystem) factor(curvature []float64) bool {
	s.OuterGram(s.matrix, s.inverse, s.stop)
	for i := range s.inverseCurvature {
		if s.inverseCurvature[i] = 1; curvature != nil {
			s.inverseCurvature[i] = 1 / max(curvature[i], leastCurvature)
		}
	}
	// Where Z lacks full row rank, rounding can outweigh C⁻¹.
	for share := leastRidge; share < 1 && !s.stop(); share *= ridgeGrowth {
		for i, c := range s.inverseCurvature {
			s.ridge[i] = c + share*s.matrix.Data[i*s.matrix.Stride+i]
		}
		if s.cholesky.FactorWithRidge(s.matrix, 0, s.ridge) == nil {
			return true
		}
	}
	return false
}

// solve sets Δv and Δθ, and also ZᵀΔθ.
func (s *sampleSystem) solve(dv, dTheta, dGradient, b, theta []float64) {
	kernel.Multiply(dv, s.inverse, b)
	s.Multiply(dTheta, dv)
	for i, slope := range s.Slopes {
		dTheta[i] += s.inverseCurvature[i] * (slope - theta[i])
	}
	s.cholesky.Solve(dTheta)
	s.Correlate(dGradient, dTheta)
	kernel.Combine(dv, 1, b, -1, dGradient)
	kernel.Multiply(dv, s.inverse, dv)
}
