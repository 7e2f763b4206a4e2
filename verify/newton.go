package verify

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// regularized sets dst to the solution of (28), starting from each guess in turn.
// It returns the norm of a vector e with e ∈ T(dst) + μ∇(dw)_z₀(dst). That the
// residual is at the rounding floor is all that the answer rests on, so the
// guesses may come from the run that is being checked.
func (k *known) regularized(dst vector, g *bregman.Geometry[vector], mu, lambda float64, guesses ...vector) (residual float64, found bool) {
	s := k.space
	if !k.solvable || s.Dim() == 0 {
		return 0, false
	}
	n := normalMap{known: k, geometry: g, mu: mu, u: s.New(), z: s.New(), value: s.New(), term: s.New()}
	g.Gradient(n.value, k.Start, guesses[0])
	s.Combine(n.term, 1, guesses[0], -1, k.Start)
	stiffness := space.Norm(s, n.value) / space.Norm(s, n.term)
	if stiffness <= 0 || !numeric.Finite(stiffness) {
		stiffness = 1
	}
	n.gamma = 1 / (k.slope + (mu+1/lambda)*stiffness) // a resolvent far longer than the run's λ would lose more digits
	for _, guess := range guesses {
		if residual, found = n.newton(guess); found {
			s.Copy(dst, n.z)
			break
		}
	}
	return residual, found
}

// A normalMap is R(u) = (u − z)/γ + G(z), for z the resolvent of γB at u and G
// the rest of (28). It lies in (B + G)(z), and is smooth in pieces.
type normalMap struct {
	*known
	geometry          *bregman.Geometry[vector]
	mu, gamma         float64
	u, z, value, term vector
}

// forward sets value = G(z).
func (n *normalMap) forward(z vector) {
	n.geometry.Gradient(n.term, n.Start, z)
	n.space.Combine(n.value, n.mu, n.term, 0, n.term)
	for _, t := range n.evaluated {
		t.Apply(n.term, z)
		n.space.Combine(n.value, 1, n.value, 1, n.term)
	}
}

// at writes R(u), and returns its norm.
func (n *normalMap) at(dst, u []float64) float64 {
	s := n.space
	s.SetCoordinates(n.u, u)
	if s.Copy(n.z, n.u); n.resolve != nil {
		n.resolve(n.z, n.gamma, n.u)
	}
	n.forward(n.z)
	s.Combine(n.term, 1, n.u, -1, n.z)
	s.Combine(n.value, 1, n.value, 1/n.gamma, n.term)
	s.Coordinates(dst, n.value)
	return floats.Norm(dst, 2)
}

// newton leaves the last point in z.
func (n *normalMap) newton(guess vector) (residual float64, found bool) {
	const iterations, halvings = 25, 12
	s, dim := n.space, n.space.Dim()
	n.forward(guess)
	s.Combine(n.u, 1, guess, -n.gamma, n.value)
	u, r, next, step := coordinates.Of(s, n.u), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	residual = n.at(r, u)
	for range iterations {
		size := floats.Norm(u, 2) + space.Norm(s, n.Start) + space.Norm(s, n.Solution)
		if floor := n.noise(size) + roundings*s.Roundoff()*size/n.gamma; residual <= floor {
			return 2 * floor, true
		}
		if !n.direction(step, u, r, math.Sqrt(s.Roundoff())*size) {
			break
		}
		// A kink can make every short step worse; the shortest then crosses it.
		before := residual
		for i := 0; i < halvings && !(residual < before); i++ {
			residual = n.at(r, floats.AddScaledTo(next, u, -math.Ldexp(1, -i), step))
		}
		if !numeric.Finite(residual) {
			break
		}
		u, next = next, u
	}
	return residual, false
}

// direction solves R′(u)·step = r, with R′ from differences of the given width.
func (n *normalMap) direction(step, u, r []float64, width float64) bool {
	dim := len(u)
	transposed := blas64.General{Rows: dim, Cols: dim, Stride: dim, Data: make([]float64, dim*dim)}
	for j, kept := range u {
		column := transposed.Data[j*dim : (j+1)*dim]
		u[j] += width
		n.at(column, u)
		u[j] = kept
		floats.Sub(column, r)
		floats.Scale(1/width, column)
		column[j] += 4 * math.Sqrt(n.space.Roundoff()) / n.gamma // above the error of the differences, where R′ is singular
	}
	pivots := make([]int, dim)
	if !lapack64.Getrf(transposed, pivots) {
		return false
	}
	copy(step, r)
	lapack64.Getrs(blas.Trans, transposed, blas64.General{Rows: dim, Cols: 1, Stride: 1, Data: step}, pivots)
	return !floats.HasNaN(step)
}
