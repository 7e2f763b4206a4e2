package instances

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

const (
	// factoredDimension is the largest in which a Jacobian is always factored.
	factoredDimension = 400
	// These are the most iterations for one λ. Those of Tseng's method grow as λ does, so more
	// of them would gain nothing; those of FISTA and conjugate gradients grow as √λ.
	tsengIterations, innerIterations = 100, 1000
)

// A linearization is G(z₋) + J(· − z₋) + B. It solves the proximal equation of
// [NewtonExtragradient].
type linearization[V any] struct {
	space    space.Space[V]
	g        operator.Operator[V]
	backward Resolvent[V]

	point, atPoint V // z₋ and G(z₋)
	jacobian       linear.Map[V, V]
	norm           float64         // about ‖J‖, from below
	size, height   float64         // ‖z₋‖ and ‖G(z₋)‖
	solver         *shifted.Solver // nil unless J is factored
	krylov         *krylov[V]      // nil until it is needed
	coordinates    []float64

	value, normal, move V // the linear part at z̃, b, and z̃ − z₋
	// An iteration keeps its last iterate, from which the next λ starts.
	last, atLast, ahead, atAhead V
	warm                         bool
	iterations, budget           int // iterations counts those of the whole step
}

func newLinearization[V any](g, b operator.Operator[V]) (*linearization[V], error) {
	s := g.Space
	backward, err := NewResolvent(s, b)
	l := &linearization[V]{space: s, g: g, backward: backward, coordinates: make([]float64, s.Dim()), budget: innerIterations}
	for _, v := range []*V{&l.atPoint, &l.value, &l.normal, &l.move, &l.last, &l.atLast, &l.ahead, &l.atAhead} {
		*v = s.New()
	}
	if l.g.Jacobian = derivative.Of(g.Jacobian, g.Linear); present(b) && !isGradient(g) {
		l.budget = tsengIterations
	}
	return l, err
}

// moveTo linearizes at z₋, and reports whether G is finite there. The Jacobian of an affine G
// is taken once.
func (l *linearization[V]) moveTo(in *framework.State[V]) (finite bool, err error) {
	s := l.space
	l.point, l.warm, l.iterations = in.Point, false, 0
	l.g.Apply(l.atPoint, l.point)
	if l.size, l.height = space.Norm(s, l.point), space.Norm(s, l.atPoint); !numeric.Finite(l.height) {
		return false, nil
	}
	if l.g.Linear != nil && l.jacobian.Apply != nil {
		return true, nil
	}
	j := l.g.Jacobian(l.point)
	if err = j.Check(); err == nil {
		err = cmp.Or(space.CheckSame(s, j.Domain), space.CheckSame(s, j.Range))
	}
	if err == nil {
		l.norm, l.solver, err = analyse(coordinates.Map(s, s, j.Apply, j.Adjoint), l.entries(j))
	}
	if err != nil {
		return false, fmt.Errorf("instances: Newton extragradient: the Jacobian: %w", err)
	}
	l.jacobian = j
	return true, nil
}

// entries returns the matrix of j if that is to be factored, and otherwise a map without one.
func (l *linearization[V]) entries(j linear.Map[V, V]) (entries matrix.Map) {
	if l.backward.resolve == nil && (j.Matrix != nil || l.space.Dim() <= factoredDimension) {
		entries, _ = derivative.Entries(j) // products may serve where the matrix is refused
	}
	return entries
}

// analyse returns about the norm of a Jacobian, and a solver if it has entries.
func analyse(products, entries matrix.Map) (norm float64, solver *shifted.Solver, err error) {
	const powerSteps = 8
	n := products.Rows
	if norm = products.RoughNorm(powerSteps, numeric.Probe(n), make([]float64, n)); !numeric.Finite(norm) {
		return 0, nil, fmt.Errorf("its norm is %v", norm)
	}
	if !entries.HasEntries() {
		return norm, nil, nil
	}
	if n > 0 && n <= factoredDimension { // pivoting serves the longest steps, and a sparse factorization has none
		entries = matrix.FromDense(entries.ToDense())
	}
	return norm, shifted.Monotone(entries), nil
}

// noise is about the rounding error of G, within the given distance of z₋.
func (l *linearization[V]) noise(distance float64) float64 {
	return l.space.Roundoff() * (l.height + l.norm*(l.size+distance))
}

func (l *linearization[V]) iterates() bool { return l.solver == nil }

// tired reports whether a longer step would take more than its share of iterations.
func (l *linearization[V]) tired() bool { return l.iterations > l.budget/4 }

