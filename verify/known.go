package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

const (
	// roundings is the number of roundoffs that one evaluation may lose, as in
	// the engine's allowance.
	roundings = rounding.Factor
	// newtonLimit is the largest dimension in which (28) is solved.
	newtonLimit = 64
)

// known is what can be had of a case without the instance: T, the size of its
// rounding errors, and the solutions of the regularized problems.
type known[V any] struct {
	Case[V]
	space    space.Space[V]
	operator operator.Operator[V]
	// T is the sum of the evaluated terms and one that has a resolvent, or nil.
	evaluated []operator.Operator[V]
	resolve   func(dst V, gamma float64, v V)
	solvable  bool
	// slope is about the norm of the Jacobian of T's single-valued terms, and
	// height the sum of their sizes at the solution.
	slope, height float64
	// steepest is the largest Lipschitz constant of a part of T, inside a product
	// too, and inverted that of a part whose inverse T holds.
	steepest, inverted float64
}

func newKnown[V any](c Case[V]) (*known[V], error) {
	if c.Problem == nil {
		return nil, errors.New("verify: the case has no Problem")
	}
	t, err := c.Problem.Operator()
	if err != nil {
		return nil, fmt.Errorf("verify: %w", err)
	}
	split, err := c.Problem.AsInclusion()
	if err != nil {
		return nil, fmt.Errorf("verify: %w", err)
	}
	if err := checkEnds(t.Space, c.Start, c.Solution); err != nil {
		return nil, err
	}
	k := &known[V]{Case: c, space: t.Space, operator: t, solvable: t.Space.Dim() <= newtonLimit}
	k.steepest, k.inverted = structure.Of(t).Steepness()
	k.steepest = max(k.steepest, k.inverted)
	for _, term := range []operator.Operator[V]{split.Backward, split.Smooth, split.Forward} {
		k.add(term)
	}
	zero := enlargement.Claim[V]{Point: c.Solution, Value: k.space.New()}
	zero.Rounding.Point = roundings * k.space.Roundoff() * space.Norm(k.space, c.Solution)
	zero.Rounding.Value = k.noise(space.Norm(k.space, c.Solution))
	if answer, err := enlargement.Check(t, zero); err == nil && answer.Verdict == enlargement.Refuted {
		return nil, fmt.Errorf("verify: the case's Solution does not solve its Problem to rounding: %s", answer.Reason)
	}
	return k, nil
}

func (k *known[V]) add(term operator.Operator[V]) {
	switch {
	case term.Space == nil:
		return
	case term.Apply != nil:
		k.evaluated = append(k.evaluated, term)
	case term.Resolve != nil && k.resolve == nil:
		k.resolve = term.Resolve
	default:
		k.solvable = false
	}
	slope := term.Lipschitz
	if s := k.space; term.Apply != nil {
		atSolution, change, step := s.New(), s.New(), s.New()
		term.Apply(atSolution, k.Solution)
		term.Apply(change, k.Start)
		s.Combine(change, 1, change, -1, atSolution)
		s.Combine(step, 1, k.Start, -1, k.Solution)
		if length := space.Norm(s, step); length > 0 {
			slope = max(slope, space.Norm(s, change)/length)
		}
		k.height += space.Norm(s, atSolution)
	}
	k.slope += slope
}

// noise bounds the rounding error of a value of T at a point of the given size.
func (k *known[V]) noise(size float64) float64 {
	return roundings * k.space.Roundoff() * (k.height + max(k.slope, k.steepest)*size)
}

// fingerprint changes if the data of the case do.
func (k *known[V]) fingerprint() []float64 {
	s, image := k.space, k.space.New()
	marks := slices.Concat(coordinates(s, k.Start), coordinates(s, k.Solution))
	split, err := k.Problem.AsInclusion()
	if err != nil {
		return nil
	}
	for _, term := range []operator.Operator[V]{split.Forward, split.Smooth, split.Backward} {
		if term.Apply != nil {
			term.Apply(image, k.Start)
		} else if term.Resolve != nil {
			term.Resolve(image, 1, k.Start)
		}
		marks = append(marks, coordinates(s, image)...)
	}
	return marks
}

func coordinates[V any](s space.Space[V], v V) []float64 {
	x := make([]float64, s.Dim())
	s.Coordinates(x, v)
	return x
}

// regularized sets dst to the solution of (28), starting from each guess in turn.
// It returns the norm of a vector e with e ∈ T(dst) + μ∇(dw)_z₀(dst). That the
// residual is at the rounding floor is all that the answer rests on, so the
// guesses may come from the run that is being checked.
func (k *known[V]) regularized(dst V, g *bregman.Geometry[V], mu, lambda float64, guesses ...V) (residual float64, found bool) {
	s := k.space
	if !k.solvable || s.Dim() == 0 {
		return 0, false
	}
	n := normalMap[V]{known: k, geometry: g, mu: mu, u: s.New(), z: s.New(), value: s.New(), term: s.New()}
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
type normalMap[V any] struct {
	*known[V]
	geometry          *bregman.Geometry[V]
	mu, gamma         float64
	u, z, value, term V
}

// forward sets value = G(z).
func (n *normalMap[V]) forward(z V) {
	n.geometry.Gradient(n.term, n.Start, z)
	n.space.Combine(n.value, n.mu, n.term, 0, n.term)
	for _, t := range n.evaluated {
		t.Apply(n.term, z)
		n.space.Combine(n.value, 1, n.value, 1, n.term)
	}
}

// at writes R(u), and returns its norm.
func (n *normalMap[V]) at(dst, u []float64) float64 {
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
func (n *normalMap[V]) newton(guess V) (residual float64, found bool) {
	const iterations, halvings = 25, 12
	s, dim := n.space, n.space.Dim()
	n.forward(guess)
	s.Combine(n.u, 1, guess, -n.gamma, n.value)
	u, r, next, step := coordinates(s, n.u), make([]float64, dim), make([]float64, dim), make([]float64, dim)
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
func (n *normalMap[V]) direction(step, u, r []float64, width float64) bool {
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
