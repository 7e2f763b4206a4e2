package instances

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

const (
	// linearizingMargin keeps αI − βK*K definite.
	linearizingMargin = 1.05
	maxContractions   = 100_000
)

// An ADMMBlock says how one subproblem of [DRADMM] is posed and solved. Its map
// K is D or C, and its proximal term P is H or G.
type ADMMBlock[V, X any] struct {
	// Proximal is P, self-adjoint and semidefinite. The default is 0.
	Proximal linear.Map[V, V]
	// Linearize takes P = αI − βK*K, which turns the subproblem into a prox. In
	// the first block, with μ > 0, it takes a few: put such a block second.
	Linearize bool
	// Curvature is that α, at least β‖K‖²; setting it implies Linearize. The
	// default is 5% above a safe estimate.
	Curvature float64
	// Solve, if not nil, writes a minimizer of the subproblem to dst. It must be
	// accurate to rounding.
	Solve func(dst V, subproblem *ADMMSubproblem[V, X]) error
}

// An ADMMSubproblem is (42) or (45), for the block's function h, in the form
//
//	minimize h(v) − ⟨Multiplier, Kv⟩ + Penalty·‖Kv − Target‖²/2 + Weight·‖v − Center‖²_P/2.
//
// Its vectors must not be changed.
type ADMMSubproblem[V, X any] struct {
	Multiplier, Target X
	Center             V
	Penalty, Weight    float64
}

type admmBlock[V, X any] struct {
	space    space.Space[V]
	h        convex.Function[V]
	k        linear.Map[V, X]
	norm     float64 // bounds ‖K‖
	beta     float64
	isSecond bool

	// P is β(curvature·I − K*K) if linearized, and otherwise diagonal·I or general.
	linearized          bool
	curvature, diagonal float64
	general             linear.Map[V, V]

	minimize         func(dst V, subproblem *ADMMSubproblem[V, X]) error
	subproblem       ADMMSubproblem[V, X]
	triangle, inForm fused.Triangle[V]
	scratch, work    V
	image            X
}

func newADMMBlock[V, X any](h convex.Function[V], k linear.Map[V, X], settings ADMMBlock[V, X], beta float64, isSecond bool) (*admmBlock[V, X], error) {
	s := h.Space
	b := &admmBlock[V, X]{space: s, h: h, k: k, beta: beta, isSecond: isSecond, scratch: s.New(), work: s.New(), image: k.Range.New()}
	b.triangle, b.inForm = fused.For[V](s), fused.InForm(s, b.form, 1)
	var err error
	if b.norm, err = linear.Norm(k); err != nil {
		return nil, err
	}
	if err := b.setProximal(settings.Proximal); err != nil {
		return nil, fmt.Errorf("the proximal term: %w", err)
	}
	linearize, noProximal := settings.Linearize || settings.Curvature != 0, b.diagonal == 0 && b.general.Apply == nil
	switch {
	case linearize && (!noProximal || settings.Solve != nil):
		err = errors.New("linearizing chooses the proximal term and the solver, so neither may be given with it")
	case linearize:
		err = b.linearize(settings.Curvature)
	case settings.Solve != nil:
		b.minimize = settings.Solve
	case h.Prox != nil && b.general.Apply == nil && (k.Gram > 0 || k.IsZero && b.diagonal > 0):
		b.minimize = b.byProx
	case h.Quadratic != nil:
		err = b.factorize(settings.Proximal)
	case noProximal:
		err = b.linearize(0)
	default:
		err = inapplicable("with this map and proximal term it is neither a prox nor a linear system: give a Solve, or drop the term")
	}
	return b, err
}

func (b *admmBlock[V, X]) setProximal(p linear.Map[V, V]) error {
	if p.Apply == nil && p.Domain == nil || p.IsZero {
		return nil
	}
	if _, err := bregman.Quadratic(p); err != nil {
		return err
	}
	if err := space.CheckSame(b.space, p.Domain); err != nil {
		return err
	}
	if p.Gram > 0 { // the only semidefinite root of αI
		b.diagonal = math.Sqrt(p.Gram)
		return nil
	}
	var err error
	p.Bound, err = linear.Norm(p)
	b.general = p
	return err
}

func (b *admmBlock[V, X]) solve(dst V, multiplier, target X, center V, penalty, weight float64) error {
	p := &b.subproblem
	p.Multiplier = multiplier
	p.Target = target
	p.Center = center
	p.Penalty, p.Weight = penalty, weight
	return b.minimize(dst, p)
}

// pull sets dst = factor·K*(Multiplier + Penalty·Target).
func (b *admmBlock[V, X]) pull(dst V, factor float64, p *ADMMSubproblem[V, X]) {
	b.k.Range.Combine(b.image, factor, p.Multiplier, factor*p.Penalty, p.Target)
	b.k.Adjoint(dst, b.image)
}