// evaluate sets move = z − z₋, and dst = G(z₋) + J·move.
func (l *linearization[V]) evaluate(dst, z V) {
	l.space.Combine(l.move, 1, z, -1, l.point)
	l.jacobian.Apply(dst, l.move)
	l.space.Combine(dst, 1, dst, 1, l.atPoint)
}

// solve sets out.Trial = z̃ and normal = b, for out.Lambda. An iteration that runs out leaves its
// last iterate, for the engine to judge.
func (l *linearization[V]) solve(out *framework.Step[V], in *framework.State[V]) {
	s := l.space
	if !l.iterates() {
		s.Coordinates(l.coordinates, l.atPoint)
		l.solver.Solve(l.coordinates, 1/out.Lambda)
		s.SetCoordinates(out.Trial, l.coordinates)
		s.Combine(out.Trial, 1, l.point, -1, out.Trial)
		return
	}
	if !l.warm {
		s.Copy(l.last, l.point)
	}
	if l.evaluate(l.atLast, l.last); l.backward.resolve == nil {
		l.conjugateGradients(out, in)
	} else {
		l.split(out, in)
	}
	s.Copy(l.last, out.Trial)
	l.warm = numeric.Finite(s.Dot(l.last, l.last))
}

// accepts asks the engine about out.Trial as if G were its linear part, whose value is given. It
// triples the residual, which leaves two thirds of (17) to the error of the linearization.
func (l *linearization[V]) accepts(out *framework.Step[V], in *framework.State[V], value V) bool {
	const magnified = 3
	s := l.space
	l.iterations++
	s.Combine(out.Next, 1, value, 1, l.normal)
	s.Combine(out.Next, 1, l.point, -out.Lambda, out.Next)
	s.Combine(out.Next, 1-magnified, out.Trial, magnified, out.Next)
	return in.Accepts(out) || math.IsNaN(s.Dot(out.Next, out.Next))
}

//go:noinline
func (l *linearization[V]) conjugateGradients(out *framework.Step[V], in *framework.State[V]) {
	if l.krylov == nil {
		l.krylov = newKrylov(operator.Zero(l.space))
		l.krylov.t = l.g // which says whether J is symmetric
		l.krylov.t.Linear = &l.jacobian
	}
	l.space.Copy(out.Trial, l.last)
	limit := l.iterations + l.budget
	l.krylov.iterate(&Approximation[V]{Trial: out.Trial, Value: l.atLast, Lambda: out.Lambda}, &Subproblem[V]{
		Point:   l.point,
		Accepts: func(a *Approximation[V]) bool { return l.accepts(out, in, a.Value) || l.iterations >= limit },
	})
}

// split takes forward steps of size γ on the linear part, and backward steps on B + (· − z₋)/λ.
// Between them comes FISTA's momentum, with restarts, or else Tseng's correction.
func (l *linearization[V]) split(out *framework.Step[V], in *framework.State[V]) {
	s, x, y, symmetric := l.space, out.Trial, l.ahead, isGradient(l.g)
	from := framework.State[V]{Point: y, Anchor: l.point, Mu: 1 / out.Lambda}
	gamma, age := 0.8/(l.norm+from.Mu/16), 0.0
	s.Copy(y, l.last)
	s.Copy(l.atAhead, l.atLast)
	for range l.budget {
		l.backward.Step(x, gamma, l.atAhead, &from)
		l.evaluate(l.value, x)
		s.Combine(y, 1, y, -1, x)
		s.Combine(l.normal, 1/gamma, y, -1, l.atAhead)
		s.Combine(l.normal, 1, l.normal, -from.Mu, l.move)
		// b has the rounding of z̃ over γ, which may be far more than over λ.
		distance := space.Norm(s, l.move)
		if out.Scale = out.Lambda * ((l.size+distance)/gamma + l.height); l.accepts(out, in, l.value) {
			return
		}
		s.Combine(l.atAhead, 1, l.atAhead, -1, l.value)
		length, rise := space.Norm(s, y), space.Norm(s, l.atAhead)
		switch {
		case gamma*rise > 0.95*length && rise > clearOfRounding*l.noise(distance): // the norm fell short
			gamma, age = 0.7*min(gamma, length/rise), 0
			s.Copy(y, x)
			s.Copy(l.atAhead, l.value)
		case symmetric:
			s.Combine(l.last, 1, x, -1, l.last)
			if age++; s.Dot(y, l.last) > 0 {
				age = 1
			}
			momentum := (age - 1) / (age + 2)
			s.Combine(y, 1, x, momentum, l.last)
			s.Combine(l.atAhead, 1+momentum, l.value, -momentum, l.atLast)
		default:
			s.Combine(y, 1, x, gamma, l.atAhead)
			l.evaluate(l.atAhead, y)
		}
		s.Copy(l.last, x)
		s.Copy(l.atLast, l.value)
	}
}