// byProx serves where the subproblem's Hessian is a multiple of the identity.
func (b *admmBlock[V, X]) byProx(dst V, p *ADMMSubproblem[V, X]) error {
	gamma := 1 / (p.Penalty*b.k.Gram + p.Weight*b.diagonal)
	b.pull(dst, gamma, p)
	if b.diagonal != 0 {
		b.space.Combine(dst, 1, dst, gamma*p.Weight*b.diagonal, p.Center)
	}
	b.h.Prox(dst, gamma, dst)
	return nil
}

func (b *admmBlock[V, X]) linearize(alpha float64) error {
	if b.h.Prox == nil {
		return inapplicable("its function has no prox")
	}
	least := b.norm * b.norm
	b.linearized, b.curvature = true, alpha/b.beta
	switch {
	case alpha == 0 && least == 0:
		b.curvature = 1
	case alpha == 0:
		b.curvature = linearizingMargin * least
	case alpha <= 0 || !numeric.Finite(alpha):
		return fmt.Errorf("the curvature α = %v is not positive and finite", alpha)
	case b.curvature < least*(1-1e-9):
		return fmt.Errorf("the curvature α = %v is below β‖K‖², which is at most %v; set the map's Bound if a smaller one is known", alpha, b.beta*least)
	}
	b.minimize = b.byContraction
	if b.isSecond {
		b.minimize = b.byOneProx
	}
	return nil
}

// byOneProx solves a linearized (45), whose Hessian is (1 + μ)αI and whose Target is K·Center.
func (b *admmBlock[V, X]) byOneProx(dst V, p *ADMMSubproblem[V, X]) error {
	gamma := 1 / (p.Weight * b.curvature * b.beta)
	b.k.Adjoint(dst, p.Multiplier)
	b.space.Combine(dst, 1, p.Center, gamma, dst)
	b.h.Prox(dst, gamma, dst)
	return nil
}

// byContraction solves a linearized (42). As β₁ < (1 + μ)β, its Hessian keeps a
// multiple of −K*K, of order μ, that no fixed H removes. Moving that to the
// right-hand side gives a contraction, which runs down to rounding.
func (b *admmBlock[V, X]) byContraction(dst V, p *ADMMSubproblem[V, X]) error {
	s, xs := b.space, b.k.Range
	gamma, remainder := 1/(p.Weight*b.curvature*b.beta), p.Weight*b.beta-p.Penalty
	b.k.Apply(b.image, p.Center)
	xs.Combine(b.image, 1, p.Target, -1, b.image)
	xs.Combine(b.image, 1, p.Multiplier, p.Penalty, b.image)
	b.k.Adjoint(b.work, b.image)
	s.Combine(b.work, 1, p.Center, gamma, b.work)
	b.h.Prox(dst, gamma, b.work)
	if p.Weight == 1 {
		return nil
	}
	previous := math.Inf(1)
	for range maxContractions {
		s.Combine(b.scratch, 1, dst, -1, p.Center)
		b.k.Apply(b.image, b.scratch)
		b.k.Adjoint(b.scratch, b.image)
		s.Combine(b.scratch, 1, b.work, gamma*remainder, b.scratch)
		b.h.Prox(b.scratch, gamma, b.scratch)
		sides, size := b.triangle(dst, b.scratch, dst, dst, 0)
		s.Copy(dst, b.scratch)
		if u := s.Roundoff(); sides.Before <= u*u*size || !(sides.Before < previous) {
			return nil
		}
		previous = sides.Before
	}
	return errors.New("the linearized iteration does not settle: raise the curvature")
}

// factorize serves a quadratic h, in the coordinates of its space.
func (b *admmBlock[V, X]) factorize(proximal linear.Map[V, V]) error {
	k, err := linear.Materialize(b.k)
	if err != nil {
		return err
	}
	var matrix mat.Matrix
	hasProximal := b.diagonal > 0 || b.general.Apply != nil
	if hasProximal {
		if matrix, err = linear.Materialize(proximal); err != nil {
			return err
		}
	}
	coefficients := b.h.Quadratic()
	system, err := shifted.NewPenalized(coefficients.Hessian, k, matrix)
	if err != nil {
		return err
	}
	s := b.space
	solution, right := make([]float64, s.Dim()), make([]float64, s.Dim())
	b.minimize = func(dst V, p *ADMMSubproblem[V, X]) error {
		b.pull(dst, 1, p)
		var weight float64
		if hasProximal {
			weight = p.Weight
			proximal.Apply(b.scratch, p.Center)
			s.Combine(dst, 1, dst, weight, b.scratch)
		}
		s.Coordinates(right, dst)
		for i, q := range coefficients.Linear {
			right[i] -= q
		}
		s.Coordinates(solution, p.Center)
		err := system.Solve(solution, right, p.Penalty, weight, s.Roundoff())
		s.SetCoordinates(dst, solution)
		return err
	}
	return nil
}
